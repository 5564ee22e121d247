// A table's queue of mutations. One that a caller waits for leaves no trace until it commits, with its file and all
// its parts. Any other has its file written first, and is then run by this process or a later one, or by ClickHouse.

import { MergeTreeError, type Mutex, notSupported, throwIfCancelled, unlessCancelled } from '@mt/bytes';
import { lazyModule } from '@mt/bytes/internal';
import type { Write } from '../commit/record.js';
import type { TableContext } from '../context.js';
import type { Merger } from '../merges/merger.js';
import type { Listing } from '../parts/listing.js';
import {
  type Displacement,
  formatMutation,
  type MutationFile,
  mutationFileName,
  readMutation,
} from '../parts/mutations.js';
import type { TablePart } from '../parts/table-part.js';
import { numberSetting } from '../schema.js';
import type { SchemaVersion } from '../schema-version.js';
import type { Mutation, MutationCompiler, MutationFacts, MutationPlan, VersionedPlan } from './mutation.js';

const mutateParts = lazyModule(() => import('./mutate-parts.js'))('mutateParts');

/** A new schema, committed with the parts that a mutation rewrites for it. */
export interface Transition {
  readonly schemaVersion: SchemaVersion;
  readonly displacements: readonly Displacement[];
  readonly settles: readonly string[];
  readonly writes: readonly Write[];
  applied(): void;
}

interface Pending extends MutationFile {
  readonly hasFile: boolean;
  /** For one found on disk: whether reading goes by it already. */
  readonly displaces?: boolean;
  /** The plan, and the schema version for which it was compiled. */
  readonly compiled?: { readonly plan: MutationPlan; readonly schemaVersion: SchemaVersion };
  readonly recompile?: Mutation['recompile'];
  readonly transition?: Transition;
  isKilled?: boolean;
  failure?: MutationFacts['failure'];
}

const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export class Mutator {
  readonly #context: TableContext;
  readonly #merger: Merger;
  readonly #mutex: Mutex;
  readonly #compile: MutationCompiler | undefined;
  /** In ascending order, both. */
  #queue: Pending[] = [];
  #fileVersions: readonly number[] = [];

  constructor(context: TableContext, merger: Merger, mutex: Mutex, compile: MutationCompiler | undefined) {
    this.#context = context;
    this.#merger = merger;
    this.#mutex = mutex;
    this.#compile = compile;
  }

  get hasPending(): boolean {
    return this.#queue.length > 0;
  }

  get pendingVersions(): number[] {
    return this.#queue.map(({ version }) => version);
  }

  load({ mutationVersions, pendingMutations }: Listing): void {
    this.#fileVersions = mutationVersions;
    this.#queue = pendingMutations.map(({ version, text, createdAt, displacements, dropsDerived }) => ({
      version,
      text,
      createdAt,
      hasFile: true,
      displaces: displacements.length > 0 || dropsDerived,
    }));
  }

  /** The mutations that are scheduled as this is called, but not done. */
  pendingPlans(): () => Promise<VersionedPlan[]> {
    const scheduled = this.#queue.filter(({ hasFile }) => hasFile);
    return () =>
      Promise.all(scheduled.map(async (entry) => ({ ...(await this.#planOf(entry)), version: entry.version })));
  }

  /** Runs the mutation, after those before it, even if merges are stopped. If that fails it is as if never asked for. */
  async run(mutation: Mutation, signal: AbortSignal | undefined, transition?: Transition): Promise<void> {
    const entry = await this.#enqueue(mutation, false, transition);
    const runInTurn = (): Promise<void> => this.#runThrough(entry, true, signal).finally(() => this.#dequeue([entry]));
    try {
      await this.#mutex.run(runInTurn, signal);
      if (entry.isKilled) throw this.#failureOf(entry, 'it was killed');
    } finally {
      this.#dequeue([entry]);
      this.wake();
    }
  }

  /** Resolves once the mutation's file is durable. */
  async schedule(mutation: Mutation): Promise<void> {
    await this.#enqueue(mutation, true);
    this.wake();
  }

  /** Starts the mutations that no caller waits for. */
  wake(): void {
    this.#merger.wake();
    if (this.hasPending) this.#mutex.run(() => this.catchUp()).catch(this.#context.report);
  }

  /** Runs the mutations that are pending, unless merges are stopped. The caller has the table's turn. */
  async catchUp(signal?: AbortSignal): Promise<void> {
    const last = this.#queue.at(-1);
    if (last && !this.#context.schemaVersion.store.schema.isIncomplete) await this.#runThrough(last, false, signal);
  }

  /** Gives up a mutation that is not done. */
  async kill(version: number): Promise<void> {
    const entry = this.#queue.find((each) => each.version === version);
    if (!entry) return;
    if (entry.displaces) throw notSupported(`Killing ${entry.text}, which the table's definition already shows,`);
    const { log, parts } = this.#context;
    const decide = () => {
      const isPending = this.#queue.includes(entry);
      const applied = (): void => {
        entry.isKilled = isPending;
        this.#dequeue([entry]);
        if (isPending) this.#fileVersions = this.#fileVersions.filter((each) => each !== version);
      };
      return { removals: isPending && entry.hasFile ? [this.#pathOf(version)] : [], applied };
    };
    await log.commit([parts.change(decide)]);
    await parts.finishRemovals();
    this.wake();
  }

  async facts(active: readonly TablePart[]): Promise<MutationFacts[]> {
    const { folder, schema } = this.#context.schemaVersion.store;
    const queue = [...this.#queue];
    const done = this.#fileVersions.filter((version) => !queue.some((entry) => entry.version === version));
    const files = await Promise.allSettled(done.map((version) => readMutation(folder, version, schema.timeZone)));
    const all: Omit<MutationFacts, 'partsToDo'>[] = [
      ...files.flatMap((file) => (file.status === 'fulfilled' ? file.value : [])),
      ...queue,
    ];
    return all.map(({ version, text, createdAt, failure }) => {
      const partsToDo = active.flatMap(({ address }) => (address.dataVersion < version ? address.name : []));
      return { version, text, createdAt, failure, partsToDo };
    });
  }

  #pathOf(version: number): string {
    return this.#context.parts.pathOf(mutationFileName(version));
  }

  #fileOf(entry: MutationFile): Write {
    return {
      path: this.#pathOf(entry.version),
      text: formatMutation(entry, this.#context.schemaVersion.store.schema.timeZone),
    };
  }

  #dequeue(entries: readonly Pending[]): void {
    this.#queue = this.#queue.filter((entry) => !entries.includes(entry));
  }

  /** Its number is taken in the log's turn, so that every part with a lower one is in the table already. */
  async #enqueue(
    { text, plan, schema, recompile }: Mutation,
    hasFile: boolean,
    transition?: Transition,
  ): Promise<Pending> {
    const { log, parts, clock, schemaVersion } = this.#context;
    // A subquery of the plan has seen the table without the mutations that are ahead of it.
    const isCurrent =
      transition ||
      !this.#compile ||
      (!this.hasPending && (schema ?? schemaVersion.store.schema) === schemaVersion.store.schema);
    let entry: Pending | undefined;
    const decide = () => {
      const made = {
        version: parts.takeBlockNumber(),
        text,
        createdAt: clock.now(),
        hasFile,
        transition,
        recompile,
        compiled: isCurrent ? { plan, schemaVersion } : undefined,
      };
      entry = made;
      const applied = (): void => {
        this.#queue.push(made);
        if (hasFile) this.#fileVersions = [...this.#fileVersions, made.version];
      };
      return { writes: hasFile ? [this.#fileOf(made)] : [], applied };
    };
    await log.commit([parts.change(decide)]);
    return entry as Pending;
  }

  async #runThrough(last: Pending, isAwaited: boolean, signal?: AbortSignal): Promise<void> {
    for (let [first] = this.#queue; first && first.version <= last.version; [first] = this.#queue) {
      // One without a file is run by its own caller, whose turn comes.
      if (!isAwaited && (this.#merger.isStopped || !first.hasFile)) return;
      // Parts are read under the latest names, so no part may be written with only some of the renames behind it.
      const batch = this.#queue.slice(0, Math.max(1, this.#queue.findLastIndex(({ displaces }) => displaces) + 1));
      try {
        await this.#runBatch(batch, isAwaited, signal);
      } catch (error) {
        throwIfCancelled(signal);
        if (first.isKilled || (!isAwaited && this.#merger.isStopped)) continue;
        first.failure = { error, at: this.#context.clock.now() };
        throw this.#failureOf(first, messageOf(error), error);
      }
    }
  }

  #failureOf({ version, text, hasFile, isKilled }: Pending, reason: string, cause?: unknown): MergeTreeError {
    const outcome =
      hasFile && !isKilled
        ? `It holds up later ones until it succeeds, or KILL MUTATION removes ${mutationFileName(version)}`
        : 'The table is as it was';
    return new MergeTreeError('UNFINISHED', `The mutation ${text.slice(0, 200)} failed: ${reason}. ${outcome}`, {
      cause,
    });
  }

  async #planOf({ compiled, transition, text, recompile }: Pending): Promise<MutationPlan> {
    if (compiled && (transition || compiled.schemaVersion === this.#context.schemaVersion)) return compiled.plan;
    if (recompile) return recompile();
    if (!this.#compile) throw notSupported('Running a stored mutation without `compileMutation`');
    return this.#compile(text);
  }

  async #runBatch(batch: readonly Pending[], isAwaited: boolean, signal: AbortSignal | undefined): Promise<void> {
    const { transition } = batch[0];
    const plans: VersionedPlan[] = [];
    for (const entry of batch) plans.push({ ...(await this.#planOf(entry)), version: entry.version });
    await unlessCancelled(this.#merger.finishRunning(), signal);
    await mutateParts(this.#context, {
      schemaVersion: transition?.schemaVersion ?? this.#context.schemaVersion,
      displacements: transition?.displacements ?? [],
      settles: transition?.settles ?? [],
      plans,
      partsAtOnce: this.#merger.capacity,
      stopIfUnwanted: () => {
        throwIfCancelled(signal);
        if (batch.some(({ isKilled }) => isKilled) || (!isAwaited && this.#merger.isStopped))
          throw new MergeTreeError('ABORTED', 'The mutation was cancelled');
      },
      decide: () => this.#completion(batch),
    });
    this.#merger.wake();
  }

  /** Writes the files that the batch still lacks, and removes those of the oldest finished mutations. */
  #completion(batch: readonly Pending[]): { writes: Write[]; removals: string[]; applied(): void } {
    const { transition, version } = batch[batch.length - 1];
    const unwritten = batch.filter(({ hasFile }) => !hasFile);
    const versions = [...this.#fileVersions, ...unwritten.map((entry) => entry.version)].sort(
      (left, right) => left - right,
    );
    const keptCount = numberSetting(this.#context.schemaVersion.store.schema, 'finished_mutations_to_keep') || Infinity;
    const spent = versions.filter((each) => each <= version).slice(0, -keptCount);
    return {
      writes: [...unwritten.map((entry) => this.#fileOf(entry)), ...(transition?.writes ?? [])],
      removals: spent.map((each) => this.#pathOf(each)),
      applied: () => {
        this.#fileVersions = versions.filter((each) => !spent.includes(each));
        this.#dequeue(batch);
        transition?.applied();
      },
    };
  }
}
