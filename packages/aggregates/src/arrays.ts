// Work on columns with an array for each group.
import {
  type ArrayColumn,
  arrayColumn,
  type Column,
  concatColumns,
  convertNumbers,
  type FixedColumn,
  fixedColumn,
  maskToRows,
  rowsOfItems,
  type SortKey,
  sequence,
  sortRows,
  takeRows,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';

export function arrayLengths(arrays: Column, arena: Arena): FixedColumn {
  const { offsets, length } = arrays as ArrayColumn;
  const lengths = arena.array(Uint32Array, length);
  for (let row = 0; row < length; row++) lengths[row] = offsets[row + 1] - offsets[row];
  return convertNumbers(fixedColumn(lengths), types.UInt32, types.UInt64, arena);
}

/** The place of each item in its array. */
export function placesOf(offsets: Uint32Array, arena: Arena): FixedColumn<Uint32Array> {
  const places = rowsOfItems(offsets, arena);
  for (let item = 0; item < places.length; item++) places[item] = item - offsets[places[item]];
  return fixedColumn(places);
}

/** Arrays of `size` items each. */
export function evenArrays(items: Column, size: number, length: number, arena: Arena): ArrayColumn {
  return arrayColumn(sequence(length + 1, arena, 0, size), items);
}

/** The items' numbers, with those of each array in the order of the keys. Ties keep their order. */
export function orderWithin(offsets: Uint32Array, keys: readonly SortKey[], arena: Arena): Uint32Array {
  const owners = offsets.length > 2 ? [{ column: fixedColumn(rowsOfItems(offsets, arena)), type: types.UInt32 }] : [];
  return sortRows([...owners, ...keys], offsets[offsets.length - 1], arena);
}

export function sortWithin({ offsets, items }: ArrayColumn, keys: readonly SortKey[], arena: Arena): ArrayColumn {
  return arrayColumn(offsets, takeRows(items, orderWithin(offsets, keys, arena), arena));
}

/** The arrays with only those items whose byte of the mask is not zero, or with `invert` is. */
export function filterItems(arrays: ArrayColumn, mask: Uint8Array, arena: Arena, invert = false): ArrayColumn {
  const rows = maskToRows(mask, arena, invert);
  if (rows.length === mask.length) return arrays;
  const offsets = arena.array(Uint32Array, arrays.length + 1);
  for (let row = 0, kept = 0; row <= arrays.length; row++) {
    while (kept < rows.length && rows[kept] < arrays.offsets[row]) kept++;
    offsets[row] = kept;
  }
  return arrayColumn(offsets, takeRows(arrays.items, rows, arena));
}

/** The first `limit` items of each array, or the last. */
export function cutArrays(arrays: ArrayColumn, limit: number, side: 'first' | 'last', arena: Arena): ArrayColumn {
  const { offsets, items, length } = arrays;
  if (items.length <= limit) return arrays;
  const keptOffsets = arena.zeros(Uint32Array, length + 1);
  const rows = arena.array(Uint32Array, items.length);
  for (let row = 0, next = 0; row < length; row++) {
    const size = Math.min(offsets[row + 1] - offsets[row], limit);
    const start = side === 'first' ? offsets[row] : offsets[row + 1] - size;
    for (let item = start; item < start + size; item++) rows[next++] = item;
    keptOffsets[row + 1] = next;
  }
  if (keptOffsets[length] === items.length) return arrays;
  return arrayColumn(keptOffsets, takeRows(items, rows.subarray(0, keptOffsets[length]), arena));
}

/** The listed items, where the number after the last stands for the one row of `fallback`. */
export function takeOrFallback(items: Column, rows: Uint32Array, fallback: Column, arena: Arena): Column {
  return takeRows(rows.includes(items.length) ? concatColumns([items, fallback], arena) : items, rows, arena);
}

/** The first item of each array, or the last; for an empty one, the one row of `fallback`. */
export function endItems(arrays: ArrayColumn, side: 'first' | 'last', fallback: Column, arena: Arena): Column {
  const { offsets, items, length } = arrays;
  const rows = arena.array(Uint32Array, length);
  for (let row = 0; row < length; row++) {
    const end = offsets[row + 1];
    rows[row] = end === offsets[row] ? items.length : side === 'first' ? offsets[row] : end - 1;
  }
  return takeOrFallback(items, rows, fallback, arena);
}
