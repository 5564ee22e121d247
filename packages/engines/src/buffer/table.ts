// The Buffer engine holds inserts in memory, and passes them on to another table when they are many or old.

import { MergeTreeError, Mutex } from '@mt/bytes';
import { type Block, byteSize, copyColumn } from '@mt/columns';
import {
  displayName,
  type EngineMethods,
  engineCall,
  isStored,
  type KnownTable,
  type OpenTable,
  type QualifiedName,
  relationColumns,
  type TableColumn,
  type TableContext,
  withEngineArguments,
} from '@mt/database';
import { blocksRelation, type TableSource } from '@mt/query';
import { literal, type Optimize } from '@mt/sql';
import type { Change } from '@mt/table';
import { converterTo } from '../shared/onward.js';
import { requirePlainOptimize } from '../shared/plain-optimize.js';
import { type BufferOptions, optionsOf } from './options.js';

const CHECK_MILLISECONDS = 1000;

const bytesOf = ({ columns }: Block): number => columns.reduce((total, column) => total + byteSize(column), 0);

class BufferTable implements OpenTable {
  readonly columns: readonly TableColumn[];
  readonly isFacade = true;
  readonly #name: QualifiedName;
  readonly #identity: Pick<KnownTable, 'name' | 'definition'>;
  readonly #options: BufferOptions;
  readonly #context: TableContext;
  /** Replaced and never changed, so that each scan has a snapshot. */
  #blocks: readonly Block[] = [];
  #rowCount = 0;
  #sizeBytes = 0;
  #firstWriteMs = 0;
  readonly #mutex = new Mutex();
  #cancelAlarm: (() => void) | undefined;
  #cancelExitFlush: (() => void) | undefined;
  #isClosed = false;

  constructor(
    identity: Pick<KnownTable, 'name' | 'definition'>,
    columns: readonly TableColumn[],
    options: BufferOptions,
    context: TableContext,
  ) {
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
  async source(outer: TableContext): Promise<TableSource> {
    const { destination } = this.#options;
    const columns = relationColumns(this.columns);
    const blocks = outer.snapshot?.stateOf(this) ?? this.#blocks;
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

  async stageInsert(blocks: AsyncIterable<Block>, context: TableContext): Promise<Change | Change[]> {
    const [, maxRows, maxBytes] = this.#options.max;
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
    const { destination } = this.#options;
    const known = hadRows && destination ? await this.#context.tables.find(destination) : undefined;
    await (await known?.opened())?.flush?.();
  }

  optimize(statement: Optimize): Promise<void> {
    requirePlainOptimize(statement);
    return this.flush();
  }

  truncate(): Promise<void> {
    return this.#mutex.run(async () => this.#hold([]));
  }

  async totals(): Promise<{ rowCount: number; sizeBytes: number }> {
    return { rowCount: this.#rowCount, sizeBytes: this.#sizeBytes };
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#flush(this.#context).catch(this.#context.services.onBackgroundError);
    this.#hold([]);
  }

  #hold(blocks: readonly Block[]): void {
    const { clock, host, log, onBackgroundError } = this.#context.services;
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
    this.#cancelExitFlush ??= host.beforeExit?.(() => this.flush().catch(onBackgroundError));
    this.#cancelAlarm ??= clock.setAlarm(CHECK_MILLISECONDS, async () => {
      if (this.#isDue(0, 0, this.#options.background)) await this.#flush(this.#context).catch(onBackgroundError);
      this.#cancelAlarm = undefined;
      this.#hold(this.#blocks);
    });
  }

  /** Whether all of the least amounts would be passed, or one of the most. */
  #isDue(addedRows: number, addedBytes: number, limits: readonly number[] = []): boolean {
    const { min, max } = this.#options;
    const seconds = Math.floor((this.#context.services.clock.now() - this.#firstWriteMs) / 1000);
    const amounts = [seconds, this.#rowCount + addedRows, this.#sizeBytes + addedBytes];
    return (
      amounts.every((amount, place) => amount > min[place]) ||
      amounts.some((amount, place) => amount > max[place] || amount > (limits[place] || Infinity))
    );
  }

  /** The rows are many statements', so no one statement's settings apply to them. */
  async #flush(cause: TableContext): Promise<void> {
    // This fails a flush that leads back to the table, which would wait for its own turn.
    cause.through(this.#name);
    const context = cause.inBackground(this.#name.database);
    await this.#mutex.run(async () => {
      const blocks = this.#blocks;
      if (blocks.length === 0) return;
      const release: Change = {
        steps: () => ({ renames: [], removals: [] }),
        apply: () => this.#hold(this.#blocks.slice(blocks.length)),
        async discard() {},
      };
      await this.#context.services.log.commit([...(await this.#stageOnward(blocks, context)), release]);
    });
  }

  /** By the destination's name for it, each column that has been renamed on one side only. */
  async #ownNames(context: TableContext): Promise<ReadonlyMap<string, string>> {
    const { destination } = this.#options;
    return destination ? context.tables.renamedColumns(this.#identity, destination) : new Map();
  }

  /** Columns go by name, and those that the destination lacks are left out. */
  async #stageOnward(first: readonly Block[], outer: TableContext, rest?: AsyncIterator<Block>): Promise<Change[]> {
    const context = outer.through(this.#name);
    const { destination } = this.#options;
    if (!destination) {
      while (rest && !(await rest.next()).done);
      return [];
    }
    const target = await context.withAllRights().tables.open(destination);
    const own = this.columns.filter(isStored);
    const ownNames = await this.#ownNames(context);
    const ownName = (name: string): string => ownNames.get(name) ?? name;
    const fields = target.columns.filter(
      (column) => isStored(column) && own.some(({ name }) => name === ownName(column.name)),
    );
    const converted = converterTo(fields, own, ownName, context);
    async function* blocks(): AsyncGenerator<Block> {
      for (const block of first) yield converted(block);
      if (rest) for await (const block of { [Symbol.asyncIterator]: () => rest }) yield converted(block);
    }
    return context.tables.stageInsert(destination, blocks());
  }
}

export const bufferEngine: EngineMethods = {
  async inferColumns(definition, context) {
    const { destination } = await optionsOf(engineCall(definition).args, context);
    return destination ? (await context.tables.open(destination)).columns.filter(isStored) : [];
  },
  async prepare(definition, context) {
    const { args } = engineCall(definition);
    const { destination = { database: '', name: '' } } = await optionsOf(args, context);
    return withEngineArguments(definition, [
      literal(destination.database),
      literal(destination.name),
      ...args.slice(2),
    ]);
  },
  open: async ({ name, definition, columns, args, context }) =>
    new BufferTable({ name, definition }, columns, await optionsOf(args, context), context),
};
