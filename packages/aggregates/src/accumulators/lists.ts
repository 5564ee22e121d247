// Accumulators whose partial state is an array for each group.
import {
  type ArrayColumn,
  allocateLike,
  arrayColumn,
  type Column,
  columnFromValues,
  concatColumns,
  concatRanges,
  copyColumn,
  type DataType,
  type FixedColumn,
  fixedColumn,
  flatten,
  flattenDeep,
  rowsOfItems,
  sequence,
  sortByBucket,
  takeNumbers,
  takeRows,
  type UnsignedElement,
} from '@mt/columns';
import { unsignedOfWidth } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Accumulator, Grouping } from '../aggregate-function.js';
import { groupsOf, regroup } from '../grouping.js';

// Runs of at least this many items are worth copying one by one.
const LONG_RUN = 64;

/** The items as an array for each group, each in its original order. */
export function arraysByGroup(items: Column, groups: Uint32Array, groupCount: number, arena: Arena): ArrayColumn {
  if (groupCount === 1) return arrayColumn(Uint32Array.of(0, items.length), items);
  if (items.kind === 'fixed' && unsignedOfWidth(items.width)) return numbersByBucket(items, groups, groupCount, arena);
  const { rows, starts } = sortByBucket(groups, groupCount, arena);
  return arrayColumn(starts, takeRows(items, rows, arena));
}

/** An array for each bucket, which is `buckets[row] >>> shift`, of values that are 1, 2, 4 or 8 bytes wide. */
export function numbersByBucket(
  items: FixedColumn,
  buckets: Uint32Array,
  bucketCount: number,
  arena: Arena,
  shift = 0,
): ArrayColumn {
  const sorted = allocateLike(items, items.length, arena);
  const starts = arena.zeros(Uint32Array, bucketCount + 1);
  const sort = kernels.sortValuesByBucket[unsignedOfWidth(items.width) as UnsignedElement];
  sort(
    arena.address(buckets),
    items.length,
    shift,
    bucketCount,
    starts.byteOffset,
    arena.address(items.data),
    sorted.data.byteOffset,
  );
  return arrayColumn(starts, sorted);
}

/** Adds the items of each array to the group of its row. */
export function addItems(accumulator: Pick<Accumulator, 'add'>, arrays: readonly Column[], grouping: Grouping): void {
  const flat = arrays.map((column) => flatten(column, grouping.scratch) as ArrayColumn);
  const items = flat.map((column) => column.items);
  const itemGrouping = grouping.groups
    ? regroup(grouping, rowsOfItems(flat[0].offsets, grouping.scratch))
    : { ...grouping, rowCount: items[0].length };
  if (itemGrouping.rowCount > 0) accumulator.add(items, itemGrouping);
}

/** Keeps every value, in order. They are held as runs: arrays that each belong to one group. */
export class ValueList implements Accumulator {
  readonly #type: DataType;
  readonly #arena: Arena;
  readonly #runs: ArrayColumn[] = [];
  readonly #runGroups: Column[] = [];
  /** How many values all groups hold together. */
  size = 0;

  constructor(type: DataType, arena: Arena) {
    this.#type = type;
    this.#arena = arena;
  }

  add([column]: readonly Column[], grouping: Grouping): void {
    const { rowCount, groupCount, scratch } = grouping;
    if (groupCount * LONG_RUN > rowCount) {
      this.merge(arrayColumn(sequence(rowCount + 1, scratch), column), grouping);
      return;
    }
    const runs = arraysByGroup(column, groupsOf(grouping), groupCount, scratch);
    this.merge(runs, { ...grouping, rowCount: groupCount, groups: sequence(groupCount, scratch) });
  }

  merge(partial: Column, grouping: Grouping): void {
    const runs = copyColumn(flattenDeep(partial, grouping.scratch), this.#arena) as ArrayColumn;
    this.#runs.push(runs);
    this.size += runs.items.length;
    this.#runGroups.push(copyColumn(fixedColumn(groupsOf(grouping)), this.#arena));
  }

  partial(groupCount: number, arena: Arena): Column {
    if (this.#runs.length === 0)
      return arrayColumn(arena.zeros(Uint32Array, groupCount + 1), columnFromValues(this.#type, []));
    const groups = (concatColumns(this.#runGroups, arena) as FixedColumn<Uint32Array>).data;
    const { rows, starts } = sortByBucket(groups, groupCount, arena);
    const { offsets, items } = this.#runsInOrder(rows, arena);
    return arrayColumn(takeNumbers(offsets, starts, arena), items);
  }

  #runsInOrder(order: Uint32Array, arena: Arena): ArrayColumn {
    if (order.length * LONG_RUN >= this.size)
      return takeRows(concatColumns(this.#runs, arena), order, arena) as ArrayColumn;
    const ranges = this.#runs.flatMap((column) =>
      Array.from({ length: column.length }, (_, start) => ({ column, start, end: start + 1 })),
    );
    return concatRanges(
      Array.from(order, (run) => ranges[run]),
      arena,
    ) as ArrayColumn;
  }
}
