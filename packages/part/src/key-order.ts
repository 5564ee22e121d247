import { type Column, compareValues, type Field, sortRows, type Value } from '@mt/columns';
import { quotedFormatter, sequence } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';

export type SortingKey = readonly (Field & { readonly descending?: boolean })[];

/** Whether sorting would move no row. Rows that it would move may yet be in order, so ask `sortsAfter` of them. */
export function isSorted(key: SortingKey, columns: readonly Column[], rowCount: number, arena: Arena): boolean {
  const sortKeys = key.map((field, index) => ({ ...field, column: columns[index], nullsFirst: field.descending }));
  const order = sortRows(sortKeys, rowCount, arena);
  return kernels.haveSameNumbers(arena.address(order), sequence(rowCount, arena).byteOffset, rowCount) !== 0;
}

export function sortsAfter(key: SortingKey, left: readonly Value[], right: readonly Value[]): boolean {
  const orders = key.map(({ descending }, index) => compareValues(left[index], right[index]) * (descending ? -1 : 1));
  return (orders.find(Boolean) ?? 0) > 0;
}

export function describeKey(fields: readonly Field[], values: readonly Value[]): string {
  return `(${fields.map(({ type }, index) => quotedFormatter(type, 'UTC')(values[index])).join(', ')})`;
}
