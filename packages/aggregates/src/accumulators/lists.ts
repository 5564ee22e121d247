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
  scratch = arena,
): ArrayColumn {
  const sorted = allocateLike(items, items.length, arena);
  const starts = arena.zeros(Uint32Array, bucketCount + 1);
  const sort = kernels.sortValuesByBucket[unsignedOfWidth(items.width) as UnsignedElement];
  sort(
    scratch.address(buckets),
    items.length,
    shift,
    bucketCount,
    starts.byteOffset,
    scratch.address(items.data),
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

/** Values, with the group of each or, given offsets, of each run of them. */
interface Batch {
  readonly items: Column;
  readonly offsets?: Uint32Array;
  readonly groups: Uint32Array;
}

/** Keeps every value, in order. */
export class ValueList implements Accumulator {
  readonly #type: DataType;
  readonly #arena: Arena;
  readonly #batches: Batch[] = [];
  #runCount = 0;
  /** How many values all groups hold together. */
  size = 0;

  constructor(type: DataType, arena: Arena) {
    this.#type = type;
    this.#arena = arena;
  }

  add([column]: readonly Column[], grouping: Grouping): void {
    const { rowCount, groupCount, scratch } = grouping;
    if (groupCount * LONG_RUN > rowCount) this.#keep({ items: column, groups: groupsOf(grouping) }, scratch);
    else if (groupCount > 1 && column.kind === 'fixed' && unsignedOfWidth(column.width)) {
      const arena = this.#arena;
      const arrays = numbersByBucket(column, groupsOf(grouping), groupCount, arena, 0, scratch);
      this.#adopt({ ...arrays, groups: sequence(groupCount, arena) });
    } else
      this.#keep(
        { ...arraysByGroup(column, groupsOf(grouping), groupCount, scratch), groups: sequence(groupCount, scratch) },
        scratch,
      );
  }

  merge(partial: Column, grouping: Grouping): void {
    this.#keep(
      { ...(flatten(partial, grouping.scratch) as ArrayColumn), groups: groupsOf(grouping) },
      grouping.scratch,
    );
  }

  partial(groupCount: number, arena: Arena): Column {
    if (this.size === 0) return arrayColumn(arena.zeros(Uint32Array, groupCount + 1), columnFromValues(this.#type, []));
    return this.#runCount * LONG_RUN < this.size
      ? this.#runByRun(groupCount, arena)
      : this.#itemByItem(groupCount, arena);
  }

  #keep({ items, offsets, groups }: Batch, scratch: Arena): void {
    const arena = this.#arena;
    this.#adopt({
      items: copyColumn(flattenDeep(items, scratch), arena),
      offsets: offsets && arena.copy(offsets),
      groups: arena.copy(groups),
    });
  }

  /** The batch already lies in this list's arena. */
  #adopt(batch: Batch): void {
    this.#batches.push(batch);
    this.#runCount += batch.groups.length;
    this.size += batch.items.length;
  }

  #itemByItem(groupCount: number, arena: Arena): Column {
    const groups = this.#batches.map(({ offsets, groups: ofRuns }) =>
      offsets ? takeNumbers(ofRuns, rowsOfItems(offsets, arena), arena) : ofRuns,
    );
    const items = concatColumns(
      this.#batches.map((batch) => batch.items),
      arena,
    );
    return arraysByGroup(items, joined(groups, arena), groupCount, arena);
  }

  #runByRun(groupCount: number, arena: Arena): Column {
    const { rows, starts } = sortByBucket(
      joined(
        this.#batches.map(({ groups }) => groups),
        arena,
      ),
      groupCount,
      arena,
    );
    const ranges = this.#batches.flatMap(({ items, offsets, groups }) => {
      const column = arrayColumn(offsets ?? sequence(groups.length + 1, arena), items);
      return Array.from({ length: column.length }, (_, start) => ({ column, start, end: start + 1 }));
    });
    const { offsets, items } = concatRanges(
      Array.from(rows, (run) => ranges[run]),
      arena,
    ) as ArrayColumn;
    return arrayColumn(takeNumbers(offsets, starts, arena), items);
  }
}

function joined(lists: readonly Uint32Array[], arena: Arena): Uint32Array {
  return (
    concatColumns(
      lists.map((list) => fixedColumn(list)),
      arena,
    ) as FixedColumn<Uint32Array>
  ).data;
}
