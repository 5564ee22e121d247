import type { ActorHandle } from '@mt/bytes';
import { startPolling } from '@mt/bytes/internal';
import { type Block, byteSize, concatBlocks, type Field, heldBytes } from '@mt/columns';
import type { QueryContext } from '../context.js';
import { blockBytesFor, threadsFor } from './cost.js';
import type { PartitionBuffer } from './exchange/partition-buffer.js';
import { Account, type Meter, newMeter, stop, stoppedError, UNCOUNTED_COPY_BYTES } from './meter.js';

// Compacting needs room for a second copy, and a thread's heap holds 4 GiB.
const MAX_UNSPILLED_BYTES = 2 ** 30;
const UNSPILLED_SHARE = 1 / 4;

/** The memory and the time that one query may use. */
export class Resources {
  readonly meter: Meter;
  /** The rows of each plan that the query and its subqueries share, by its id. */
  readonly sharedRows = new Map<number, Promise<PartitionBuffer>>();
  /** The result of each subquery that has run, by its id. */
  readonly subqueryRows = new Map<number, Block>();
  readonly #context: QueryContext;
  readonly #releases: (() => Promise<void>)[] = [];
  readonly #waiting = new Set<() => void>();
  /** Whether it was stopped from outside, or by its time limit. */
  isCancelled = false;

  constructor(context: QueryContext) {
    this.#context = context;
    this.meter = newMeter(context.settings.max_memory_usage || (context.memoryLimitBytes ?? Infinity));
  }

  get maxBlockBytes(): number {
    return blockBytesFor(this.meter.limitBytes);
  }

  get threadCount(): number {
    const { executor, settings } = this.#context;
    return Math.min(executor.threadCount, settings.max_threads || Infinity, threadsFor(this.meter.limitBytes));
  }

  /** How much an operator may keep in memory, where its own setting is `given`. */
  spillBytes(given: number): number {
    return Math.min(given || this.meter.limitBytes * UNSPILLED_SHARE, MAX_UNSPILLED_BYTES);
  }

  /** Makes each lane give up at its next frame. */
  stop(): void {
    stop(this.meter);
    for (const giveUp of this.#waiting) giveUp();
  }

  /** For what the query's subqueries share. */
  onClose(release: () => Promise<void>): void {
    this.#releases.push(release);
  }

  async close(): Promise<void> {
    for (const release of this.#releases.splice(0)) await release();
  }

  /** Keeps all the blocks, and counts them against the limit until the query ends. */
  async collect(blocks: AsyncIterable<Block>): Promise<Block[]> {
    const account = new Account(this.meter);
    const all: Block[] = [];
    let sizeBytes = 0;
    for await (const block of blocks) {
      all.push(block);
      // Constants take nothing, but there may be no end of their blocks.
      sizeBytes += Math.max(
        block.columns.reduce((total, column) => total + byteSize(column), 0),
        block.rowCount,
      );
      account.hold(sizeBytes);
    }
    return all;
  }

  /** Fails unless there is room to put the blocks end to end in the heap, and to copy them out again. */
  requireRoomToJoin(blocks: readonly Block[]): void {
    const account = new Account(this.meter);
    const sizeBytes = blocks.reduce((total, block) => total + heldBytes(block), 0);
    try {
      account.hold(Math.max(sizeBytes * 2 - UNCOUNTED_COPY_BYTES, 0));
    } finally {
      account.release();
    }
  }

  /** `collect`, as one block. */
  async collectAsOne(fields: readonly Field[], given: AsyncIterable<Block>): Promise<Block> {
    const blocks = await this.collect(given);
    this.requireRoomToJoin(blocks);
    return concatBlocks(fields, blocks);
  }

  /** For work on another thread, which may be in a call that it cannot leave. */
  unlessStopped<Result>(work: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => reject(stoppedError());
      this.#waiting.add(giveUp);
      work.then(resolve, reject).finally(() => this.#waiting.delete(giveUp));
    });
  }

  /** The same actor, but its calls are not waited for once the query has stopped. */
  stoppable<Target>(actor: ActorHandle<Target>): ActorHandle<Target> {
    return { call: (method, ...args) => this.unlessStopped(actor.call(method, ...args)), close: () => actor.close() };
  }

  /** While a block is awaited, a timer asks whether the query is cancelled, since lanes on other threads cannot. */
  async *watched(blocks: AsyncGenerator<Block>): AsyncGenerator<Block> {
    let reason: unknown;
    const onCancelled = (error: unknown): void => {
      reason ??= error;
      this.isCancelled = true;
      this.stop();
    };
    const check = (): void => this.#context.checkCancelled();
    let stopPolling = startPolling(check, onCancelled);
    try {
      for await (const block of blocks) {
        stopPolling();
        yield block;
        stopPolling = startPolling(check, onCancelled);
      }
    } catch (error) {
      throw reason ?? error;
    } finally {
      stopPolling();
    }
  }
}
