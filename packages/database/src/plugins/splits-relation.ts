// The short way to a table that several threads read at once.

import { MergeTreeError, type Portable, revive } from '@mt/bytes';
import type { Block, Field, RowBatch } from '@mt/columns';
import { blockBatch, type Relation, type RelationColumn, type ScanRequest, type SplitReader } from '@mt/query';
import { checkBlock } from '../columns/check-shape.js';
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
  readonly fields: readonly Field[];
}

export async function openSplitReader({ reader, fields }: ReaderRecipe): Promise<SplitReader> {
  const columns = fields.map(({ name }) => name);
  const read = await revive(reader);
  async function* batches(split: unknown): AsyncGenerator<RowBatch> {
    for await (const block of read(split as never, columns)) {
      checkBlock(block, fields, reader.exportName);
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
      const fields = columns
        .filter(({ name, alias }) => request.columns?.includes(name) ?? !alias)
        .map(({ name, type }) => ({ name, type }));
      const portableReader = taskRecipe('openSplitReader', openSplitReader, { reader, fields });
      return { splits, rowCount, portableReader, openReader: () => revive(portableReader), release() {} };
    },
  };
}
