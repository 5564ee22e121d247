import { breathe } from '@mt/bytes';
import { type Block, type Column, concatColumns, copyColumn, type Field, sortRows, takeRows } from '@mt/columns';
import { Arena, withArena } from '@mt/kernels';
import type { SortKey } from '../plan/plan.js';
import { collated } from './collation.js';

const BLOCK_ROWS = 65536;

/** The order of some rows, whose columns run parallel to `fields`. */
export function orderOf(
  keys: readonly SortKey[],
  fields: readonly Field[],
  columns: readonly Column[],
  rowCount: number,
  arena: Arena,
): Uint32Array {
  const sortKeys = keys.map((key) => {
    const column = columns[fields.findIndex(({ name }) => name === key.name)];
    return { ...key, ...(key.collation === undefined ? { column } : collated(column, key.type, key.collation, arena)) };
  });
  return sortRows(sortKeys, rowCount, arena);
}

/** The first `limit` rows in order. They are all copied out at once, so that a result left unread holds no heap. */
export async function sortBlocks(
  blocks: readonly Block[],
  fields: readonly Field[],
  keys: readonly SortKey[],
  limit: number,
): Promise<Block[]> {
  if (blocks.length === 0) return [];
  const arena = new Arena();
  try {
    const columns = fields.map((_, index) =>
      concatColumns(
        blocks.map((block) => block.columns[index]),
        arena,
      ),
    );
    const order = orderOf(keys, fields, columns, columns[0].length, arena).subarray(
      0,
      Math.min(limit, columns[0].length),
    );
    const sorted: Block[] = [];
    for (let start = 0; start < order.length; start += BLOCK_ROWS) {
      const rows = order.subarray(start, start + BLOCK_ROWS);
      sorted.push({
        rowCount: rows.length,
        fields,
        columns: columns.map((column) => withArena((scratch) => copyColumn(takeRows(column, rows, scratch)))),
      });
      await breathe();
    }
    return sorted;
  } finally {
    arena.release();
  }
}
