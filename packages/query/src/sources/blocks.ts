import { MergeTreeError } from '@mt/bytes';
import { type Block, type Column, columnFromValues, type Field, type RowBatch, takeRows, types } from '@mt/columns';
import type { Relation } from '../relation.js';

/** A block, read as a batch. */
export function blockBatch({ fields, columns, rowCount }: Block): RowBatch {
  return {
    rowCount,
    async read(names, arena, rows) {
      const named = names.map((name): Column => columns[fields.findIndex((field) => field.name === name)]);
      return rows ? named.map((column) => takeRows(column, rows, arena)) : named;
    },
  };
}

/** A table of rows in memory. `blocks` is called for each scan. */
export function blocksRelation(
  fields: readonly Field[],
  blocks: () => AsyncIterable<Block> | Iterable<Block>,
): Relation {
  async function* batches(source: AsyncIterable<Block> | Iterable<Block>): AsyncGenerator<RowBatch> {
    for await (const block of source) yield blockBatch(block);
  }
  return {
    columns: fields,
    statistics() {
      const all = blocks();
      return Array.isArray(all) ? { rowCount: all.reduce((total, { rowCount }) => total + rowCount, 0) } : undefined;
    },
    async scan({ final }) {
      if (final) throw new MergeTreeError('ILLEGAL_FINAL', 'FINAL needs a table whose engine merges rows');
      return {
        splits: [blocks()],
        rowCount: 0,
        isOrdered: true,
        openReader: () => ({ batches, close() {} }),
        release() {},
      };
    },
  };
}

const DUMMY = [{ name: 'dummy', type: types.UInt8 }];

/** What a SELECT without FROM reads. */
export const oneRow: Relation = blocksRelation(DUMMY, () => [
  { rowCount: 1, fields: DUMMY, columns: [columnFromValues(types.UInt8, [0])] },
]);

/**
 * Like `blocksRelation`, but many rows are dealt out to the workers. An array is moved there if it was given away, shared
 * if it lies in shared memory, and otherwise copied. `blocks` gives just the columns that it is asked for.
 */
export function sentBlocksRelation(
  columns: readonly Field[],
  blocks: (wanted: readonly Field[]) => AsyncGenerator<Block>,
): Relation {
  return {
    columns,
    async scan(request) {
      const wanted = columns.filter(({ name }) => request.columns?.includes(name) ?? true);
      const sentBlocks = (): AsyncGenerator<Block> => blocks(wanted);
      return { ...(await blocksRelation(columns, sentBlocks).scan(request)), sentBlocks };
    },
  };
}
