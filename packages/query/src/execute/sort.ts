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
  const varying = keys.filter(({ isFixed }) => !isFixed);
  return sortRows(sortKeysOf(varying, fields, columns, arena), rowCount, arena);
}

async function gather(
  fields: readonly Field[],
  columns: readonly Column[],
  order: Uint32Array,
  maxBytes: number,
): Promise<Block[]> {
  const rowBytes = columns.reduce((total, column) => total + byteSize(column) / column.length, 0);
  const blockRows = Math.max(Math.min(BLOCK_ROWS, Math.floor(maxBytes / rowBytes)), 1);
  const blocks: Block[] = [];
  for (let start = 0; start < order.length; start += blockRows) {
    const rows = order.subarray(start, start + blockRows);
    const taken = columns.map((column) => withArena((scratch) => copyColumn(takeRows(column, rows, scratch))));
    blocks.push({ rowCount: rows.length, fields, columns: taken });
    await yieldIfDue();
  }
  return blocks;
}

/** The first `limit` rows in order. They are copied out of the heap, so a result that is left unread holds none of it. */
export async function sortBlocks(
  blocks: readonly Block[],
  fields: readonly Field[],
  keys: readonly SortKey[],
  limit: number,
  maxBlockBytes: number,
): Promise<Block[]> {
  if (blocks.length === 0) return [];
  const arena = new Arena();
  try {
    const columns: Column[] = [];
    for (const index of fields.keys()) {
      columns.push(
        concatColumns(
          blocks.map((block) => block.columns[index]),
          arena,
        ),
      );
      await yieldIfDue();
    }
    const order = orderOf(keys, fields, columns, columns[0].length, arena);
    return await gather(fields, columns, order.subarray(0, Math.min(limit, order.length)), maxBlockBytes);
  } finally {
    arena.release();
  }
}
