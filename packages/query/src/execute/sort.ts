import { breathe } from '@mt/bytes/internal';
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

async function gather(
  fields: readonly Field[],
  columns: readonly Column[],
  order: Uint32Array,
  blockRows: number,
): Promise<Block[]> {
  const blocks: Block[] = [];
  for (let start = 0; start < order.length; start += blockRows) {
    const rows = order.subarray(start, start + blockRows);
    const taken = columns.map((column) => withArena((scratch) => copyColumn(takeRows(column, rows, scratch))));
    blocks.push({ rowCount: rows.length, fields, columns: taken });
    await breathe();
  }
  return blocks;
}

/** Lets `use` copy rows out while they lie together in the heap. So a result that is left unread holds none of it. */
async function withOrder<Result>(
  blocks: readonly Block[],
  fields: readonly Field[],
  keys: readonly SortKey[],
  use: (columns: readonly Column[], order: Uint32Array) => Promise<Result>,
): Promise<Result> {
  const arena = new Arena();
  try {
    const columns = fields.map((_, index) =>
      concatColumns(
        blocks.map((block) => block.columns[index]),
        arena,
      ),
    );
    await breathe();
    return await use(columns, orderOf(keys, fields, columns, columns[0].length, arena));
  } finally {
    arena.release();
  }
}

/** The first `limit` rows in order. */
export async function sortBlocks(
  blocks: readonly Block[],
  fields: readonly Field[],
  keys: readonly SortKey[],
  limit: number,
  blockRows: number = BLOCK_ROWS,
): Promise<Block[]> {
  if (blocks.length === 0) return [];
  return withOrder(blocks, fields, keys, (columns, order) =>
    gather(fields, columns, order.subarray(0, Math.min(limit, order.length)), blockRows),
  );
}

/** The rows in order, in two parts: those that sort no later than the one row of `bound`, and the rest. */
export function sortAround(
  blocks: readonly Block[],
  fields: readonly Field[],
  keys: readonly SortKey[],
  bound: Block | undefined,
): Promise<{ before: Block[]; after: Block[] }> {
  return withOrder(bound ? [...blocks, bound] : blocks, fields, keys, async (columns, order) => {
    const place = bound ? order.indexOf(order.length - 1) : order.length;
    return {
      before: await gather(fields, columns, order.subarray(0, place), BLOCK_ROWS),
      after: await gather(fields, columns, order.subarray(place + 1), BLOCK_ROWS),
    };
  });
}
