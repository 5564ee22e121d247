import {
  type Block,
  compareValues,
  copyColumn,
  copyValue,
  type SortKey,
  sortRows,
  takeRows,
  type Value,
  valueAt,
} from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';

/** One column of a sorting key. Descending is the exact reverse of ascending, so NULL and NaN come first. */
export interface OrderColumn {
  /** The column's position in a block. */
  readonly position: number;
  readonly descending?: boolean;
}

export type Order = readonly OrderColumn[];

/** A block's key columns, in the form that sorting takes. */
export function sortKeysOf({ columns, fields }: Block, order: Order): SortKey[] {
  return order.map(({ position, descending }) => ({
    column: columns[position],
    type: fields[position].type,
    descending,
    nullsFirst: descending,
  }));
}

/** The row numbers of a block in the order of a sorting key. Rows with equal keys keep their order. */
export function sortedRows(block: Block, order: Order, arena: Arena): Uint32Array {
  return sortRows(sortKeysOf(block, order), block.rowCount, arena);
}

/** The block with its rows in the order of a sorting key, in ordinary memory. Rows with equal keys keep their order. */
export function sortBlock(block: Block, order: Order): Block {
  return withArena((arena) => {
    const rows = sortedRows(block, order, arena);
    return { ...block, columns: block.columns.map((column) => copyColumn(takeRows(column, rows, arena))) };
  });
}

/** A row's key, in memory of its own. */
export function keyAt({ columns, fields }: Block, order: Order, row: number): Value[] {
  return order.map(({ position }) => copyValue(valueAt(columns[position], fields[position].type, row)));
}

export function compareKeys(left: readonly Value[], right: readonly Value[], order: Order): number {
  for (const [index, { descending }] of order.entries()) {
    const result = compareValues(left[index], right[index]);
    if (result !== 0) return descending ? -result : result;
  }
  return 0;
}
