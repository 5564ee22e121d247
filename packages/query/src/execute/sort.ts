import { withProperties, yieldIfDue } from '@mt/bytes';
import {
  type Block,
  byteSize,
  type Column,
  type SortKey as ColumnSortKey,
  concatColumns,
  copyColumn,
  type Field,
  sortRows,
  takeRows,
} from '@mt/columns';
import { Arena, withArena } from '@mt/kernels';
import type { SortKey } from '../plan/plan.js';
import { collated } from './collation.js';

const BLOCK_ROWS = 65536;

/** The keys with their columns, out of some that run parallel to `fields`. */
export function sortKeysOf(
  keys: readonly SortKey[],
  fields: readonly Field[],
  columns: readonly Column[],
  arena: Arena,
): ColumnSortKey[] {
  return keys.map((key) => {
    const column = columns[fields.findIndex(({ name }) => name === key.name)];
    return withProperties(
      key,
      key.collation === undefined ? { column } : collated(column, key.type, key.collation, arena),
    );
  });
}

/** The order of some rows, whose columns run parallel to `fields`. */
export function orderOf(
  keys: readonly SortKey[],
  fields: readonly Field[],
  columns: readonly Column[],
  rowCount: number,
  arena: Arena,
): Uint32Array {
  return sortRows(sortKeysOf(keys, fields, columns, arena), rowCount, arena);
}

/** How large the blocks of a sort's result are at most. */
export interface BlockSize {
  readonly maxRows?: number;
  readonly maxBytes: number;
}

async function gather(
  fields: readonly Field[],
  columns: readonly Column[],
  order: Uint32Array,
  { maxRows = BLOCK_ROWS, maxBytes }: BlockSize,
): Promise<Block[]> {
  const rowBytes = columns.reduce((total, column) => total + byteSize(column) / column.length, 0);
  const blockRows = Math.max(Math.min(maxRows, Math.floor(maxBytes / rowBytes)), 1);
  const blocks: Block[] = [];
  for (let start = 0; start < order.length; start += blockRows) {
    const rows = order.subarray(start, start + blockRows);
    const taken = columns.map((column) => withArena((scratch) => copyColumn(takeRows(column, rows, scratch))));
    blocks.push({ rowCount: rows.length, fields, columns: taken });
    await yieldIfDue();
  }
  return blocks;
}

/**
 * Lets `use` copy rows out while they lie together in the heap. So a result that is left unread holds none of it.
 * `bound` has only the keys, and is ordered as one more row.
 */
async function withOrder<Result>(
  blocks: readonly Block[],
  fields: readonly Field[],
  keys: readonly SortKey[],
  bound: Block | undefined,
  use: (columns: readonly Column[], order: Uint32Array) => Promise<Result>,
): Promise<Result> {
  const arena = new Arena();
  try {
    const columns: Column[] = [];
    for (const [index, { name }] of fields.entries()) {
      const boundColumn = bound?.columns[bound.fields.findIndex((field) => field.name === name)];
      columns.push(
        concatColumns([...blocks.map((block) => block.columns[index]), ...(boundColumn ? [boundColumn] : [])], arena),
      );
      await yieldIfDue();
    }
    const rowCount = blocks.reduce((total, block) => total + block.rowCount, bound ? 1 : 0);
    return await use(columns, orderOf(keys, fields, columns, rowCount, arena));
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
  size: BlockSize,
): Promise<Block[]> {
  if (blocks.length === 0) return [];
  return withOrder(blocks, fields, keys, undefined, (columns, order) =>
    gather(fields, columns, order.subarray(0, Math.min(limit, order.length)), size),
  );
}

/** The rows in order, in two parts: those that sort no later than the one row of `bound`, and the rest. */
export function sortAround(
  blocks: readonly Block[],
  keys: readonly SortKey[],
  bound: Block | undefined,
  size: BlockSize,
): Promise<{ before: Block[]; after: Block[] }> {
  const [{ fields }] = blocks;
  return withOrder(blocks, fields, keys, bound, async (columns, order) => {
    const place = bound ? order.indexOf(order.length - 1) : order.length;
    return {
      before: await gather(fields, columns, order.subarray(0, place), size),
      after: await gather(fields, columns, order.subarray(place + 1), size),
    };
  });
}
