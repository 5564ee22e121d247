// The engines that keep nothing on disk: Memory holds its rows until the database closes, and Null drops them.
import { MergeTreeError, notSupported } from '@mt/bytes';
import { type Block, copyColumn, type Field } from '@mt/columns';
import { blocksRelation, type TableSource } from '@mt/query';
import type { CreateTable } from '@mt/sql';
import type { Change } from '@mt/table';
import { analyzeColumns, isStored, relationColumns, type TableColumn } from './columns.js';
import type { OpenTable, TableEngine } from './table-engine.js';

const altered = (): MergeTreeError =>
  new MergeTreeError('ABORTED', 'The table was altered during the statement. Run it again');

export class MemoryTable implements OpenTable {
  columns: readonly TableColumn[];
  readonly #keepsRows: boolean;
  /** Replaced and never changed, so that each scan has a snapshot. */
  #blocks: readonly Block[] = [];
  #shapeCount = 0;

  constructor(columns: readonly TableColumn[], keepsRows: boolean) {
    this.columns = columns;
    this.#keepsRows = keepsRows;
  }

  get blocks(): readonly Block[] {
    return this.#blocks;
  }

  /** After an ALTER. */
  reshape(columns: readonly TableColumn[], convert: (block: Block) => Block): void {
    this.#blocks = this.#blocks.map(convert).filter(({ rowCount }) => rowCount > 0);
    if (
      columns.length !== this.columns.length ||
      columns.some(({ name, type }, at) => name !== this.columns[at].name || type.name !== this.columns[at].type.name)
    )
      this.#shapeCount++;
    this.columns = columns;
  }

  source(): TableSource {
    const requireShape = this.#shapeGuard();
    const blocks = (): readonly Block[] => {
      requireShape();
      return this.#blocks;
    };
    return { kind: 'relation', relation: blocksRelation(relationColumns(this.columns), blocks) };
  }

  /** Gives a function that fails once the columns have changed. */
  #shapeGuard(): () => void {
    const shapeCount = this.#shapeCount;
    return () => {
      if (shapeCount !== this.#shapeCount) throw altered();
    };
  }

  async stageInsert(blocks: AsyncIterable<Block>): Promise<Change> {
    const [added, requireShape]: [Block[], () => void] = [[], this.#shapeGuard()];
    for await (const block of blocks) {
      const stored = this.columns.filter(isStored);
      const fits = (field: Field, position: number): boolean =>
        field.name === block.fields[position]?.name && field.type.name === block.fields[position].type.name;
      if (stored.length !== block.fields.length || !stored.every(fits)) throw altered();
      if (this.#keepsRows && block.rowCount > 0)
        added.push({ ...block, columns: block.columns.map((column) => copyColumn(column)) });
    }
    return {
      steps() {
        requireShape();
        return { renames: [], removals: [] };
      },
      apply: () => {
        this.#blocks = this.#blocks.concat(added);
      },
      async discard() {},
    };
  }

  async truncate(): Promise<void> {
    this.#blocks = [];
  }

  async unread(): Promise<void> {}

  close(): Promise<void> {
    return this.truncate();
  }
}

function refuseMergeTreeClauses({ storage, indexes, projections, columns }: CreateTable, engine: string): void {
  const clauses = {
    'ORDER BY': storage.orderBy,
    'PARTITION BY': storage.partitionBy,
    'PRIMARY KEY': storage.primaryKey,
    'SAMPLE BY': storage.sampleBy,
    TTL: storage.ttl.length > 0 || columns.some(({ ttl }) => ttl),
    INDEX: indexes.length > 0,
    PROJECTION: projections.length > 0,
  };
  for (const [clause, isUsed] of Object.entries(clauses))
    if (isUsed) throw new MergeTreeError('BAD_ARGUMENTS', `The engine ${engine} takes no ${clause}`);
}

function engineWithoutFiles(name: string, keepsRows: boolean): TableEngine {
  return {
    matches: (given) => given === name,
    async prepare(definition) {
      const { engine, settings } = definition.storage;
      if (engine?.args.length)
        throw new MergeTreeError('NUMBER_OF_ARGUMENTS_DOESNT_MATCH', `The engine ${name} takes no arguments`);
      refuseMergeTreeClauses(definition, name);
      if (settings.length > 0) throw notSupported(`The setting ${settings[0].name} of a ${name} table`);
      return definition;
    },
    open: async ({ definition, context }) =>
      new MemoryTable(await analyzeColumns(definition.columns, context), keepsRows),
  };
}

export const memoryEngine: TableEngine = engineWithoutFiles('Memory', true);
export const nullEngine: TableEngine = engineWithoutFiles('Null', false);
