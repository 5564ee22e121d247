// Writing rows has two halves: encoding them, which any thread can do, and putting the result in its place.
import { concatBytes, type Executor, giveAway, inlineExecutor, type Portable } from '@mt/bytes';
import { type Block, flatBlockBytes } from '@mt/columns';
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
  /** It changes nothing, and gives plain data. */
  encode(batch: Batch): Result;
  /** Is given each result in order, and gives the bytes to put out. */
  place?(result: Result): Uint8Array;
}

/** Up to this size, a result is written sooner than a worker could load its format. */
const MAX_LOCAL_BYTES = 2 ** 20;
/** A smaller batch is encoded sooner than it is sent. */
const MIN_SENT_BYTES = 2 ** 16;
/** So a thread has its next batch waiting. */
const BATCHES_PER_THREAD = 2;
const SENT_SHARE_OF_MEMORY = 1 / 8;

const rowsIn = (blocks: readonly Block[]): number => blocks.reduce((total, { rowCount }) => total + rowCount, 0);

export interface Threads {
  readonly executor: Executor;
  readonly memoryLimitBytes: number;
  /** How another thread encodes a batch. */
  recipeOf(batch: Batch): Portable<Encoded>;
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
    { sink: this },
  );

  /** The rows that were held back. */
  flush(): Uint8Array {
    return this.#writeAll(this.#batchesOf(undefined));
  }

  /** Does what `write` and `flush` do, with large batches encoded on other threads. */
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
    for await (const batch of this.#allBatches(blocks)) {
      const sizeBytes = batch.blocks.reduce((total, block) => total + flatBlockBytes(block), 0);
      seenBytes += sizeBytes;
      const isSent = executor !== inlineExecutor && seenBytes > MAX_LOCAL_BYTES && sizeBytes >= MIN_SENT_BYTES;
      const result = isSent ? (executor.run(threads.recipeOf(batch)) as Promise<Result>) : this.encoder.encode(batch);
      // A failure waits for its turn. An output that ends early does not wait at all, as a task holds only memory.
      if (result instanceof Promise) result.catch(() => {});
      running.push({ result, rowCount: rowsIn(batch.blocks), sizeBytes });
      runningBytes += sizeBytes;
      while (running.length > 0 && mustWait()) yield await takeFirst();
    }
    while (running.length > 0) yield await takeFirst();
  }

  /** What a worker does with a batch. */
  encodeForSending(batch: Batch): Result {
    const result = this.encoder.encode(batch);
    giveAway(result.bytes);
    return result;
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
    this.rowCount += rowCount;
    return this.encoder.place?.(result) ?? result.bytes;
  }
}

/** Absent for a writer that encodes only on the caller's thread. */
export const sinkOf = ({ write }: FormatWriter): RowSink | undefined => (write as { sink?: RowSink }).sink;
