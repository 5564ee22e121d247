import { MergeTreeError } from '@mt/bytes';
import { type Block, byteSize } from '@mt/columns';

// A result up to this size is complete when `query` resolves, so it holds nothing and can be read more than once.
const BUFFERED_BYTES = 4 * 2 ** 20;

/** The blocks of one result: those read ahead, then the rest of the running query. */
export class BlockStream {
  readonly #buffered: Block[] = [];
  readonly #onEnd: (rowCount: number, error: unknown) => void;
  #rowCount = 0;
  /** Absent once the query has ended. */
  #rest: AsyncIterator<Block> | Iterator<Block> | undefined;
  #isSpent = false;
  #isCut = false;
  /** Why it was closed before its end. */
  #reason: Error | undefined;

  constructor(blocks: AsyncIterable<Block> | Iterable<Block>, onEnd: (rowCount: number, error: unknown) => void) {
    this.#rest = Symbol.asyncIterator in blocks ? blocks[Symbol.asyncIterator]() : blocks[Symbol.iterator]();
    this.#onEnd = onEnd;
  }

  get isRunning(): boolean {
    return this.#rest !== undefined;
  }

  /** Starts the query, which fixes its snapshot, and runs it until it ends or has given enough to wait for a reader. */
  async readAhead(): Promise<void> {
    for (let size = 0; size < BUFFERED_BYTES; ) {
      const block = await this.#next();
      if (!block) return;
      this.#buffered.push(block);
      size += block.columns.reduce((total, column) => total + Math.max(byteSize(column), column.length), 0);
    }
  }

  async *read(): AsyncGenerator<Block> {
    if (this.#reason) throw this.#reason;
    if (this.#isSpent)
      throw new MergeTreeError('BAD_ARGUMENTS', 'The result was closed, or is too large to be read twice');
    if (!this.isRunning) {
      yield* this.#buffered;
      return;
    }
    this.#isSpent = true;
    try {
      yield* this.#buffered.splice(0);
      while (this.isRunning) {
        const block = await this.#next();
        if (!block && !this.#isCut) return;
        if (block) yield block;
      }
      throw (
        this.#reason ?? new MergeTreeError('QUERY_WAS_CANCELLED', 'The result was closed before all of it was read')
      );
    } finally {
      await this.close();
    }
  }

  async close(reason?: Error): Promise<void> {
    const rest = this.#rest;
    if (!rest) return;
    this.#isSpent = true;
    this.#isCut = true;
    this.#reason = reason;
    this.#rest = undefined;
    try {
      await rest.return?.();
    } finally {
      this.#onEnd(this.#rowCount, reason);
    }
  }

  async #next(): Promise<Block | undefined> {
    const rest = this.#rest;
    let block: Block | undefined;
    let failure: unknown;
    try {
      block = (await rest?.next())?.value;
      this.#rowCount += block?.rowCount ?? 0;
      return block;
    } catch (error) {
      failure = error;
      throw error;
    } finally {
      if (!block && this.#rest) {
        this.#rest = undefined;
        this.#onEnd(this.#rowCount, failure);
      }
    }
  }
}
