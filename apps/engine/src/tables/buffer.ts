// The Buffer engine holds inserts in memory, and passes them on to another table when they are many or old.
import { MergeTreeError, Mutex } from '@mt/bytes';
import { type Block, byteSize, copyColumn, makeCast } from '@mt/columns';
import { inArena } from '@mt/columns/internal';
import { blocksRelation, type TableSource } from '@mt/query';
import { analyzeConstant } from '@mt/query/internal';
import type { Expression } from '@mt/sql';
import { literal } from '@mt/sql/internal';
import type { Change } from '@mt/table';
import { beforeExit } from '../before-exit.js';
import type { TableEntry } from '../catalog/entry.js';
import type { Follower } from '../catalog/followed-renames.js';
import { stageBlocks } from '../insert/insert.js';
import { openTarget } from '../insert/target.js';
import { backgroundContext, StatementContext } from '../statement-context.js';
import { analyzeColumns, isStored, relationColumns, type TableColumn } from './columns.js';
import { checkClauses, engineCall, textOf, withEngineArguments } from './engine-clause.js';
import { displayName, type OpenTable, type QualifiedName, type TableEngine } from './table-engine.js';

/** Seconds since the oldest row came, rows, and bytes. */
type Amounts = readonly [seconds: number, rows: number, bytes: number];

interface BufferOptions {
  /** Without one, rows are dropped in place of being passed on. */
  readonly destination?: QualifiedName;
  readonly least: Amounts;
  readonly most: Amounts;
  /** More limits, for the background alone. 0 is none. */
  readonly background: Amounts;
}

const CHECK_MILLISECONDS = 1000;

async function numberOf(node: Expression, context: StatementContext): Promise<number> {
  const { value } = await analyzeConstant(node, context);
  if ((typeof value === 'number' || typeof value === 'bigint') && value >= 0) return Math.floor(Number(value));
  throw new MergeTreeError('BAD_ARGUMENTS', 'Each threshold of Buffer must be a number from 0 up');
}

/** `Buffer(database, table, layers, min_time, max_time, min_rows, max_rows, min_bytes, max_bytes [, flush_time [, flush_rows [, flush_bytes]]])` */
async function optionsOf(args: readonly Expression[], context: StatementContext): Promise<BufferOptions> {
  const database = await textOf(args[0], context);
  const name = await textOf(args[1], context);
  const numbers: number[] = [];
  for (const node of args.slice(2)) numbers.push(await numberOf(node, context));
  const at = (...places: number[]): Amounts => places.map((place) => numbers[place] ?? 0) as unknown as Amounts;
  const destination = name === '' ? undefined : { database: database || context.database, name };
  return { destination, least: at(1, 3, 5), most: at(2, 4, 6), background: at(7, 8, 9) };
}

const bytesOf = ({ columns }: Block): number => columns.reduce((total, column) => total + byteSize(column), 0);

class BufferTable implements OpenTable {
  readonly columns: readonly TableColumn[];
  readonly isFacade = true;
  readonly #name: QualifiedName;
  readonly #identity: Follower;
  readonly #options: BufferOptions;
  readonly #context: StatementContext;
  /** Replaced and never changed, so that each scan has a snapshot. */
  #blocks: readonly Block[] = [];
  #rowCount = 0;
  #sizeBytes = 0;
  #firstWriteMs = 0;
  readonly #mutex = new Mutex();
  #cancelAlarm: (() => void) | undefined;
  #cancelExitFlush: (() => void) | undefined;
  #isClosed = false;

  constructor(identity: Follower, columns: readonly TableColumn[], options: BufferOptions, context: StatementContext) {
    this.columns = columns;
    this.#name = identity.name;
    this.#identity = identity;
    this.#options = options;
    this.#context = context;
  }

  capture(): readonly Block[] {
    return this.#blocks;
  }

  /** A flush is one commit, so in a snapshot each row is in exactly one of the two tables. */
  async source(outer: StatementContext): Promise<TableSource> {
    const { destination } = this.#options;
    const columns = relationColumns(this.columns);
    const blocks = outer.run.snapshot?.stateOf(this) ?? this.#blocks;
    const held: TableSource = { kind: 'relation', relation: blocksRelation(columns, () => blocks) };
    if (!destination) return held;
    const stored = await outer.through(this.#name).table(destination);
    const names = new Map([...(await this.#ownNames(outer))].map(([theirs, own]) => [own, theirs]));
    return {
      kind: 'union',
      columns,
      members: [
        { source: stored, names },
        { source: held, isWhole: true },
      ],
    };
  }

  async stageInsert(blocks: AsyncIterable<Block>, context: StatementContext): Promise<Change | Change[]> {
    const [, maxRows, maxBytes] = this.#options.most;
    // Rows that no flush could place are refused now.
    await this.#ownNames(context);
    const rest = blocks[Symbol.asyncIterator]();
    const added: Block[] = [];
    let rowCount = 0;
    let sizeBytes = 0;
    for (let next = await rest.next(); !next.done; next = await rest.next()) {
      added.push({ ...next.value, columns: next.value.columns.map((column) => copyColumn(column)) });
      rowCount += next.value.rowCount;
      sizeBytes += bytesOf(next.value);
      // An insert that could never fit goes straight through.
      if (rowCount > maxRows || sizeBytes > maxBytes)
        return this.#stageOnward(added, context, rest).finally(() => rest.return?.());
    }
    if (this.#isDue(rowCount, sizeBytes)) await this.#flush(context);
    return {
      steps: () => {
        if (this.#isClosed)
          throw new MergeTreeError('ABORTED', `${displayName(this.#name)} was altered or dropped during the statement`);
        return { renames: [], removals: [] };
      },
      apply: () => this.#hold([...this.#blocks, ...added.filter((block) => block.rowCount > 0)]),
      async discard() {},
    };
  }

  /** Also flushes the tables that the rows reach, as those may be Buffers too. */
  async flush(): Promise<void> {
    const hadRows = this.#rowCount > 0;
    await this.#flush(this.#context);
    if (hadRows) await (await (await this.#destination(this.#context))?.opened())?.flush?.();
  }

  truncate(): Promise<void> {
    return this.#mutex.run(async () => this.#hold([]));
  }

  async totals(): Promise<{ rowCount: number; sizeBytes: number }> {
    return { rowCount: this.#rowCount, sizeBytes: this.#sizeBytes };
  }

  async unread(): Promise<void> {}

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#flush(this.#context).catch(this.#context.instance.onBackgroundError);
    this.#hold([]);
  }

  #hold(blocks: readonly Block[]): void {
    const { clock, log, onBackgroundError } = this.#context.instance;
    log.preserve(this);
    const isLonger = blocks.length > 0 && blocks[0] === this.#blocks[0];
    if (!isLonger) [this.#rowCount, this.#sizeBytes, this.#firstWriteMs] = [0, 0, clock.now()];
    for (const block of isLonger ? blocks.slice(this.#blocks.length) : blocks) {
      this.#rowCount += block.rowCount;
      this.#sizeBytes += bytesOf(block);
    }
    this.#blocks = blocks;
    if (blocks.length === 0) {
      this.#cancelAlarm?.();
      this.#cancelAlarm = undefined;
      this.#cancelExitFlush?.();
      this.#cancelExitFlush = undefined;
      return;
    }
    this.#cancelExitFlush ??= beforeExit(() => this.flush().catch(onBackgroundError));
    this.#cancelAlarm ??= clock.setAlarm(CHECK_MILLISECONDS, async () => {
      if (this.#isDue(0, 0, this.#options.background)) await this.#flush(this.#context).catch(onBackgroundError);
      this.#cancelAlarm = undefined;
      this.#hold(this.#blocks);
    });
  }

  /** Whether all of the least amounts would be passed, or one of the most. */
  #isDue(addedRows: number, addedBytes: number, limits: readonly number[] = []): boolean {
    const { least, most } = this.#options;
    const seconds = Math.floor((this.#context.instance.now() - this.#firstWriteMs) / 1000);
    const amounts = [seconds, this.#rowCount + addedRows, this.#sizeBytes + addedBytes];
    return (
      amounts.every((amount, place) => amount > least[place]) ||
      amounts.some((amount, place) => amount > most[place] || amount > (limits[place] || Infinity))
    );
  }

  /** The rows are many statements', so no one statement's settings apply to them. */
  async #flush(cause: StatementContext): Promise<void> {
    // This fails a flush that leads back to the table, which would wait for its own turn.
    cause.through(this.#name);
    const context = new StatementContext({
      ...backgroundContext(cause.instance, this.#name.database).run,
      passed: cause.run.passed,
    });
    await this.#mutex.run(async () => {
      const blocks = this.#blocks;
      if (blocks.length === 0) return;
      const release: Change = {
        steps: () => ({ renames: [], removals: [] }),
        apply: () => this.#hold(this.#blocks.slice(blocks.length)),
        async discard() {},
      };
      await this.#context.instance.log.commit([...(await this.#stageOnward(blocks, context)), release]);
    });
  }

  async #destination(context: StatementContext): Promise<TableEntry | undefined> {
    const { destination } = this.#options;
    return destination && context.entry(destination);
  }

  /** By the destination's name for it, each column that has been renamed on one side only. */
  async #ownNames(context: StatementContext): Promise<ReadonlyMap<string, string>> {
    const { catalog } = context.instance;
    const { destination } = this.#options;
    if (!destination || (await catalog.renames.isEmpty())) return new Map();
    if (!(await context.findEntry(destination))) return new Map();
    const { columns } = await context.openTable(destination);
    return catalog.renames.givenNames(this.#identity, this.columns.filter(isStored), columns);
  }

  /** Columns go by name, and those that the destination lacks are left out. */
  async #stageOnward(first: readonly Block[], outer: StatementContext, rest?: AsyncIterator<Block>): Promise<Change[]> {
    const context = outer.through(this.#name);
    const entry = await this.#destination(context);
    if (!entry) {
      while (rest && !(await rest.next()).done);
      return [];
    }
    const target = await openTarget(entry, context);
    const own = this.columns.filter(isStored);
    const ownNames = await this.#ownNames(context);
    const placeOf = (name: string): number => own.findIndex((column) => column.name === (ownNames.get(name) ?? name));
    const fields = target.table.columns.filter((column) => isStored(column) && placeOf(column.name) >= 0);
    const casts = fields.map(({ name, type }) => {
      const place = placeOf(name);
      const cast = makeCast(own[place].type, type, { timeZone: context.timeZone, checksRange: true });
      return ({ columns }: Block) => inArena(undefined, (arena) => cast(columns[place], arena));
    });
    const converted = (block: Block): Block => ({
      rowCount: block.rowCount,
      fields,
      columns: casts.map((cast) => cast(block)),
    });
    async function* blocks(): AsyncGenerator<Block> {
      for (const block of first) yield converted(block);
      if (rest) for await (const block of { [Symbol.asyncIterator]: () => rest }) yield converted(block);
    }
    return stageBlocks(target, blocks(), context);
  }
}

const ALLOWED = { argumentCounts: [9, 12] } as const;

export const bufferEngine: TableEngine = {
  matches: (name) => name === 'Buffer',
  async inferColumns(definition, context) {
    checkClauses(definition, ALLOWED);
    const { destination } = await optionsOf(engineCall(definition).args, context);
    return destination ? (await context.openTable(destination)).columns.filter(isStored) : [];
  },
  async prepare(definition, context) {
    checkClauses(definition, ALLOWED);
    const { args } = engineCall(definition);
    const { destination = { database: '', name: '' } } = await optionsOf(args, context);
    return withEngineArguments(definition, [
      literal(destination.database),
      literal(destination.name),
      ...args.slice(2),
    ]);
  },
  open: async ({ name, definition, context }) =>
    new BufferTable(
      { name, definition },
      await analyzeColumns(definition.columns, context),
      await optionsOf(engineCall(definition).args, context),
      context,
    ),
};
