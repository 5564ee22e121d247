import { inlineExecutor, MergeTreeError, Mutex, mapInBatches, type ReadableFolder, SharedLock } from '@mt/bytes';
import { lazyModule } from '@mt/bytes/internal';
import type { Block } from '@mt/columns';
import type { Condition } from '@mt/index';
import type { Destination } from '@mt/storage';
import { checkTablePart, type PartCheck } from './check.js';
import { systemClock } from './clock.js';
import type { Change } from './commit/commit-log.js';
import type { ReadView, Versioned } from './commit/read-view.js';
import type { TableContext } from './context.js';
import { Mover } from './disks/mover.js';
import { tablePath } from './disks/placement.js';
import { lazily } from './lazily.js';
import { Merger, type OptimizeOptions } from './merges/merger.js';
import type { Mutation, MutationFacts } from './mutations/mutation.js';
import { Mutator } from './mutations/mutator.js';
import type { AlterOptions, Cancellable, MutateOptions, TableOptions } from './options.js';
import type { PartitionCommand, PartitionOwner } from './partitions/commands.js';
import { type DetachedFacts, detachedFacts } from './partitions/detached.js';
import { isSelected, PartitionDraft, type PartSelection } from './partitions/draft.js';
import { type Listing, listTable } from './parts/listing.js';
import { factsOf, type PartFacts } from './parts/part-facts.js';
import { type PartEvent, PartLog, type Rewrite } from './parts/part-log.js';
import { PartSet } from './parts/part-set.js';
import type { TablePart } from './parts/table-part.js';
import { prepareFolder, requireWritable } from './prepare-folder.js';
import { type ReadOptions, readSnapshot } from './scan/read.js';
import type { TableSchema } from './schema.js';
import { newId, type SchemaVersion, schemaVersionOf } from './schema-version.js';
import { type Snapshot, type SnapshotState, snapshotOf } from './snapshot.js';
import type { Blocks, InsertChange, InsertOptions } from './write/insert.js';
import { InsertMemory } from './write/insert-memory.js';
import { throttleInsert } from './write/throttle.js';

const alterSchema = lazyModule(() => import('./alter-schema.js'))('alterSchema');
const requireRoomToMaterialize = lazyModule(() => import('./mutations/index-room.js'))('requireRoomToMaterialize');
const runPartitionCommands = lazyModule(() => import('./partitions/commands.js'))('runPartitionCommands');
const stageInsert = lazyModule(() => import('./write/insert.js'))('stageInsert');

const MAX_RELOADS = 20;

/** The table at one moment. Its parts stay on disk until `letGo`. */
interface HeldState extends Pick<SnapshotState, 'parts' | 'pendingPlans'> {
  readonly schemaVersion: SchemaVersion;
  letGo(): void;
}

/** A MergeTree table. Opening and reading it write nothing. Only one may be open for writing on a folder. */
export class Table {
  readonly #context: TableContext;
  readonly #path: string;
  readonly #listing: Listing;
  readonly #merger: Merger;
  readonly #mutator: Mutator;
  readonly #mover: Mover;
  readonly #memory: InsertMemory;
  /** Shared by all that adds parts, and held alone while all the parts are rewritten for a new schema. */
  readonly #schemaLock = new SharedLock();
  /** Held by all that replaces or removes parts, but for background merges. It is taken after the schema's lock. */
  readonly #mutex = new Mutex();
  /** The writes that `close` waits for. */
  readonly #writes = new Set<Promise<unknown>>();
  readonly #beforeWrite: () => Promise<void>;
  readonly #versions: Versioned<HeldState> = {
    capture: () => this.#capture(this.#context.parts.active),
    release: ({ letGo }) => letGo(),
  };
  #isWriting = false;
  #closing: Promise<void> | undefined;

  private constructor(options: TableOptions, schemaVersion: SchemaVersion, listing: Listing) {
    const { log, path, executor = inlineExecutor, clock = systemClock, onBackgroundError: report = () => {} } = options;
    const events = new PartLog();
    const store = () => this.#context.schemaVersion.store;
    const parts = new PartSet({
      store,
      log,
      events,
      pathOf: (name) => tablePath(path, schemaVersion.placement.firstDisk, name),
      diskOf: (name) => schemaVersion.placement.diskOf(name),
      id: newId(log),
      now: () => clock.now(),
      beforeChange: () => log.preserve(this.#versions),
      report,
    });
    this.#context = { schemaVersion, executor, log, parts, events, clock, report };
    this.#path = path;
    this.#listing = listing;
    this.#beforeWrite = options.beforeWrite ?? (async () => {});
    this.#merger = new Merger(
      this.#context,
      () => this.#mutator.pendingVersions,
      () => this.#mover.wake(),
    );
    this.#mover = new Mover(
      this.#context,
      this.#mutex,
      (part) =>
        this.#merger.isMerging(part) ||
        this.#mutator.pendingVersions.some((version) => version > part.address.dataVersion),
    );
    this.#mutator = new Mutator(this.#context, this.#merger, this.#mutex, options.compileMutation);
    this.#memory = new InsertMemory(this.#context);
  }

  static async open(options: TableOptions): Promise<Table> {
    const schemaVersion = schemaVersionOf(options.log, options.path, options);
    const listing = await listTable(options.log, options.path, schemaVersion);
    const table = new Table(options, schemaVersion, listing);
    await table.#load(listing);
    return table;
  }

  get schema(): TableSchema {
    return this.#context.schemaVersion.store.schema;
  }

  /** The parts being merged or mutated, and the latest changes to parts. */
  get activity(): { readonly rewrites: readonly Rewrite[]; readonly events: readonly PartEvent[] } {
    const { rewrites, past } = this.#context.events;
    return { rewrites: [...rewrites], events: [...past] };
  }

  /** The table as it is, or as a view of its log has it. Release it when done: until then, none of its parts is removed. */
  async snapshot(view?: ReadView): Promise<Snapshot> {
    const { schemaVersion, parts, pendingPlans, letGo } = await this.#hold(view);
    const { clock, log } = this.#context;
    return snapshotOf(
      { parts, pendingPlans, now: clock.now(), hasOtherWriter: log.isReadonly, ...schemaVersion },
      letGo,
    );
  }

  /** The rows of the granules that can match, from a snapshot of its own. The caller filters them, and may keep the blocks. */
  async *read(condition?: Condition, options: ReadOptions = {}): AsyncGenerator<Block> {
    const snapshot = await this.snapshot();
    try {
      yield* readSnapshot(snapshot, condition, options);
    } finally {
      snapshot.release();
    }
  }

  /**
   * Adds all of the rows, durably, or none. The blocks are in ordinary memory, and must not change until this ends.
   * Their columns go by name: a missing one gets its default, and one of another type is cast.
   */
  insert(blocks: Blocks, options: InsertOptions = {}): Promise<void> {
    return this.#write(async () => this.#context.log.commit([await this.#stage(blocks, options)]));
  }

  /** The first half of `insert`. Pass the change to the log's `commit`, with those of other tables, or discard it. */
  stageInsert(blocks: Blocks, options: InsertOptions = {}): Promise<InsertChange> {
    return this.#write(() => this.#stage(blocks, options));
  }

  /** Without options it merges the partition that has the most parts. It resolves to whether it merged anything. */
  optimize(options: OptimizeOptions = {}): Promise<boolean> {
    return this.#change(() =>
      this.#mutex.run(async () => {
        await this.#mutator.catchUp(options.signal);
        return this.#merger.optimize(options);
      }, options.signal),
    );
  }

  /**
   * Changes the rows that the table has now, all at once or not at all. If it does not wait, which by default is while merges
   * are stopped, it resolves once the mutation is durably scheduled.
   */
  mutate(
    mutation: Mutation,
    { wait = !this.#merger.isStopped, signal, memoryLimitBytes }: MutateOptions = {},
  ): Promise<void> {
    const { steps } = mutation.plan;
    return this.#change(async () => {
      const { schemaVersion, parts } = this.#context;
      if (memoryLimitBytes !== undefined && steps.some(({ kind }) => kind === 'materialize'))
        await requireRoomToMaterialize(schemaVersion.store.schema, steps, parts.active, memoryLimitBytes);
      return wait ? this.#mutator.run(mutation, signal) : this.#mutator.schedule(mutation);
    });
  }

  killMutation(version: number): Promise<void> {
    requireWritable(this.#context, this.#listing);
    return this.#mutator.kill(version);
  }

  /** Gives the table a new schema, with the same keys but for columns added to the end of the sorting key. */
  alter(options: AlterOptions): Promise<void> {
    const locks = { schemaLock: this.#schemaLock, mutex: this.#mutex };
    const schemaVersion = schemaVersionOf(this.#context.log, this.#path, options, this.#context.schemaVersion);
    return this.#change(async () => {
      await alterSchema({ context: this.#context, mutator: this.#mutator, ...locks }, schemaVersion, options);
      this.#merger.wake();
    });
  }

  /** Commands on different partitions or parts are committed together. */
  changePartitions(commands: readonly PartitionCommand<Table>[], { signal }: Cancellable = {}): Promise<void> {
    const ownerOf = (table: Table): PartitionOwner => ({ context: table.#context, memory: table.#memory });
    const resolved = commands.map((command) =>
      'table' in command ? { ...command, table: ownerOf(command.table) } : command,
    );
    const receivers = commands.flatMap((command) => (command.kind === 'moveTo' ? command.table : []));
    const concerns = ({ name }: TablePart): boolean => commands.some((command) => isSelected(command, name));
    return this.#change(async () => {
      for (const table of receivers) await table.startBackgroundWork();
      const owner = {};
      const exits: (() => void)[] = [];
      const run = (): Promise<void> => runPartitionCommands(ownerOf(this), resolved, signal);
      try {
        for (const table of [this, ...receivers]) exits.push(await table.#schemaLock.share(owner, signal));
        await this.#mutex.run(() => this.#merger.takeOver(concerns, run), signal);
      } finally {
        for (const leave of exits) leave();
        for (const table of receivers) table.#merger.wake();
      }
    });
  }

  /** Copies and checks the parts in a folder, as of a backup. Pass the change to the log's `commit`, or discard it. */
  stageParts(
    origin: ReadableFolder,
    selections: readonly PartSelection[] = [{}],
    { signal, commitGroup }: Pick<InsertOptions, 'signal' | 'commitGroup'> = {},
  ): Promise<Change> {
    return this.#write(async () => {
      const leave = await this.#schemaLock.share(commitGroup, signal);
      const draft = new PartitionDraft(this.#context, this.#memory, signal);
      const discard = (): Promise<void> => draft.discard().finally(leave);
      await draft.copyIn(origin, selections).catch((error) => discard().then(() => Promise.reject(error)));
      const change = draft.change();
      const apply: Change['apply'] = (remove) => {
        change.apply(remove);
        leave();
        this.#merger.wake();
      };
      return { steps: () => change.steps(), apply, discard };
    });
  }

  /** Moves parts to a disk or a volume of the table's policy, all at once. */
  move(selection: PartSelection, destination: Destination, { signal }: Cancellable = {}): Promise<void> {
    const concerns = ({ name }: TablePart): boolean => isSelected(selection, name);
    const move = (): Promise<void> => this.#mover.move(this.#context.parts.active.filter(concerns), destination);
    return this.#change(() => this.#mutex.run(() => this.#merger.takeOver(concerns, move), signal));
  }

  /** Until `startMoves`, no part is moved in the background. */
  async stopMoves(): Promise<void> {
    await this.#mover.stop();
  }

  startMoves(): void {
    if (this.#closing) return;
    this.#mover.start();
    if (this.#isWriting) this.#mover.wake();
  }

  /** Removes every row, durably and at once. */
  truncate(options: Cancellable = {}): Promise<void> {
    return this.changePartitions([{ kind: 'drop' }], options);
  }

  /** Gives up the merges and the scheduled mutations under way. Until `startMerges`, none starts, and `optimize` fails. */
  stopMerges(): Promise<void> {
    return this.#merger.stop();
  }

  startMerges(): void {
    if (this.#closing) return;
    this.#merger.start();
    const { log, report } = this.#context;
    if (this.#isWriting) this.#mutator.wake();
    else if (this.#mutator.hasPending && !log.isReadonly) this.startBackgroundWork().catch(report);
  }

  /** Until `startTtlMerges`, merges leave expired rows alone. */
  stopTtlMerges(): void {
    this.#merger.ignoresTtl = true;
  }

  startTtlMerges(): void {
    this.#merger.ignoresTtl = false;
    if (this.#isWriting) this.#merger.wake();
  }

  /** Does what the first write would: makes the folder, clears litter and covered parts away, and starts due work. */
  startBackgroundWork(): Promise<void> {
    return this.#write(async () => this.#merger.wake());
  }

  /** Resolves when no mutation, merge or removal is under way or due. */
  async idle(): Promise<void> {
    await this.#mutex.run(() => this.#merger.idle());
    await this.#mover.idle();
    await this.#context.parts.finishRemovals();
  }

  /** The active parts in table order, and then those that await removal. */
  parts(): Promise<PartFacts[]> {
    return this.#withParts(async (parts) => {
      const active = new Set(parts);
      const all = new Set([...active, ...this.#context.parts.inactive]);
      const facts = await mapInBatches([...all], (part) =>
        factsOf(this.#context.schemaVersion, part, active.has(part)),
      );
      return facts.filter(({ active, contents }) => active || contents);
    });
  }

  detachedParts(): Promise<DetachedFacts[]> {
    return detachedFacts(this.#context.schemaVersion);
  }

  mutations(): Promise<MutationFacts[]> {
    return this.#withParts((parts) => this.#mutator.facts(parts));
  }

  /** Reads every byte of each part, and proves its order and its indexes. */
  check(options: PartSelection & { readonly signal?: AbortSignal } = {}): Promise<PartCheck[]> {
    return this.#withParts(async (parts, schema) => {
      const checks: PartCheck[] = [];
      for (const part of parts)
        if (isSelected(options, part.name)) checks.push(await checkTablePart(schema, part, options.signal));
      return checks;
    });
  }

  /** Waits for the writes and mutations under way, and for due merges where a partition has over 50 parts. Other merges are given up. */
  close(): Promise<void> {
    this.#closing ??= (async () => {
      await Promise.allSettled([...this.#writes]);
      await this.#mover.stop();
      if (this.#isWriting) await this.#mutex.run(() => this.#merger.close());
      await this.#context.parts.finishRemovals(true);
    })();
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #requireOpen(): void {
    if (this.#closing)
      throw new MergeTreeError(
        'TABLE_IS_DROPPED',
        `The table in ${this.#context.schemaVersion.store.folder.location} is closed`,
      );
  }

  #load(listing: Listing): Promise<readonly TablePart[]> {
    this.#mutator.load(listing);
    return this.#context.parts.load(listing);
  }

  #capture(parts: readonly TablePart[]): HeldState {
    const { schemaVersion, parts: set } = this.#context;
    return { schemaVersion, parts, pendingPlans: this.#mutator.pendingPlans(), letGo: set.hold(parts) };
  }

  /** A read-only log sees no commits, and so its views keep nothing. */
  async #hold(view?: ReadView): Promise<HeldState> {
    this.#requireOpen();
    const { log, parts: set } = this.#context;
    if (log.isReadonly) return this.#capture(await this.#reload());
    const state = view?.stateOf(this.#versions);
    return state ? { ...state, letGo: set.hold(state.parts) } : this.#capture(set.active);
  }

  async #withParts<Result>(
    work: (parts: readonly TablePart[], schema: TableSchema) => Promise<Result>,
  ): Promise<Result> {
    const { schemaVersion, parts, letGo } = await this.#hold();
    return work(parts, schemaVersion.store.schema).finally(letGo);
  }

  /** Lists the parts beside a live writer, and again if one is gone before it can be opened. */
  async #reload(): Promise<readonly TablePart[]> {
    const hasVanished = (part: TablePart): Promise<boolean> =>
      part.granules().then(
        () => false,
        async () => !(await part.folder.status('')),
      );
    for (let attempt = 1; ; attempt++) {
      const parts = await this.#load(await listTable(this.#context.log, this.#path, this.#context.schemaVersion));
      if (attempt === MAX_RELOADS || !(await Promise.all(parts.map(hasVanished))).includes(true)) return parts;
    }
  }

  async #write<Result>(work: () => Promise<Result>): Promise<Result> {
    this.#requireOpen();
    requireWritable(this.#context, this.#listing);
    const writing = this.#beforeWrite()
      .then(() => this.#prepare())
      .then(() => this.#context.log.retryCleanUps())
      .then(work);
    this.#writes.add(writing);
    return writing.finally(() => this.#writes.delete(writing));
  }

  /** A write that replaces parts ends when those that no one reads are gone. */
  #change<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.#write(() => work().finally(() => this.#context.parts.finishRemovals()));
  }

  async #stage(blocks: Blocks, options: InsertOptions): Promise<InsertChange> {
    await throttleInsert(this.#context);
    const leave = await this.#schemaLock.share(options.commitGroup, options.signal);
    const change = await stageInsert(this.#context, this.#memory, blocks, options).catch((error) => {
      leave();
      throw error;
    });
    return {
      steps: () => {
        if (this.#closing && this.#writes.size === 0) this.#requireOpen();
        return change.steps();
      },
      apply: (remove) => {
        change.apply(remove);
        leave();
        this.#merger.wake();
      },
      discard: () => change.discard().finally(leave),
      repeats: change.repeats,
    };
  }

  readonly #prepare = lazily(async () => {
    await prepareFolder(this.#context, this.#listing);
    await this.#memory.load();
    this.#isWriting = true;
    if (this.#mutator.hasPending) this.#mutator.wake();
  });
}
