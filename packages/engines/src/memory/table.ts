// The engines that keep nothing on disk: Memory holds its rows until the database closes, and Null drops them.

import { inlineExecutor, MergeTreeError, type ReadableFolder } from '@mt/bytes';
import type { Block, Field } from '@mt/columns';
import {
  type Alteration,
  alterDefinition,
  analyzeColumns,
  type EngineMethods,
  engineNameOf,
  isStored,
  normalizeColumns,
  type OpenTable,
  type QualifiedName,
  refuseUnfit,
  relationColumns,
  suitsAnyEngine,
  type TableColumn,
  type TableContext,
  type TableToOpen,
} from '@mt/database';
import type { TableSource } from '@mt/query';
import type { AlterCommand } from '@mt/sql';
import type { Change, CommitLog, TableFile } from '@mt/table';
import { nativeBlocks } from '../shared/frames.js';
import { KeptBlocks, totalsOf } from '../shared/kept-blocks.js';
import { rowChanger } from '../shared/row-changes.js';
import { memoryFiles } from './backup.js';
import { blockConverter } from './convert.js';
import { copyForThreads, memoryRelation } from './relation.js';

const altered = (): MergeTreeError =>
  new MergeTreeError('ABORTED', 'The table was altered during the statement. Run it again');

const isRowChange = (command: AlterCommand): boolean =>
  (command.kind === 'update' || command.kind === 'delete') && !command.partition;

class MemoryTable implements OpenTable {
  columns: readonly TableColumn[];
  readonly #name: QualifiedName;
  readonly #engineName: string;
  readonly #keepsRows: boolean;
  /** Replaced and never changed, so that each scan has a snapshot. */
  #blocks: readonly Block[] = [];
  #shapeCount = 0;
  readonly #log: CommitLog;

  constructor({ name, definition, columns, context }: TableToOpen, keepsRows: boolean) {
    this.columns = columns;
    this.#name = name;
    this.#engineName = engineNameOf(definition);
    this.#log = context.services.log;
    this.#keepsRows = keepsRows;
  }

  async alter({ definition: old, commands: given, store }: Alteration, context: TableContext): Promise<void> {
    refuseUnfit(this.#engineName, given, (command) => suitsAnyEngine(command) || isRowChange(command));
    const { definition: altered, commands } = alterDefinition(old, given);
    const definition = { ...altered, columns: await normalizeColumns(altered.columns, context, old.columns) };
    const columns = await analyzeColumns(definition.columns, context);
    const convert = blockConverter(old, commands, columns, context);
    const changeRows = await rowChanger(this.#name, commands, columns, context);
    // A conversion that fails must do so before the definition is stored.
    const converted = new Map(this.#blocks.map((block) => [block, changeRows(convert(block))]));
    await store(definition, () =>
      this.#reshape(columns, (block) => converted.get(block) ?? changeRows(convert(block))),
    );
  }

  async mutate(commands: readonly AlterCommand[], context: TableContext): Promise<void> {
    refuseUnfit(this.#engineName, commands, isRowChange);
    this.#reshape(this.columns, await rowChanger(this.#name, commands, this.columns, context));
  }

  #reshape(columns: readonly TableColumn[], convert: (block: Block) => Block): void {
    this.#log.preserve(this);
    this.#blocks = this.#blocks.map(convert).filter(({ rowCount }) => rowCount > 0);
    if (
      columns.length !== this.columns.length ||
      columns.some(({ name, type }, at) => name !== this.columns[at].name || type.name !== this.columns[at].type.name)
    )
      this.#shapeCount++;
    this.columns = columns;
  }

  capture(): { columns: readonly TableColumn[]; blocks: readonly Block[] } {
    return { columns: this.columns, blocks: this.#blocks };
  }

  source({ snapshot }: TableContext): TableSource {
    const { columns, blocks } = snapshot?.stateOf(this) ?? this.capture();
    return { kind: 'relation', relation: memoryRelation(relationColumns(columns), blocks) };
  }

  /** Gives a function that fails once the columns have changed. */
  #shapeGuard(): () => void {
    const shapeCount = this.#shapeCount;
    return () => {
      if (shapeCount !== this.#shapeCount) throw altered();
    };
  }

  async stageInsert(blocks: AsyncIterable<Block>, context: TableContext): Promise<Change> {
    const added = new KeptBlocks(context.memoryLimitBytes);
    const requireShape = this.#shapeGuard();
    for await (const block of blocks) {
      const stored = this.columns.filter(isStored);
      const fits = (field: Field, position: number): boolean =>
        field.name === block.fields[position]?.name && field.type.name === block.fields[position].type.name;
      if (stored.length !== block.fields.length || !stored.every(fits)) throw altered();
      if (this.#keepsRows) added.add(block, context.executor === inlineExecutor ? undefined : copyForThreads);
    }
    return {
      steps() {
        requireShape();
        return { renames: [], removals: [] };
      },
      apply: () => {
        this.#log.preserve(this);
        this.#blocks = this.#blocks.concat(added.blocks);
      },
      async discard() {},
    };
  }

  backUp(_: unknown, context: TableContext): Promise<TableFile[]> {
    return memoryFiles(context.snapshot?.stateOf(this) ?? this.capture(), context);
  }

  async stageRestore(origin: ReadableFolder, _: unknown, context: TableContext): Promise<Change> {
    const file = await origin.open('data.bin');
    return this.stageInsert(nativeBlocks(file, this.columns, context), context).finally(() => file.close());
  }

  async truncate(): Promise<void> {
    this.#log.preserve(this);
    this.#blocks = [];
  }

  async totals(): Promise<{ rowCount: number; sizeBytes: number }> {
    return totalsOf(this.#blocks);
  }

  close(): Promise<void> {
    return this.truncate();
  }
}

export const memoryEngine: EngineMethods = { open: (table) => new MemoryTable(table, true) };
export const nullEngine: EngineMethods = { open: (table) => new MemoryTable(table, false) };
