import { type Column, type FixedColumn, flatten, type StringColumn, sequence } from '@mt/columns';
import type { Arena } from '@mt/kernels';

/** The values of a column, or the elements of its arrays. A NULL counts as whatever lies in its slot. */
export function itemsOf(column: Column, arena: Arena): FixedColumn | StringColumn {
  const flat = flatten(column, arena);
  if (flat.kind === 'array') return itemsOf(flat.items, arena);
  return flat.kind === 'nullable' ? itemsOf(flat.values, arena) : (flat as FixedColumn | StringColumn);
}

/** The arguments by which a kernel takes strings. Fixed-width values pass for strings of their bytes. */
export function stringArguments(
  items: FixedColumn | StringColumn,
  arena: Arena,
): [offsets: number, bytes: number, count: number] {
  if (items.kind === 'string') return [arena.address(items.offsets), arena.address(items.bytes), items.length];
  return [sequence(items.length + 1, arena, 0, items.width).byteOffset, arena.address(items.data), items.length];
}

export function hasBit(filter: Uint8Array, bit: number): boolean {
  return (filter[Math.floor(bit / 8)] & (1 << (bit % 8))) !== 0;
}
