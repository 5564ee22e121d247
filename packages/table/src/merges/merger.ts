// Runs a table's merges. It looks for work when the parts change, and when an alarm says that one has aged enough.

import { allEnded, CorruptDataError, MergeTreeError, Mutex, throwIfCancelled, unlessCancelled } from '@mt/bytes';
import { lazyModule } from '@mt/bytes/internal';
import type { TableContext } from '../context.js';
import type { Cancellable } from '../options.js';
import { byPartition } from '../parts/by-partition.js';
import type { TablePart } from '../parts/table-part.js';
import { Chooser } from './chooser.js';
import type { MergeRequest } from './merge-parts.js';

const mergeParts = lazyModule(() => import('./merge-parts.js'))('mergeParts');

/** A process that closes leaves no partition with more parts than this, if merging can help it. */
const CROWDED_PARTS = 50;
const PAUSE_AFTER_FAILURE_MILLISECONDS = 10_000;

/** A cancel keeps the merges that are done. With `cleansUp` or `deduplicateBy`, it has no effect once one is. */
export interface OptimizeOptions extends Cancellable {
  /** About the most memory that it may take. Parts with large granules are then merged a few at a time. */
  readonly memoryLimitBytes?: number;
  /** Merges this partition into one part. */
  readonly partitionId?: string;
  /** Merges every partition, or the one given, even if it is one part already. */
  readonly final?: boolean;
  /** With `final`, leaves alone a partition that is one merged part: `optimize_skip_merged_partitions`. */
  readonly skipMergedPartitions?: boolean;
  /** Drops the rows that a ReplacingMergeTree has marked as deleted. */
  readonly cleansUp?: boolean;
  /** Keeps one of the rows that are equal in these columns, which must include all that the keys use. */
  readonly deduplicateBy?: readonly string[];
}

interface Running {
  readonly sources: readonly TablePart[];
  readonly abort: AbortController;
  /** Never rejects. */
  readonly ended: Promise<void>;
}

export class Merger {
  /** As after SYSTEM STOP TTL MERGES. */
  ignoresTtl = false;
  readonly #context: TableContext;
  readonly #pendingVersions: () => readonly number[];
  /** Whatever may make a merge due may make a move due too. */
  readonly #afterLooking: () => void;
  readonly #chooser: Chooser;
  readonly #running = new Set<Running>();
  readonly #looking = new Mutex();
  /** How many callers have taken over from the background. */
  #takeovers = 0;
  #isStopped = false;
  #pausedUntil = -Infinity;
  #cancelAlarm = (): void => {};

  /** `pendingVersions` ascend. No merge joins a part that awaits a mutation to one that is newer than it. */
  constructor(context: TableContext, pendingVersions: () => readonly number[], afterLooking: () => void) {
    this.#afterLooking = afterLooking;
    this.#context = context;
    this.#pendingVersions = pendingVersions;
    this.#chooser = new Chooser(context);
  }

  get isStopped(): boolean {
    return this.#isStopped;
  }

  /** How many parts may be rewritten at the same moment. */
  get capacity(): number {
    const { schemaVersion, executor } = this.#context;
    return schemaVersion.recipe ? executor.threadCount : 1;
  }

  isMerging(part: TablePart): boolean {
    return [...this.#running].some(({ sources }) => sources.includes(part));
  }

  /** Starts whichever merges are due. */
  wake(): void {
    this.#looking.run(() => this.#startDue().catch(this.#context.report).then(this.#afterLooking));
  }

  /** Gives up the merges under way, and starts none until `start`. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    this.#cancelAlarm();
    for (const { abort } of this.#running) abort.abort();
    await this.idle();
  }

  start(): void {
    this.#isStopped = false;
    this.#pausedUntil = -Infinity;
  }

  /** Resolves when no merge is under way or about to start. */
  async idle(): Promise<void> {
    while (!this.#looking.isIdle || this.#running.size > 0)
      await Promise.all([this.#looking.idle(), this.finishRunning()]);
  }

  /** Resolves when the merges now under way have ended. */
  async finishRunning(): Promise<void> {
    await Promise.all([...this.#running].map(({ ended }) => ended));
  }

  /** Does some work while the background merges nothing. Merges of the parts that it is about are given up first. */
  async takeOver<Result>(concerns: (part: TablePart) => boolean, work: () => Promise<Result>): Promise<Result> {
    this.#takeovers++;
    try {
      const ending = [...this.#running].filter(({ sources }) => sources.some(concerns));
      for (const { abort } of ending) abort.abort();
      await Promise.all(ending.map(({ ended }) => ended));
      return await work();
    } finally {
      this.#takeovers--;
      this.wake();
    }
  }

  /** Resolves to whether anything was merged. */
  optimize(options: OptimizeOptions): Promise<boolean> {
    // FINAL would only merge their results again, and waiting for them would leave threads idle.
    const isRedone = ({ name }: TablePart): boolean =>
      options.final === true && (options.partitionId ?? name.partitionId) === name.partitionId;
    return this.takeOver(isRedone, () => this.#optimize(options));
  }

  /** Finishes the due merges of crowded partitions, and gives up the rest. */
  async close(): Promise<void> {
    this.#takeovers++;
    const crowded = (): TablePart[] =>
      this.#partitions()
        .filter(({ length }) => length > CROWDED_PARTS)
        .flat();
    for (const { sources, abort } of this.#running) if (!crowded().includes(sources[0])) abort.abort();
    await this.idle();
    while (this.#mayMerge()) {
      const parts = crowded();
      await this.#chooser.measure(parts);
      const { sources } = this.#choose(parts);
      if (!sources) break;
      await this.#run({ sources }).catch((error) => this.#learnFrom(error, sources));
    }
    await this.stop();
  }

  #partitions(parts = this.#context.parts.active): TablePart[][] {
    return [...byPartition(parts, (part) => part).values()];
  }

  #mayMerge(): boolean {
    const { schemaVersion, clock } = this.#context;
    return !this.#isStopped && !schemaVersion.store.schema.isIncomplete && clock.now() >= this.#pausedUntil;
  }

  #choose(parts: readonly TablePart[]): ReturnType<Chooser['choose']> {
    const lastPending = this.#pendingVersions().at(-1) ?? 0;
    const busy = new Set([...this.#running].flatMap(({ sources }) => sources));
    return this.#chooser.choose(
      parts,
      (part) => !busy.has(part) && part.address.dataVersion >= lastPending,
      this.ignoresTtl,
    );
  }

  async #startDue(): Promise<void> {
    const { parts } = this.#context;
    // Half of the threads are left to inserts and queries.
    const hasRoom = (): boolean => this.#takeovers === 0 && this.#mayMerge() && this.#running.size < this.capacity / 2;
    if (hasRoom()) await this.#chooser.measure(parts.active);
    while (hasRoom()) {
      const { sources, dueAt } = this.#choose(parts.active);
      if (!sources) return this.#wakeAt(dueAt * 1000);
      this.#run({ sources }, (error) => this.#learnFrom(error, sources)).catch(() => {});
    }
    if (!this.#isStopped && this.#context.clock.now() < this.#pausedUntil) this.#wakeAt(this.#pausedUntil);
  }

  #wakeAt(time: number): void {
    const { clock } = this.#context;
    this.#cancelAlarm();
    if (time < Infinity) this.#cancelAlarm = clock.setAlarm(time - clock.now(), () => this.wake());
  }

  /** `onFailure` runs before the next look for work. */
  #run(request: Omit<MergeRequest, 'ignoresTtl'>, onFailure: (error: unknown) => void = () => {}): Promise<void> {
    const abort = new AbortController();
    const merging = mergeParts(this.#context, { ...request, ignoresTtl: this.ignoresTtl }, abort.signal);
    const ended = merging.catch(onFailure).then(() => {
      this.#running.delete(running);
      this.wake();
    });
    const running = { sources: request.sources, abort, ended };
    this.#running.add(running);
    return ended.then(() => merging);
  }

  /** A broken part is left out of merges from then on. After any other failure, such as a full disk, merges pause. */
  #learnFrom(error: unknown, sources: readonly TablePart[]): void {
    if (error instanceof MergeTreeError && error.name === 'ABORTED') return;
    const broken =
      error instanceof CorruptDataError &&
      sources.find(({ folder }) => `${error.damage.file}/`.startsWith(`${folder.location}/`));
    if (broken) this.#chooser.exclude(broken);
    else this.#pausedUntil = this.#context.clock.now() + PAUSE_AFTER_FAILURE_MILLISECONDS;
    this.#context.report(error);
  }

  async #optimize(options: OptimizeOptions): Promise<boolean> {
    const { partitionId, final = false, skipMergedPartitions = false } = options;
    await unlessCancelled(this.idle(), options.signal);
    if (this.#context.schemaVersion.store.schema.ttl?.length) await this.#chooser.measure(this.#context.parts.active);
    const isDone = ([part, ...others]: readonly TablePart[]): boolean =>
      others.length === 0 &&
      (!final || (skipMergedPartitions && part.name.level > 0)) &&
      (this.ignoresTtl || !this.#chooser.hasExpired(part));
    // Parts that are newer than a pending mutation came after this was asked for.
    const [firstPending = Infinity] = this.#pendingVersions();
    const older = this.#context.parts.active.filter(({ address }) => address.dataVersion < firstPending);
    let queue = this.#partitions(older).filter(
      (parts) => (partitionId ?? parts[0].name.partitionId) === parts[0].name.partitionId && !isDone(parts),
    );
    if (!final) queue = queue.sort((left, right) => right.length - left.length).slice(0, 1);
    for (const { refusal } of queue.flat()) if (refusal) throw refusal();
    const hasWork = queue.length > 0;
    const memoryLimitBytes =
      options.memoryLimitBytes && options.memoryLimitBytes / Math.min(this.capacity, queue.length);
    const dropsRows = options.cleansUp || options.deduplicateBy;
    let hasCommitted = false;
    const stopIfUnwanted = (isCommitting: boolean): void => {
      if (!(dropsRows && hasCommitted)) throwIfCancelled(options.signal);
      hasCommitted ||= isCommitting;
    };
    const drain = async (): Promise<void> => {
      for (let parts = queue.shift(); parts; parts = queue.shift()) {
        await this.#chooser.measure(parts);
        this.#chooser.requireRoomForIndexes(parts, options.memoryLimitBytes);
        await this.#mergeWhole(parts, { ...options, memoryLimitBytes }, stopIfUnwanted);
      }
    };
    await allEnded(Array.from({ length: this.capacity }, drain));
    return hasWork;
  }

  /** Too many parts to hold open at once are merged in passes. Deleted rows must outlast all but the last. */
  async #mergeWhole(
    parts: readonly TablePart[],
    options: OptimizeOptions,
    stopIfUnwanted: MergeRequest['stopIfUnwanted'],
  ): Promise<void> {
    await this.#chooser.measure(parts);
    const maxParts = this.#chooser.maxPartsAtOnce(parts, options.memoryLimitBytes);
    const isLastPass = parts.length <= maxParts;
    const { cleansUp, deduplicateBy } = isLastPass ? options : ({} as OptimizeOptions);
    for (let start = 0; start < parts.length; start += maxParts) {
      if (this.#isStopped) throw new MergeTreeError('ABORTED', 'Merges are stopped for this table');
      const sources = parts.slice(start, start + maxParts);
      if (isLastPass || sources.length > 1)
        await this.#run({ sources, cleansUp, deduplicateBy, stopIfUnwanted, forcesTtl: options.final });
    }
    if (isLastPass) return;
    const { partitionId, maxBlock } = parts[parts.length - 1].name;
    const merged = this.#context.parts.active.filter(
      ({ name }) => name.partitionId === partitionId && name.maxBlock <= maxBlock,
    );
    await this.#mergeWhole(merged, options, stopIfUnwanted);
  }
}
