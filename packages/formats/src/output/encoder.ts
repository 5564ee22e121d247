// Writing rows has two halves: encoding them, which any thread can do, and putting the result in its place.
import { concatBytes, type Executor, inlineExecutor, type Portable } from '@mt/bytes';
import { type Block, flatBlockBytes } from '@mt/columns';
import { type BlockEncoder, isEncoded, outletOf } from '@mt/columns/internal';
import type { FormatWriter } from '../format.js';

export interface Encoded {
  /** In ordinary memory that nothing else uses. */
  readonly bytes: Uint8Array;
}

/** Rows that are encoded together. `firstRow` counts from the start of the output. */
export interface Batch {
  readonly blocks: readonly Block[];
  readonly firstRow: number;
}

export interface Encoder<Result extends Encoded = Encoded> {
  /** For a format that holds rows back: the blocks of each batch that this one completes, or without one of the last. */
  gather?(block?: Block): Block[][];
  /** Whether it needs `firstRow`, which the thread that makes a block does not know. */
  readonly countsRows?: boolean;
  /** Whether encoding takes no longer than sending the rows to another thread would. */
  readonly isQuick?: boolean;
  /** It changes nothing, and gives plain data. */
  encode(batch: Batch): Result;
  /** Is given each result in order, and gives the bytes to put out. */
  place?(result: Result, isFirst: boolean): Uint8Array;
}

/** Up to this size, a result is written sooner than a worker could load its format. */
const MAX_LOCAL_BYTES = 2 ** 20;
/** A smaller batch is encoded sooner than it is sent. */
const MIN_SENT_BYTES = 2 ** 16;
/** So a thread has its next batch waiting. */
const BATCHES_PER_THREAD = 2;
const SENT_SHARE_OF_MEMORY = 1 / 8;

const rowsIn = (blocks: readonly Block[]): number => blocks.reduce((total, { rowCount }) => total + rowCount, 0);
const bytesIn = (blocks: readonly Block[]): number => blocks.reduce((total, block) => total + flatBlockBytes(block), 0);

export interface Threads {
  readonly executor: Executor;
  readonly memoryLimitBytes: number;
  /** For the threads that make the rows. */
  blockEncoder(): Portable<BlockEncoder>;
  /** For rows that have come to this thread as columns. */
  batchTask(batch: Batch): Portable<Encoded>;
}

/** The rows of one output. */
export class RowSink<Result extends Encoded = Encoded> {
  readonly encoder: Encoder<Result>;
  /** Of those that have been put out. */
  rowCount = 0;
  #batchedCount = 0;

  constructor(encoder: Encoder<Result>) {
    this.encoder = encoder;
  }

  /** A writer's `write`. */
  readonly write: FormatWriter['write'] & { readonly sink: RowSink<Result> } = Object.assign(
    (block: Block) => this.#writeAll(this.#batchesOf(block)),
    { sink: this, flush: () => this.flush() },
  );

  /** The rows that were held back. */
  flush(): Uint8Array {
    return this.#writeAll(this.#batchesOf(undefined));
  }

  /** Does what `write` and `flush` do, with much of a large output encoded on other threads. */
  async *writeInParallel(blocks: AsyncIterable<Block>, threads: Threads): AsyncGenerator<Uint8Array> {
    const { executor, memoryLimitBytes } = threads;
    const running: { result: Promise<Result> | Result; rowCount: number; sizeBytes: number }[] = [];
    let seenBytes = 0;
    let runningBytes = 0;
    const takeFirst = async (): Promise<Uint8Array> => {
      const [{ result, rowCount, sizeBytes }] = running.splice(0, 1);
      runningBytes -= sizeBytes;
      return this.#place(await result, rowCount);
    };
    const mustWait = (): boolean =>
      !(running[0].result instanceof Promise) ||
      running.length >= executor.threadCount * BATCHES_PER_THREAD ||
      runningBytes > memoryLimitBytes * SENT_SHARE_OF_MEMORY;
    const outlet = this.encoder.gather || this.encoder.countsRows ? undefined : outletOf(blocks);
    const maySend = executor !== inlineExecutor && !this.encoder.isQuick;
    for await (const batch of this.#allBatches(blocks)) {
      const [first] = batch.blocks;
      const sizeBytes = isEncoded(first) ? first.encoded.length : bytesIn(batch.blocks);
      seenBytes += sizeBytes;
      const isLarge = seenBytes > MAX_LOCAL_BYTES;
      if (outlet && isLarge) outlet.encoder ??= threads.blockEncoder();
      let result: Promise<Result> | Result;
      if (isEncoded(first)) result = { bytes: first.encoded } as Result;
      else if (maySend && isLarge && sizeBytes >= MIN_SENT_BYTES)
        result = executor.run(threads.batchTask(batch)) as Promise<Result>;
      else result = this.encoder.encode(batch);
      // A failure waits for its turn. An output that ends early does not wait at all, as a task holds only memory.
      if (result instanceof Promise) result.catch(() => {});
      running.push({ result, rowCount: rowsIn(batch.blocks), sizeBytes });
      runningBytes += sizeBytes;
      while (running.length > 0 && mustWait()) yield await takeFirst();
    }
    while (running.length > 0) yield await takeFirst();
  }

  async *#allBatches(blocks: AsyncIterable<Block>): AsyncGenerator<Batch> {
    for await (const block of blocks) yield* this.#batchesOf(block);
    yield* this.#batchesOf(undefined);
  }

  #batchesOf(block: Block | undefined): Batch[] {
    if (block?.rowCount === 0) return [];
    return (this.encoder.gather?.(block) ?? (block ? [[block]] : [])).map((blocks) => {
      const firstRow = this.#batchedCount;
      this.#batchedCount += rowsIn(blocks);
      return { blocks, firstRow };
    });
  }

  #writeAll(batches: readonly Batch[]): Uint8Array {
    const pieces = batches.map((batch) => this.#place(this.encoder.encode(batch), rowsIn(batch.blocks)));
    return pieces.length === 1 ? pieces[0] : concatBytes(pieces);
  }

  #place(result: Result, rowCount: number): Uint8Array {
    const bytes = this.encoder.place?.(result, this.rowCount === 0) ?? result.bytes;
    this.rowCount += rowCount;
    return bytes;
  }
}

/** Absent for a writer that encodes only on the caller's thread. */
export const sinkOf = ({ write }: FormatWriter): RowSink | undefined => (write as { sink?: RowSink }).sink;
