// The engines that keep nothing on disk: Memory holds its rows until the database closes, and Null drops them.

import { MergeTreeError } from '@mt/bytes';
import { type Block, byteSize, type Field } from '@mt/columns';
import { blocksRelation, type TableSource } from '@mt/query';
import type { Change, CommitLog } from '@mt/table';
import type { StatementContext } from '../statement-context.js';
import { analyzeColumns, isStored, relationColumns, type TableColumn } from './columns.js';
import { checkClauses } from './engine-clause.js';
import { KeptBlocks } from './kept-blocks.js';
import type { OpenTable, TableEngine } from './table-engine.js';

const altered = (): MergeTreeError =>
  new MergeTreeError('ABORTED', 'The table was altered during the statement. Run it again');

export function totalsOf(blocks: readonly Block[]): { rowCount: number; sizeBytes: number } {
  return {
    rowCount: blocks.reduce((total, { rowCount }) => total + rowCount, 0),
    sizeBytes: blocks.flatMap(({ columns }) => columns).reduce((total, column) => total + byteSize(column), 0),
  };
}

export class MemoryTable implements OpenTable {
  columns: readonly TableColumn[];
  readonly #keepsRows: boolean;
  /** Replaced and never changed, so that each scan has a snapshot. */
  #blocks: readonly Block[] = [];
  #shapeCount = 0;
  readonly #log: CommitLog;

  constructor(columns: readonly TableColumn[], keepsRows: boolean, log: CommitLog) {
    this.#log = log;
    this.columns = columns;
    this.#keepsRows = keepsRows;
  }

  get blocks(): readonly Block[] {
    return this.#blocks;
  }

  /** After an ALTER. */
  reshape(columns: readonly TableColumn[], convert: (block: Block) => Block): void {
    this.#log.preserve(this);
    this.#blocks = this.#blocks.map(convert).filter(({ rowCount }) => rowCount > 0);
    if (
      columns.length !== this.columns.length ||
      columns.some(({ name, type }, at) => name !== this.columns[at].name || type.name !== this.columns[at].type.name)
    )
      this.#shapeCount++;
    this.columns = columns;
  }

  capture(): Pick<MemoryTable, 'columns' | 'blocks'> {
    return { columns: this.columns, blocks: this.#blocks };
  }

  source({ run }: StatementContext): TableSource {
    const { columns, blocks } = run.snapshot?.stateOf(this) ?? this.capture();
    return { kind: 'relation', relation: blocksRelation(relationColumns(columns), () => blocks) };
  }

  /** Gives a function that fails once the columns have changed. */
  #shapeGuard(): () => void {
    const shapeCount = this.#shapeCount;
    return () => {
      if (shapeCount !== this.#shapeCount) throw altered();
    };
  }

  async stageInsert(blocks: AsyncIterable<Block>, context: StatementContext): Promise<Change> {
    const added = new KeptBlocks(context.memoryLimitBytes);
    const requireShape = this.#shapeGuard();
    for await (const block of blocks) {
      const stored = this.columns.filter(isStored);
      const fits = (field: Field, position: number): boolean =>
        field.name === block.fields[position]?.name && field.type.name === block.fields[position].type.name;
      if (stored.length !== block.fields.length || !stored.every(fits)) throw altered();
      if (this.#keepsRows) added.add(block);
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

  async truncate(): Promise<void> {
    this.#log.preserve(this);
    this.#blocks = [];
  }

  async totals(): Promise<{ rowCount: number; sizeBytes: number }> {
    return totalsOf(this.#blocks);
  }

  async unread(): Promise<void> {}

  close(): Promise<void> {
    return this.truncate();
  }
}

function engineWithoutFiles(name: string, keepsRows: boolean): TableEngine {
  return {
    matches: (given) => given === name,
    async prepare(definition) {
      checkClauses(definition);
      return definition;
    },
    open: async ({ definition, context }) =>
      new MemoryTable(await analyzeColumns(definition.columns, context), keepsRows, context.instance.log),
  };
}

export const memoryEngine: TableEngine = engineWithoutFiles('Memory', true);
export const nullEngine: TableEngine = engineWithoutFiles('Null', false);
