import { firstIndexWhere } from '@mt/bytes';
import { type Block, sliceColumn, type Value } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { compareKeys, keyAt, type Order } from '@mt/merge';
import type { TableStore } from '../store.js';
import { foldedRows, type Source } from './sorted-rows.js';

/** A stretch of the primary key, and the granules of each part that reach into it. */
export interface FinalMerge {
  /** From the oldest to the newest. */
  readonly sources: readonly Source[];
  /** The first key that is inside, and the first that is past it. An absent one sets no limit. */
  readonly from?: readonly Value[];
  readonly to?: readonly Value[];
  /** The columns that will be read. */
  readonly columns: readonly string[];
  /** Seconds since 1970. */
  readonly now: number;
}

function countRowsBefore(block: Block, key: readonly Value[], order: Order): number {
  const prefix = order.slice(0, key.length);
  return firstIndexWhere(0, block.rowCount, (row) => compareKeys(keyAt(block, prefix, row), key, prefix) >= 0);
}

/** The rows that a query sees in that stretch, once the table's engine has folded them. */
export function finalRows(store: TableStore, { sources, from, to, columns, now }: FinalMerge): AsyncIterable<Block> {
  const { sortingKey, columns: stored } = store.schema;
  const trim = (block: Block, order: Order, arena: Arena): Block => {
    const start = from ? countRowsBefore(block, from, order) : 0;
    const end = to ? countRowsBefore(block, to, order) : block.rowCount;
    if (end - start === block.rowCount) return block;
    return {
      ...block,
      rowCount: end - start,
      columns: block.columns.map((column) => sliceColumn(column, start, end, arena)),
    };
  };
  const names = columns.length > 0 || sortingKey ? columns : [stored[0].name];
  return foldedRows(store, sources, names, { purpose: 'final', now }, trim).blocks;
}
