import { MergeTreeError, type Portable } from '@mt/bytes';
import { freeBuffers } from '@mt/bytes/internal';
import { type Block, mapArrays } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { type Part, partitionId } from '@mt/part';
import { readTableColumns } from '../scan/complete-columns.js';
import { rowsOfBlock } from '../scan/table-columns.js';
import { reviveStore, type StoreRecipe, type TableStore } from '../store.js';
import { taskRecipe } from '../task-recipe.js';
import { arrange } from './arrange.js';
import { foldBlock } from './fold-block.js';
import { HeldRows } from './held-rows.js';
import { PartBuilder } from './part-builder.js';
import { atLevel } from './part-options.js';
import { Stepper } from './stepper.js';

export interface BatchOptions {
  /** Each part's folder is named with this and a number. */
  readonly folderPrefix: string;
  readonly maxPartitions: number;
  /** Whether the table's engine folds the rows, and the time by which it goes, in seconds. */
  readonly folds: boolean;
  readonly now: number;
  readonly buildsStatistics?: boolean;
  readonly sync: boolean;
}

/** A part that is written but not yet in the table. */
export interface StagedPart {
  readonly folderName: string;
  readonly partitionId: string;
  readonly part: Part;
}

const IS_ORIGINAL: unique symbol = Symbol.for('@mt/table/isOriginal');

/** Goes with a block, and shows whether an executor has copied the two: cloning drops a symbol's property. */
export const SEAL: { readonly [IS_ORIGINAL]?: true } = { [IS_ORIGINAL]: true };

/** Left to the garbage collector, the blocks of two batches would wait on each thread. */
function freeBlock({ columns }: Block): void {
  const buffers: ArrayBufferLike[] = [];
  for (const column of columns) {
    mapArrays(column, (array) => {
      buffers.push(array.buffer);
      return array;
    });
  }
  freeBuffers(buffers);
}

/** Collects one batch of an insert, on any thread, and writes a part for each of its partitions. */
export class BatchWriter {
  readonly #store: TableStore;
  readonly #rows: HeldRows;
  readonly #stepper = new Stepper<StagedPart[]>();

  constructor(store: TableStore) {
    this.#store = store;
    this.#rows = new HeldRows(store.schema.columns);
  }

  async add(block: Block, seal = SEAL): Promise<void> {
    const { schema } = this.#store;
    for (const [position, { name }] of block.fields.entries()) {
      if (!schema.columns.some((column) => column.name === name)) {
        throw new MergeTreeError('NO_SUCH_COLUMN_IN_TABLE', `The table has no column ${name}`);
      }
      if (block.columns[position]?.length !== block.rowCount) {
        throw new MergeTreeError(
          'SIZES_OF_COLUMNS_DOESNT_MATCH',
          `The column ${name} must have its block's ${block.rowCount} rows`,
        );
      }
    }
    const arena = new Arena();
    try {
      const names = schema.columns.map(({ name }) => name);
      const columns = await readTableColumns(schema, rowsOfBlock(block, 'the inserted rows'), names, arena);
      this.#rows.add(columns, block.rowCount);
    } finally {
      arena.release();
    }
    if (!seal[IS_ORIGINAL]) freeBlock(block);
  }

  /** Call it again for as long as it gives `undefined`. After a failure, the caller removes the folders that have the prefix. */
  write(options: BatchOptions): Promise<StagedPart[] | undefined> {
    return this.#stepper.step(() => this.#write(options));
  }

  async #write({
    folderPrefix,
    maxPartitions,
    folds,
    now,
    buildsStatistics,
    sync,
  }: BatchOptions): Promise<StagedPart[]> {
    const { schema, folder } = this.#store;
    const keyTypes = schema.partitionKey?.fields.map(({ type }) => type) ?? [];
    const staged: StagedPart[] = [];
    const sortedArena = new Arena();
    const partArena = new Arena();
    try {
      const picker = folds && schema.engine?.picksRows ? { engine: schema.engine, now } : undefined;
      const partitions = await arrange(schema, this.#rows, { maxPartitions, picker }, sortedArena);
      for (const { values, block } of partitions) {
        const folderName = `${folderPrefix}${staged.length}`;
        const rows = folds && !picker ? await foldBlock(schema, block, now, partArena) : block;
        if (rows.rowCount > 0) {
          const builder = new PartBuilder(folder.at(folderName), atLevel(schema, Number(folds)), {
            partition: values,
            sync,
            statistics: buildsStatistics ? schema.statistics : undefined,
            pause: this.#stepper.pause,
          });
          const part = await builder
            .write(rows)
            .then(() => builder.finish())
            .finally(() => builder.release());
          staged.push({ folderName, partitionId: partitionId(keyTypes, values), part });
        }
        partArena.release();
      }
      return staged;
    } finally {
      sortedArena.release();
      partArena.release();
    }
  }

  async close(): Promise<void> {
    await this.#stepper.stop();
    this.#rows.release();
  }
}

export async function reviveBatchWriter(recipe: StoreRecipe): Promise<BatchWriter> {
  return new BatchWriter(await reviveStore(recipe));
}

export function batchWriterRecipe(recipe: StoreRecipe): Portable<BatchWriter> {
  return taskRecipe('reviveBatchWriter', reviveBatchWriter, recipe);
}
