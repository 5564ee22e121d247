import { allEnded, type Executor, inlineExecutor, MergeTreeError, notSupported, type Portable } from '@mt/bytes';
import { containsType } from '@mt/columns';
import { lazily } from './caching.js';
import { checkTablePart, type PartCheck } from './check.js';
import type { Change, CommitLog } from './commit/commit-log.js';
import type { TableContext } from './context.js';
import { Merger, type OptimizeOptions } from './merges/merger.js';
import { type Listing, listTable } from './parts/listing.js';
import { factsOf, type PartFacts } from './parts/part-facts.js';
import { PartSet } from './parts/part-set.js';
import type { TablePart } from './parts/table-part.js';
import type { TableSchema } from './schema.js';
import { type Snapshot, snapshotOf } from './snapshot.js';
import { type Blocks, type InsertOptions, stageInsert } from './write/insert.js';

const MOST_RELOADS = 20;

export interface TableOptions {
  /** The log of the data root. If it is read-only, so is the table, which then lists its parts for each snapshot. */
  readonly log: CommitLog;
  /** The table's folder, from the data root. It need not exist until the table is written to. */
  readonly path: string;
  readonly schema: TableSchema;
  /** How another thread makes the same schema. With it, and a portable folder, large work goes to the executor. */
  readonly portableSchema?: Portable<TableSchema>;
  readonly executor?: Executor;
  /** Like `Date.now`. */
  readonly now?: () => number;
  /** Is told when a background merge or a removal fails. The table stays sound, and tries again later. */
  readonly onBackgroundError?: (error: unknown) => void;
}

/** Tells apart the tables of this thread, even if their logs were given the same randomness. */
let tablesOpened = 0;

/** A MergeTree table. Opening and reading it write nothing. Only one may be open for writing on a folder. */
export class Table {
  readonly schema: TableSchema;
  readonly #context: TableContext;
  readonly #path: string;
  readonly #listing: Listing;
  readonly #merger: Merger;
  /** The writes that `close` waits for. */
  readonly #writes = new Set<Promise<unknown>>();
  #isWriting = false;
  #closing: Promise<void> | undefined;

  private constructor(options: TableOptions, listing: Listing) {
    const {
      log,
      path,
      schema,
      portableSchema,
      executor = inlineExecutor,
      now = Date.now,
      onBackgroundError: report = () => {},
    } = options;
    const home = { folder: log.root.at(path), schema };
    const id = `${log.uniqueName()}t${++tablesOpened}`;
    const folder = portableSchema && home.folder.portable;
    const recipe = folder && portableSchema && { id, folder, schema: portableSchema };
    const parts = new PartSet({ home, log, path, id, now, report });
    this.schema = schema;
    this.#context = { home, recipe, executor, log, parts, now, report };
    this.#path = path;
    this.#listing = listing;
    this.#merger = new Merger(this.#context);
  }

  static async open(options: TableOptions): Promise<Table> {
    const listing = await listTable(options.log, options.path);
    const table = new Table(options, listing);
    await table.#context.parts.load(listing);
    return table;
  }

  /** Release it when done: until then, none of its parts is removed. */
  async snapshot(): Promise<Snapshot> {
    const { home, recipe } = this.#context;
    const { parts, letGo } = await this.#hold();
    return snapshotOf(home, recipe, parts, letGo);
  }

  /**
   * Adds all of the rows, durably, or none. The blocks are in ordinary memory, and must not change until this ends.
   * Their columns go by name: a missing one gets its default, and one of another type is cast.
   */
  insert(blocks: Blocks, options: InsertOptions = {}): Promise<void> {
    return this.#write(async () => this.#context.log.commit([await this.#stage(blocks, options)]));
  }

  /** The first half of `insert`. Pass the change to the log's `commit`, with those of other tables, or discard it. */
  stageInsert(blocks: Blocks, options: InsertOptions = {}): Promise<Change> {
    return this.#write(() => this.#stage(blocks, options));
  }

  /** Without options it merges the partition that has the most parts. It resolves to whether it merged anything. */
  optimize(options: OptimizeOptions = {}): Promise<boolean> {
    return this.#write(async () => {
      const hasMerged = await this.#merger.optimize(options);
      await this.#context.parts.finishRemovals();
      return hasMerged;
    });
  }

  /** Removes every row, durably and at once. */
  truncate(): Promise<void> {
    return this.#write(async () => {
      await this.#context.log.commit([this.#context.parts.truncation()]);
      await this.#context.parts.finishRemovals();
    });
  }

  /** Gives up the merges under way. Until `startMerges`, none starts, and `optimize` fails. */
  stopMerges(): Promise<void> {
    return this.#merger.stop();
  }

  startMerges(): void {
    if (this.#closing) return;
    this.#merger.start();
    if (this.#isWriting) this.#merger.wake();
  }

  /** Does what the first write would: makes the folder, clears litter and covered parts away, and starts due merges. */
  startBackgroundWork(): Promise<void> {
    return this.#write(async () => this.#merger.wake());
  }

  /** Resolves when no merge or removal is under way or due. */
  async idle(): Promise<void> {
    await this.#merger.idle();
    await this.#context.parts.finishRemovals();
  }

  /** The active parts in table order, and then those that await removal. */
  async parts(): Promise<PartFacts[]> {
    const { parts, letGo } = await this.#hold();
    const inactive = [...this.#context.parts.inactive];
    try {
      const facts = await allEnded([
        ...parts.map((part) => factsOf(part, true)),
        ...inactive.map((part) => factsOf(part, false)),
      ]);
      return facts.filter(({ active, contents }) => active || contents);
    } finally {
      letGo();
    }
  }

  /** Reads every byte of each part, and proves its order and its indexes. */
  async check(options: { partitionId?: string; partName?: string; signal?: AbortSignal } = {}): Promise<PartCheck[]> {
    const { parts, letGo } = await this.#hold();
    try {
      const checks: PartCheck[] = [];
      for (const part of parts) {
        const { name, partitionId } = part.address;
        if ((options.partitionId ?? partitionId) !== partitionId || (options.partName ?? name) !== name) continue;
        checks.push(await checkTablePart(this.schema, part, options.signal));
      }
      return checks;
    } finally {
      letGo();
    }
  }

  /** Waits for the writes under way, and for due merges where a partition has over 50 parts. Other merges are given up. */
  close(): Promise<void> {
    this.#closing ??= (async () => {
      await Promise.allSettled([...this.#writes]);
      if (this.#isWriting) await this.#merger.close();
      await this.#context.parts.finishRemovals(true);
    })();
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #requireOpen(): void {
    if (this.#closing)
      throw new MergeTreeError('TABLE_IS_DROPPED', `The table in ${this.#context.home.folder.location} is closed`);
  }

  async #hold(): Promise<{ parts: readonly TablePart[]; letGo: () => void }> {
    this.#requireOpen();
    const { log, parts: set } = this.#context;
    const parts = log.isReadonly ? await this.#reload() : set.active;
    return { parts, letGo: set.hold(parts) };
  }

  /** Lists the parts beside a live writer, and again if one is gone before it can be opened. */
  async #reload(): Promise<readonly TablePart[]> {
    const { log, parts: set } = this.#context;
    const hasVanished = (part: TablePart): Promise<boolean> =>
      part.granules().then(
        () => false,
        async () => !(await part.folder.status('')),
      );
    for (let attempt = 1; ; attempt++) {
      const parts = await set.load(await listTable(log, this.#path));
      if (attempt === MOST_RELOADS || !(await Promise.all(parts.map(hasVanished))).includes(true)) return parts;
    }
  }

  #requireWritable(): void {
    const { home, log } = this.#context;
    const { engine = 'MergeTree', columns } = this.schema;
    if (log.isReadonly) throw new MergeTreeError('READONLY', `${log.root.location} is open for reading only`);
    if (engine !== 'MergeTree') throw notSupported(`Writing to a table of the engine ${engine}`);
    if (this.#listing.formatVersion === 0)
      throw notSupported(`Writing to ${home.folder.location}, a table of the old engine syntax,`);
    const foreign = columns.find(({ type }) => containsType(type, ({ kind }) => kind === 'Unsupported'));
    if (foreign) throw notSupported(`Writing to a table with the column ${foreign.name} ${foreign.type.name}`);
  }

  async #write<Result>(work: () => Promise<Result>): Promise<Result> {
    this.#requireOpen();
    this.#requireWritable();
    const writing = this.#prepareFolder().then(work);
    this.#writes.add(writing);
    return writing.finally(() => this.#writes.delete(writing));
  }

  async #stage(blocks: Blocks, options: InsertOptions): Promise<Change> {
    const change = await stageInsert(this.#context, blocks, options);
    return {
      ...change,
      steps: () => {
        if (this.#closing && this.#writes.size === 0) this.#requireOpen();
        return change.steps();
      },
      apply: (remove) => {
        change.apply(remove);
        this.#merger.wake();
      },
    };
  }

  readonly #prepareFolder = lazily(async () => {
    const { home, log, parts } = this.#context;
    await home.folder.makeFolder('');
    // What is found here may be the unsynced work of a process that died, and new parts will depend on it.
    const names = this.#path.split('/').filter(Boolean);
    if (log.syncs) await allEnded(['', ...names].map((_, depth) => log.root.sync(names.slice(0, depth).join('/'))));
    await log.settle();
    for (const name of this.#listing.litter) await home.folder.remove(name);
    await parts.retireCovered();
    this.#isWriting = true;
  });
}
