import type { Column, FixedColumn, UnsignedElement } from '@mt/columns';
import { unsignedOfWidth } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Grouping } from '../aggregate-function.js';

const SLOT_BITS = 16;
/** With more groups there are too many pairs to remember, and fewer rows would not repay clearing the slots. */
const MAX_GROUPS = 1024;
const MIN_ROWS = 2 ** 16;
const MIN_BATCH_ROWS = 4096;
/** After a batch that it did not halve, this many times as many rows pass it by. */
const SKIPPED_MULTIPLE = 16;

/** A cache of the numbers that each group has lately had, which drops most repeats for less than a set would take. */
export class RecentValues {
  readonly #arena: Arena;
  #slots: Uint8Array | undefined;
  #rowsToSkip = MIN_ROWS;

  constructor(arena: Arena) {
    this.#arena = arena;
  }

  /** The rows that may be new to their groups, unless it is not worth finding them. */
  unseenRows(column: Column, { groups, groupCount, rowCount, scratch }: Grouping): Uint32Array | undefined {
    this.#rowsToSkip -= rowCount;
    if (this.#rowsToSkip > 0 || groupCount > MAX_GROUPS || rowCount < MIN_BATCH_ROWS || column.kind !== 'fixed')
      return undefined;
    const isWarm = this.#slots !== undefined;
    const { data, width } = column as FixedColumn;
    this.#slots ??= this.#arena.zeros(Uint8Array, 2 ** SLOT_BITS * width);
    const rows = scratch.array(Uint32Array, rowCount);
    const filter = kernels.rowsNotRecent[unsignedOfWidth(width) as UnsignedElement];
    const count = filter(
      scratch.address(data),
      groups?.byteOffset ?? 0,
      rowCount,
      this.#slots.byteOffset,
      SLOT_BITS,
      rows.byteOffset,
    );
    this.#rowsToSkip = isWarm && count * 2 > rowCount ? rowCount * SKIPPED_MULTIPLE : 0;
    return rows.subarray(0, count);
  }
}
