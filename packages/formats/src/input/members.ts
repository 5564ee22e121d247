import { type Column, type DataType, type FixedColumn, unwrapType } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { BadRow, onItems } from './bad-row.js';

/** The first row of an Enum or Bool column whose number stands for nothing, or -1. */
export function firstNonMember(column: FixedColumn, type: DataType, arena: Arena, nulls?: Uint8Array): number {
  const members = arena.zeros(Uint8Array, 256 ** column.width);
  const numbers = type.kind === 'Enum' ? type.members.map(([, number]) => number) : [0, 1];
  for (const number of numbers) members[number & (members.length - 1)] = 1;
  const find = kernels.firstNonMember[column.width === 1 ? 'u8' : 'u16'];
  return find(arena.address(column.data), nulls ? arena.address(nulls) : 0, column.length, members.byteOffset);
}

/** Binary input can hold any number for an Enum, and one that is no member could be stored but never printed. */
export function checkMembers(column: Column, outerType: DataType, arena: Arena, nulls?: Uint8Array): void {
  const type = unwrapType(outerType);
  if (column.kind === 'nullable') checkMembers(column.values, type, arena, column.nulls);
  if (column.kind === 'array' && 'item' in type)
    onItems(column.offsets, () => checkMembers(column.items, type.item, arena));
  if (column.kind === 'tuple' && type.kind === 'Tuple')
    for (const [index, element] of column.elements.entries()) checkMembers(element, type.elements[index], arena, nulls);
  if (column.kind !== 'fixed' || (type.kind !== 'Enum' && type.kind !== 'Bool')) return;
  const row = firstNonMember(column, type, arena, nulls);
  if (row < 0) return;
  const name = type.kind === 'Enum' ? 'UNKNOWN_ELEMENT_OF_ENUM' : 'CANNOT_PARSE_BOOL';
  throw new BadRow(row, { name, message: `${column.data[row]} is not a value of ${type.name}` });
}
