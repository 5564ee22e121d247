// Decides when a table's parts are merged. It keeps no timer: it looks for work when the parts change.
import { allEnded, CorruptDataError, MergeTreeError } from '@mt/bytes';
import { type MergeCandidate, selectMerge } from '@mt/merge';
import type { TableContext } from '../context.js';
import type { TablePart } from '../parts/table-part.js';
import { numberSetting } from '../schema.js';
import { mergeParts } from './merge-parts.js';

/** A process that closes leaves no partition with more parts than this, if merging can help it. */
const CROWDED_PARTS = 50;
const PAUSE_AFTER_FAILURE_MILLISECONDS = 10_000;
const MOST_PARTS_AT_ONCE = 100;

export interface OptimizeOptions {
  /** Merges this partition into one part. */
  readonly partitionId?: string;
  /** Merges every partition, or the one given, even if it is one part already. */
  readonly final?: boolean;
  /** With `final`, leaves alone a partition that is one merged part: `optimize_skip_merged_partitions`. */
  readonly skipMergedPartitions?: boolean;
}

interface Running {
  readonly sources: readonly TablePart[];
  readonly abort: AbortController;
  /** Never rejects. */
  readonly ended: Promise<void>;
}

function byPartition(parts: readonly TablePart[]): Map<string, TablePart[]> {
  const partitions = new Map<string, TablePart[]>();
  for (const part of parts) {
    const siblings = partitions.get(part.name.partitionId) ?? [];
    partitions.set(part.name.partitionId, siblings);
    siblings.push(part);
  }
  return partitions;
}

/** A merged part would pass for one that the mutation had been applied to. */
function obstacleOf({ refusal, pendingMutations: [mutation], address }: TablePart): Error | undefined {
  if (!mutation) return refusal?.();
  const message = `The part ${address.name} cannot be merged until ClickHouse finishes ${mutation.fileName}`;
  return new MergeTreeError('NOT_IMPLEMENTED', message);
}

export class Merger {
  readonly #context: TableContext;
  readonly #running = new Set<Running>();
  /** What the selector needs of each part. One that cannot be merged has `undefined`. */
  readonly #measures = new WeakMap<TablePart, { sizeBytes: number; bornAt: number } | undefined>();
  #looking: Promise<void> = Promise.resolve();
  #optimizing: Promise<unknown> = Promise.resolve();
  /** How many callers have taken over from the background. */
  #takeovers = 0;
  #isStopped = false;
  #pausedUntil = -Infinity;

  constructor(context: TableContext) {
    this.#context = context;
  }

  /** Starts whichever merges are due. */
  wake(): void {
    this.#looking = this.#looking.then(() => this.#startDue()).catch(this.#context.report);
  }

  /** Gives up the merges under way, and starts none until `start`. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    for (const { abort } of this.#running) abort.abort();
    await this.idle();
  }

  start(): void {
    this.#isStopped = false;
    this.#pausedUntil = -Infinity;
  }

  /** Resolves when no merge is under way or about to start. */
  async idle(): Promise<void> {
    for (let looking: unknown; looking !== this.#looking || this.#running.size > 0; ) {
      looking = this.#looking;
      await Promise.all([looking, ...[...this.#running].map(({ ended }) => ended)]);
    }
  }

  /** Resolves to whether anything was merged. */
  optimize(options: OptimizeOptions): Promise<boolean> {
    this.#takeovers++;
    const result = this.#optimizing.then(() => this.#optimize(options));
    this.#optimizing = result
      .catch(() => {})
      .then(() => {
        this.#takeovers--;
        this.wake();
      });
    return result;
  }

  /** Finishes the due merges of crowded partitions, and gives up the rest. */
  async close(): Promise<void> {
    this.#takeovers++;
    const crowded = (): TablePart[] =>
      [...byPartition(this.#context.parts.active).values()].filter(({ length }) => length > CROWDED_PARTS).flat();
    for (const { sources, abort } of this.#running) if (!crowded().includes(sources[0])) abort.abort();
    await this.idle();
    while (this.#mayMerge()) {
      const parts = crowded();
      await this.#measure(parts);
      const sources = this.#select(parts);
      if (!sources) break;
      await this.#run(sources).catch((error) => this.#learnFrom(error, sources));
    }
    await this.stop();
    await this.#optimizing;
  }

  #mayMerge(): boolean {
    return !this.#isStopped && this.#context.now() >= this.#pausedUntil;
  }

  #mergesAtOnce(): number {
    const { recipe, executor } = this.#context;
    return recipe ? executor.threadCount : 1;
  }

  async #startDue(): Promise<void> {
    // Half of the threads are left to inserts and queries.
    const hasRoom = (): boolean =>
      this.#takeovers === 0 && this.#mayMerge() && this.#running.size < this.#mergesAtOnce() / 2;
    if (hasRoom()) await this.#measure(this.#context.parts.active);
    while (hasRoom()) {
      const sources = this.#select(this.#context.parts.active);
      if (!sources) return;
      this.#run(sources, (error) => this.#learnFrom(error, sources)).catch(() => {});
    }
  }

  async #measure(parts: readonly TablePart[]): Promise<void> {
    for (const part of parts.filter((each) => !this.#measures.has(each))) {
      const metadata = obstacleOf(part) ? undefined : await part.metadata().catch(() => undefined);
      const bornAt = part.publishedAt ?? (await part.modifiedAt());
      this.#measures.set(part, metadata && { sizeBytes: metadata.sizeBytes, bornAt });
    }
  }

  #select(parts: readonly TablePart[]): TablePart[] | undefined {
    const { home, now } = this.#context;
    const busy = new Set([...this.#running].flatMap(({ sources }) => sources));
    const runs: (MergeCandidate & { part: TablePart })[][] = [];
    for (const [index, part] of parts.entries()) {
      const measure = busy.has(part) ? undefined : this.#measures.get(part);
      if (!measure || parts[index - 1]?.name.partitionId !== part.name.partitionId) runs.push([]);
      if (measure)
        runs[runs.length - 1].push({ part, sizeBytes: measure.sizeBytes, ageSeconds: (now() - measure.bornAt) / 1000 });
    }
    const maxBytes = numberSetting(home.schema, 'max_bytes_to_merge_at_max_space_in_pool');
    const maxParts = numberSetting(home.schema, 'max_parts_to_merge_at_once') || MOST_PARTS_AT_ONCE;
    return selectMerge(runs, { maxBytes, maxParts })?.map(({ part }) => part);
  }

  /** `onFailure` runs before the next look for work. */
  #run(sources: readonly TablePart[], onFailure: (error: unknown) => void = () => {}): Promise<void> {
    const abort = new AbortController();
    const merging = mergeParts(this.#context, sources, abort.signal);
    const ended = merging.catch(onFailure).then(() => {
      this.#running.delete(running);
      this.wake();
    });
    const running = { sources, abort, ended };
    this.#running.add(running);
    return ended.then(() => merging);
  }

  /** A broken part is left out of merges from then on. After any other failure, such as a full disk, merges pause. */
  #learnFrom(error: unknown, sources: readonly TablePart[]): void {
    if (error instanceof MergeTreeError && error.name === 'ABORTED') return;
    const broken =
      error instanceof CorruptDataError &&
      sources.find(({ folder }) => error.damage.file.startsWith(`${folder.location}/`));
    if (broken) this.#measures.set(broken, undefined);
    else this.#pausedUntil = this.#context.now() + PAUSE_AFTER_FAILURE_MILLISECONDS;
    this.#context.report(error);
  }

  async #optimize({ partitionId, final = false, skipMergedPartitions = false }: OptimizeOptions): Promise<boolean> {
    await this.idle();
    const isDone = (parts: readonly TablePart[]): boolean =>
      parts.length === 1 && (!final || (skipMergedPartitions && parts[0].name.level > 0));
    let queue = [...byPartition(this.#context.parts.active)]
      .filter(([id, parts]) => (partitionId ?? id) === id && !isDone(parts))
      .map(([, parts]) => parts);
    if (!final) queue = queue.sort((left, right) => right.length - left.length).slice(0, 1);
    const obstacle = queue.flat().map(obstacleOf).find(Boolean);
    if (obstacle) throw obstacle;
    const hasWork = queue.length > 0;
    const drain = async (): Promise<void> => {
      for (let parts = queue.shift(); parts; parts = queue.shift()) await this.#mergeWhole(parts);
    };
    await allEnded(Array.from({ length: this.#mergesAtOnce() }, drain));
    return hasWork;
  }

  /** Too many parts to hold open at once are merged in passes. */
  async #mergeWhole(parts: readonly TablePart[]): Promise<void> {
    for (let start = 0; start < parts.length; start += MOST_PARTS_AT_ONCE) {
      if (this.#isStopped) throw new MergeTreeError('ABORTED', 'Merges are stopped for this table');
      await this.#run(parts.slice(start, start + MOST_PARTS_AT_ONCE));
    }
    if (parts.length <= MOST_PARTS_AT_ONCE) return;
    const { partitionId, maxBlock } = parts[parts.length - 1].name;
    const merged = this.#context.parts.active.filter(
      ({ name }) => name.partitionId === partitionId && name.maxBlock <= maxBlock,
    );
    await this.#mergeWhole(merged);
  }
}
