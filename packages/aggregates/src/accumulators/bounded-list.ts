import { type ArrayColumn, type Column, copyColumn, type DataType, sequence } from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import type { Accumulator, Grouping } from '../aggregate-function.js';
import { ValueList } from './lists.js';

const MIN_TRIMMED_VALUES = 2 ** 17;

/** Gives what is worth keeping of each group's values. It may share their memory. */
export type Trim = (arrays: ArrayColumn, arena: Arena) => ArrayColumn;

/** A list of each group's values that is trimmed at the end, and whenever it has doubled. */
export class BoundedList implements Accumulator {
  readonly #type: DataType;
  readonly #trim: Trim;
  readonly #arena: Arena;
  #list: ValueList;
  #nextTrim = MIN_TRIMMED_VALUES;

  constructor(type: DataType, trim: Trim, arena: Arena) {
    this.#type = type;
    this.#trim = trim;
    this.#arena = arena.child();
    this.#list = new ValueList(type, this.#arena);
  }

  add(args: readonly Column[], grouping: Grouping): void {
    this.#list.add(args, grouping);
    this.#trimIfDue(grouping.groupCount);
  }

  merge(partial: Column, grouping: Grouping): void {
    this.#list.merge(partial, grouping);
    this.#trimIfDue(grouping.groupCount);
  }

  partial(groupCount: number, arena: Arena): ArrayColumn {
    return this.#trim(this.#list.partial(groupCount, arena) as ArrayColumn, arena);
  }

  #trimIfDue(groupCount: number): void {
    if (this.#list.size < Math.max(this.#nextTrim, groupCount * 2)) return;
    withArena((scratch) => {
      const kept = copyColumn(this.partial(groupCount, scratch), scratch);
      this.#arena.release();
      this.#list = new ValueList(this.#type, this.#arena);
      this.#list.merge(kept, { rowCount: groupCount, groups: sequence(groupCount, scratch), groupCount, scratch });
    });
    this.#nextTrim = this.#list.size * 2 + MIN_TRIMMED_VALUES;
  }
}
