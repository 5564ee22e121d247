import { type ArrayColumn, type Column, type DataType, flatten, isFixed, moveToHeap, sequence } from '@mt/columns';
import { unsignedOfWidth } from '@mt/columns/internal';
import { type Arena, withArena } from '@mt/kernels';
import type { Accumulator, Grouping } from '../aggregate-function.js';
import { addRows } from '../grouping.js';
import { EntrySet } from './entry-set.js';
import { ValueList } from './lists.js';
import { RecentValues } from './recent-values.js';
import { withoutRepeats } from './repeats.js';

/** Repeats are removed at the first size while that leaves few values, and otherwise not before the second. */
const EARLY_COMPACTION = 2 ** 18;
const LATE_COMPACTION = 2 ** 22;
/** A hash table is quicker for fewer distinct values than the first, and takes less memory for more than the second. */
const MIN_LISTED = 2 ** 13;
const MAX_LISTED = 2 ** 23;

/** Whether a set of these is kept as a list of numbers, which is the quick way. */
export function isListedInSets(type: DataType): boolean {
  return isFixed(type) && unsignedOfWidth(type.width) !== undefined;
}

/**
 * Keeps each group's distinct values. Numbers are only listed, and their repeats removed now and then. Other values go
 * to an `EntrySet`, as do numbers that turn out to be very few or very many.
 */
export class ValueSet implements Accumulator {
  readonly #type: DataType;
  readonly #arena: Arena;
  readonly #listArena: Arena;
  readonly #recent: RecentValues | undefined;
  #values: ValueList | EntrySet;
  #nextCompaction = EARLY_COMPACTION;

  constructor(type: DataType, arena: Arena) {
    this.#type = type;
    this.#arena = arena;
    this.#listArena = arena.child();
    this.#recent = isListedInSets(type) ? new RecentValues(arena) : undefined;
    this.#values = isListedInSets(type) ? new ValueList(type, this.#listArena) : new EntrySet(type, arena);
  }

  /** How many values all groups hold together, or more while there are repeats. */
  get size(): number {
    return this.#values.size;
  }

  add([column]: readonly Column[], grouping: Grouping): void {
    const values = this.#values instanceof ValueList ? flatten(column, grouping.scratch) : column;
    const rows = this.#recent?.unseenRows(values, grouping);
    if (rows) addRows(this.#values, [values], grouping, rows);
    else this.#values.add([values], grouping);
    this.#compactIfDue(grouping);
  }

  merge(partial: Column, grouping: Grouping): void {
    this.#values.merge(partial, grouping);
    this.#compactIfDue(grouping);
  }

  /** A small set keeps its values in the order in which they first came. */
  partial(groupCount: number, arena: Arena): ArrayColumn {
    const arrays = this.#values.partial(groupCount, arena) as ArrayColumn;
    return this.#values instanceof ValueList ? withoutRepeats(moveToHeap(arrays, arena) as ArrayColumn, arena) : arrays;
  }

  #compactIfDue({ groups, groupCount }: Grouping): void {
    const listedCount = this.size;
    if (this.#values instanceof EntrySet || listedCount < this.#nextCompaction) return;
    withArena((scratch) => {
      const distinct = this.partial(groupCount, scratch);
      const staysListed = distinct.items.length >= MIN_LISTED && distinct.items.length <= MAX_LISTED;
      this.#listArena.release();
      this.#values = staysListed ? new ValueList(this.#type, this.#listArena) : new EntrySet(this.#type, this.#arena);
      this.#values.merge(distinct, {
        rowCount: groupCount,
        groups: groups && sequence(groupCount, scratch),
        groupCount,
        scratch,
      });
    });
    const isThinned = this.size * 4 < listedCount;
    this.#nextCompaction = Math.max(this.size * 3, isThinned ? this.size + EARLY_COMPACTION : LATE_COMPACTION);
  }
}
