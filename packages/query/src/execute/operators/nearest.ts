// An ASOF join pairs a left row with the one right row of its key whose value is nearest on one side.
import {
  type Buckets,
  type Column,
  compareValues,
  type DataType,
  NOT_FOUND,
  sortByBucket,
  sortRows,
  takeNumbers,
  type ValueReader,
  valueReader,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Nearest } from '../../plan/plan.js';

export class NearestRows {
  readonly #type: DataType;
  readonly #direction: number;
  readonly #isStrict: boolean;
  readonly #valueAt: ValueReader;
  /** The right rows of each key, from the farthest that could match to the nearest. NULLs come last. */
  readonly #members: Buckets;

  constructor({ comparison, right }: Nearest, values: Column, groups: Uint32Array, groupCount: number, arena: Arena) {
    const descending = comparison.startsWith('less');
    this.#type = right.type;
    this.#direction = descending ? -1 : 1;
    this.#isStrict = !comparison.endsWith('OrEquals');
    this.#valueAt = valueReader(values, right.type);
    const order = sortRows([{ column: values, type: right.type, descending }], values.length, arena);
    const { starts, rows } = sortByBucket(takeNumbers(groups, order, arena), groupCount, arena);
    this.#members = { starts, rows: takeNumbers(order, rows, arena) };
  }

  /** `groups` has the number of each left row's key. */
  match(values: Column, groups: Uint32Array, arena: Arena): { left: Uint32Array; right: Uint32Array } {
    const left = arena.array(Uint32Array, groups.length);
    const right = arena.array(Uint32Array, groups.length);
    const read = valueReader(values, this.#type);
    const { starts, rows } = this.#members;
    let count = 0;
    for (let row = 0; row < groups.length; row++) {
      const group = groups[row];
      const value = read(row);
      if (group === NOT_FOUND || value === null) continue;
      let low = starts[group];
      let high = starts[group + 1];
      while (low < high) {
        const middle = (low + high) >>> 1;
        const other = this.#valueAt(rows[middle]);
        const order = other === null ? 1 : compareValues(other, value) * this.#direction;
        if (order < 0 || (order === 0 && !this.#isStrict)) low = middle + 1;
        else high = middle;
      }
      if (low === starts[group]) continue;
      left[count] = row;
      right[count++] = rows[low - 1];
    }
    return { left: left.subarray(0, count), right: right.subarray(0, count) };
  }
}
