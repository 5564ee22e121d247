import { firstIndexWhere } from '@mt/bytes';
import { type Block, concatRanges, type Descent, OrderCheck, type Value } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { compareKeys, keyAt, type Order, sortKeysOf } from './order.js';

/** Some consecutive rows of a block. */
export interface Stretch {
  readonly block: Block;
  readonly start: number;
  readonly end: number;
}

export function countRows(stretches: readonly Stretch[]): number {
  return stretches.reduce((total, { start, end }) => total + end - start, 0);
}

/** A copy of one or more stretches, end to end. */
export function joinStretches(stretches: readonly Stretch[], arena: Arena): Block {
  const { fields } = stretches[0].block;
  const columns = fields.map((_, position) =>
    concatRanges(
      stretches.map(({ block, start, end }) => ({ column: block.columns[position], start, end })),
      arena,
    ),
  );
  return { fields, columns, rowCount: countRows(stretches) };
}

/** The rows of one source that are in hand and not yet merged. */
export class Cursor {
  /** The key of the last row in hand, before which no later row sorts; `undefined` once the source has ended. */
  horizon: Value[] | undefined = [];
  readonly #blocks: AsyncIterator<Block>;
  readonly #order: Order;
  readonly #refusal: (descent: Descent) => Error;
  #check: OrderCheck | undefined;
  #stretches: Stretch[] = [];
  #lastBlockRows = 0;
  #leftovers = new Arena();

  constructor(source: AsyncIterable<Block>, order: Order, refusal: (descent: Descent) => Error) {
    this.#refusal = refusal;
    this.#blocks = source[Symbol.asyncIterator]();
    this.#order = order;
  }

  get isSpent(): boolean {
    return !this.horizon && this.#stretches.length === 0;
  }

  /** Reads on before the rows run out, since a source with few in hand would hold every other one back. */
  async refill(): Promise<void> {
    while (this.horizon && countRows(this.#stretches) * 2 <= this.#lastBlockRows) {
      this.#keepLeftovers();
      const { done, value: block } = await this.#blocks.next();
      if (done) this.horizon = undefined;
      else if (block.rowCount > 0) {
        this.#requireOrder(block);
        this.#stretches.push({ block, start: 0, end: block.rowCount });
        this.#lastBlockRows = block.rowCount;
        this.horizon = keyAt(block, this.#order, block.rowCount - 1);
      }
    }
  }

  /** Gives up the rows before `limit`, or all without one. They are valid until the next `refill`. */
  take(limit: readonly Value[] | undefined, inclusive: boolean): Stretch[] {
    const taken: Stretch[] = [];
    const kept: Stretch[] = [];
    for (const stretch of this.#stretches) {
      const cut = limit ? this.#firstRowPast(stretch, limit, inclusive) : stretch.end;
      if (cut > stretch.start) taken.push({ ...stretch, end: cut });
      if (cut < stretch.end) kept.push({ ...stretch, start: cut });
    }
    this.#stretches = kept;
    return taken;
  }

  async close(): Promise<void> {
    this.#leftovers.release();
    await this.#blocks.return?.();
  }

  /** Rows out of order would be merged wrongly, or never be taken at all. */
  #requireOrder(block: Block): void {
    const keys = sortKeysOf(block, this.#order);
    this.#check ??= new OrderCheck(keys.map(({ type, descending }) => ({ type, descending })));
    const descent = this.#check.add(
      keys.map(({ column }) => column),
      block.rowCount,
    );
    if (descent) throw this.#refusal(descent);
  }

  #firstRowPast({ block, start, end }: Stretch, limit: readonly Value[], inclusive: boolean): number {
    const isPast = (row: number): boolean => {
      const result = compareKeys(keyAt(block, this.#order, row), limit, this.#order);
      return inclusive ? result > 0 : result >= 0;
    };
    return isPast(start) ? start : firstIndexWhere(start, end, isPast);
  }

  /** A block dies when the next is asked for, so what is left of it is copied. */
  #keepLeftovers(): void {
    const previous = this.#leftovers;
    this.#leftovers = new Arena();
    try {
      if (this.#stretches.length === 0) return;
      const block = joinStretches(this.#stretches, this.#leftovers);
      this.#stretches = [{ block, start: 0, end: block.rowCount }];
    } finally {
      previous.release();
    }
  }
}
