// A uniform sample of each group's values. Every value draws a number, and stays while that is below a limit which falls
// as its group grows. So two samples merge by being put together, and memory grows only with the logarithm of the rows.

import type { ArrayColumn, Column, DataType, FixedColumn, TupleColumn } from '@mt/columns';
import { arrayColumn, arrayType, fixedColumn, takeRows, tupleColumn, tupleType, types } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Accumulator, Grouping } from '../aggregate-function.js';
import { addRows, groupsOf } from '../grouping.js';
import { asTuple } from '../templates.js';
import { ValueList } from './lists.js';
import { GroupValues } from './totals.js';

/** A group with no more values than this keeps them all. */
const SAMPLE_SIZE = 65536;
const DRAW_LIMIT = SAMPLE_SIZE * 2 ** 32;

/** The partial state is the number of values seen, and the sample with each value's draw. */
export function sampleType(type: DataType): DataType {
  return tupleType([types.Float64, arrayType(tupleType([type, types.UInt32]))]);
}

export function sampledValues(partial: Column): ArrayColumn {
  const { offsets, items } = (partial as TupleColumn).elements[1] as ArrayColumn;
  return arrayColumn(offsets, (items as TupleColumn).elements[0]);
}

export class ValueSample implements Accumulator {
  readonly #seen: GroupValues;
  readonly #list: ValueList;
  /** The same on every run, so that a query on one thread repeats its answer. */
  #random = 0x9e3779b9 | 0;

  constructor(type: DataType, arena: Arena) {
    this.#seen = new GroupValues(types.Float64, arena);
    this.#list = new ValueList(tupleType([type, types.UInt32]), arena);
  }

  add([column]: readonly Column[], grouping: Grouping): void {
    const { rowCount, groupCount, scratch } = grouping;
    const seen = this.#seen.column(groupCount).data as Float64Array;
    const groups = groupsOf(grouping);
    const draws = scratch.array(Uint32Array, rowCount);
    const rows = scratch.array(Uint32Array, rowCount);
    let random = this.#random;
    let kept = 0;
    for (let row = 0; row < rowCount; row++) {
      random ^= random << 13;
      random ^= random >>> 17;
      random ^= random << 5;
      draws[row] = random;
      if ((random >>> 0) * ++seen[groups[row]] < DRAW_LIMIT) rows[kept++] = row;
    }
    this.#random = random;
    addRows(this.#list, [asTuple([column, fixedColumn(draws)], scratch)], grouping, rows.subarray(0, kept));
  }

  merge(partial: Column, grouping: Grouping): void {
    const [counts, samples] = (partial as TupleColumn).elements as [FixedColumn<Float64Array>, Column];
    const seen = this.#seen.column(grouping.groupCount).data as Float64Array;
    const groups = groupsOf(grouping);
    for (let row = 0; row < grouping.rowCount; row++) seen[groups[row]] += counts.data[row];
    this.#list.merge(samples, grouping);
  }

  partial(groupCount: number, arena: Arena): Column {
    const seen = this.#seen.column(groupCount) as FixedColumn<Float64Array>;
    const { offsets, items } = this.#list.partial(groupCount, arena) as ArrayColumn;
    const draws = ((items as TupleColumn).elements[1] as FixedColumn<Uint32Array>).data;
    const rows = arena.array(Uint32Array, items.length);
    const ends = arena.zeros(Uint32Array, groupCount + 1);
    for (let group = 0, kept = 0; group < groupCount; group++) {
      for (let row = offsets[group]; row < offsets[group + 1]; row++)
        if (draws[row] * seen.data[group] < DRAW_LIMIT) rows[kept++] = row;
      ends[group + 1] = kept;
    }
    return tupleColumn([seen, arrayColumn(ends, takeRows(items, rows.subarray(0, ends[groupCount]), arena))]);
  }
}
