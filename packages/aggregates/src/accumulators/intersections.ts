import {
  type ArrayColumn,
  type Column,
  type DataType,
  type FixedColumn,
  fixedColumn,
  flatten,
  KeyTable,
  maskToRows,
  NOT_FOUND,
  rowsOfItems,
  takeNumbers,
  takeRows,
  tupleColumn,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Accumulator, Grouping } from '../aggregate-function.js';
import { addRows, groupsOf } from '../grouping.js';
import { elementsOf } from '../states/layout.js';
import { arraysByGroup } from './lists.js';
import { GroupValues } from './totals.js';

const { Float64, UInt32 } = types;

/**
 * The items that all of a group's arrays have. Only those of its first array are kept, each with the number of arrays
 * in a row that it has been in. The partial state is a UInt8 that says whether there were any arrays, and the items.
 */
export class Intersections implements Accumulator {
  readonly #table: KeyTable;
  readonly #arrayCounts: GroupValues;
  readonly #streaks: GroupValues;

  constructor(type: DataType, arena: Arena) {
    this.#table = new KeyTable([UInt32, type], arena);
    this.#arrayCounts = new GroupValues(Float64, arena);
    this.#streaks = new GroupValues(Float64, arena);
  }

  add([column]: readonly Column[], grouping: Grouping): void {
    const { rowCount, groupCount, scratch } = grouping;
    const { offsets, items } = flatten(column, scratch) as ArrayColumn;
    const groups = groupsOf(grouping);
    const counts = this.#arrayCounts.column(groupCount).data as Float64Array;
    const earlierCounts = scratch.array(Float64Array, rowCount);
    const areFirst = scratch.zeros(Uint8Array, items.length);
    for (let row = 0; row < rowCount; row++) {
      earlierCounts[row] = counts[groups[row]]++;
      if (earlierCounts[row] === 0) areFirst.fill(1, offsets[row], offsets[row + 1]);
    }
    const rows = rowsOfItems(offsets, scratch);
    const keys = [fixedColumn(takeNumbers(groups, rows, scratch)), items];
    const firsts = maskToRows(areFirst, scratch);
    this.#table.insert(
      keys.map((key) => takeRows(key, firsts, scratch)),
      firsts.length,
      scratch,
    );
    const entries = this.#table.find(keys, items.length, scratch);
    const streaks = this.#streaks.column(this.#table.size).data as Float64Array;
    for (let item = 0; item < entries.length; item++) {
      if (entries[item] !== NOT_FOUND && streaks[entries[item]] === earlierCounts[rows[item]]) streaks[entries[item]]++;
    }
  }

  merge(partial: Column, grouping: Grouping): void {
    const [present, arrays] = elementsOf(partial) as [FixedColumn<Uint8Array>, Column];
    addRows(this, [arrays], grouping, maskToRows(present.data, grouping.scratch));
  }

  partial(groupCount: number, arena: Arena): Column {
    const [{ data: groups }, items] = this.#table.keyColumns(arena) as [FixedColumn<Uint32Array>, Column];
    const counts = this.#arrayCounts.column(groupCount).data as Float64Array;
    const streaks = this.#streaks.column(this.#table.size).data as Float64Array;
    const kept = maskToRows(
      Uint8Array.from(streaks, (streak, entry) => Number(streak === counts[groups[entry]])),
      arena,
    );
    const arrays = arraysByGroup(takeRows(items, kept, arena), takeNumbers(groups, kept, arena), groupCount, arena);
    return tupleColumn([fixedColumn(Uint8Array.from(counts, (count) => Number(count > 0))), arrays]);
  }
}
