// The short way to a table that several threads read at once.

import { MergeTreeError, type Portable, revive } from '@mt/bytes';
import type { Block, RowBatch } from '@mt/columns';
import { blockBatch, type Relation, type RelationColumn, type ScanRequest, type SplitReader } from '@mt/query';
import { taskRecipe } from '../task-recipe.js';

/** Gives the rows of one split, in blocks that have at least the named columns. */
export type ReadSplit<Split> = (split: Split, columns: readonly string[]) => AsyncIterable<Block> | Iterable<Block>;

/** The rows that one scan reads. */
export interface SplitPlan<Split> {
  /** Plain data, as each may go to another thread. */
  readonly splits: Iterable<Split>;
  /** An estimate, which decides how many threads are worth starting. */
  readonly rowCount: number;
  /** Is followed once on each thread that takes part. */
  readonly reader: Portable<ReadSplit<Split>>;
}

interface ReaderRecipe {
  readonly reader: Portable<ReadSplit<never>>;
  readonly columns: readonly string[];
}

export async function openSplitReader({ reader, columns }: ReaderRecipe): Promise<SplitReader> {
  const read = await revive(reader);
  async function* batches(split: unknown): AsyncGenerator<RowBatch> {
    for await (const block of read(split as never, columns)) {
      const missing = columns.find((name) => !block.fields.some((field) => field.name === name));
      if (missing !== undefined)
        throw new MergeTreeError(
          'NO_SUCH_COLUMN_IN_TABLE',
          `${reader.exportName} gave rows without the column ${missing}`,
        );
      if (block.rowCount > 0) yield blockBatch(block);
    }
  }
  return { batches, close() {} };
}

/** A relation whose scans are cut into splits, which worker threads read where there are enough rows. */
export function splitsRelation<Split>(
  columns: readonly RelationColumn[],
  plan: (request: ScanRequest) => SplitPlan<Split> | Promise<SplitPlan<Split>>,
): Relation {
  return {
    columns,
    async scan(request) {
      if (request.final) throw new MergeTreeError('ILLEGAL_FINAL', 'FINAL needs a table whose engine merges rows');
      const { splits, rowCount, reader } = await plan(request);
      const names = request.columns ?? columns.filter(({ alias }) => !alias).map(({ name }) => name);
      const portableReader = taskRecipe('openSplitReader', openSplitReader, { reader, columns: names });
      return { splits, rowCount, portableReader, openReader: () => revive(portableReader), release() {} };
    },
  };
}
