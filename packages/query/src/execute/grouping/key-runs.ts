import {
  type Column,
  changedRows,
  compareValues,
  concatColumns,
  copyValue,
  type DataType,
  flatten,
  maskToRows,
  takeRows,
  type Value,
  valueAt,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';

/** Stands in for a `KeyTable` of one key whose equal values all come together: each run of them is a group. */
export class KeyRuns {
  readonly #type: DataType;
  readonly #arena: Arena;
  readonly #keys: Column[] = [];
  #last: Value = null;
  size = 0;

  constructor(type: DataType, arena: Arena) {
    this.#type = type;
    this.#arena = arena;
  }

  insert([given]: readonly Column[], rowCount: number, scratch: Arena): Uint32Array {
    const type = this.#type;
    const column = flatten(given, scratch);
    const starts = changedRows([{ column, type }], rowCount, scratch);
    if (this.size > 0 && compareValues(valueAt(column, type, 0), this.#last) === 0) starts[0] = 0;
    const groups = scratch.array(Uint32Array, rowCount);
    kernels.numberRuns(starts.byteOffset, rowCount, this.size - 1, groups.byteOffset);
    this.#keys.push(takeRows(column, maskToRows(starts, scratch), this.#arena));
    this.#last = copyValue(valueAt(column, type, rowCount - 1));
    this.size = groups[rowCount - 1] + 1;
    return groups;
  }

  keyColumns(arena: Arena): Column[] {
    return [concatColumns(this.#keys, arena)];
  }
}
