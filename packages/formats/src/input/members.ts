import { MergeTreeError } from '@mt/bytes';
import {
  type Column,
  childTypes,
  containsType,
  type DataType,
  dynamicType,
  type FixedColumn,
  isSemiStructured,
  type JsonType,
  type TaggedType,
  takeRows,
  unwrapType,
} from '@mt/columns';
import { areWholeValues, MAX_DYNAMIC_DEPTH, splitObjects, Tags, tooDeep } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { BadRow, blamingRow, onItems } from './bad-row.js';

/** The first row of an Enum or Bool column whose number stands for nothing, or -1. */
export function firstNonMember(column: FixedColumn, type: DataType, arena: Arena, nulls?: Uint8Array): number {
  const members = arena.zeros(Uint8Array, 256 ** column.width);
  const numbers = type.kind === 'Enum' ? type.members.map(([, number]) => number) : [0, 1];
  for (const number of numbers) members[number & (members.length - 1)] = 1;
  const find = kernels.firstNonMember[column.width === 1 ? 'u8' : 'u16'];
  return find(arena.address(column.data), nulls ? arena.address(nulls) : 0, column.length, members.byteOffset);
}

const DYNAMIC = dynamicType();

const needsCheck = (type: DataType): boolean =>
  containsType(type, (inner) => inner.kind === 'Enum' || inner.kind === 'Bool' || isSemiStructured(inner));

function requireWhole(column: Column, type: DataType): void {
  if (!areWholeValues(column, type))
    throw new MergeTreeError(
      'INCORRECT_DATA',
      `The value is no ${type.name}: it has a path twice, a NULL where none can be, or too many levels`,
    );
}

function arrayDepth(type: DataType): number {
  const own = Number(type.kind === 'Array' || type.kind === 'Map');
  return isSemiStructured(type) ? 0 : own + Math.max(0, ...childTypes(type).map(arrayDepth));
}

/** `depth` counts the arrays around the values, from the outermost Dynamic on. Without it, their bytes are not yet trusted. */
function checkInside(column: Column, type: TaggedType | JsonType, arena: Arena, depth?: number): void {
  if (type.kind === 'JSON') {
    if (depth === undefined) requireWhole(column, type);
    const { typed, members } = splitObjects(column, type, arena);
    for (const [index, path] of type.typedPaths.entries())
      checkMembers(typed[index], path.type, arena, undefined, depth ?? 0);
    checkInside(members.values, DYNAMIC, arena, depth ?? 0);
    return;
  }
  const tags = new Tags(column, type, arena);
  for (const [index, rows] of tags.groups().entries()) {
    const inner = tags.types[index];
    if (!inner) continue;
    // No kernel knows where a state ends, and none looks.
    if (depth === undefined && inner.kind !== 'AggregateFunction')
      requireWhole(takeRows(tags.column, rows, arena), type);
    const reached = (depth ?? 0) + (type.kind === 'Dynamic' ? arrayDepth(inner) : 0);
    if (reached > MAX_DYNAMIC_DEPTH) throw tooDeep();
    if (needsCheck(inner)) checkMembers(tags.valuesAt(rows, inner), inner, arena, undefined, reached);
  }
}

/**
 * Binary input can hold any number for an Enum, and one that is no member could be stored but never printed. It can
 * also make, of parts that are each sound, a JSON or a Dynamic that is not.
 */
export function checkMembers(
  column: Column,
  outerType: DataType,
  arena: Arena,
  nulls?: Uint8Array,
  depth?: number,
): void {
  const type = unwrapType(outerType);
  if (column.kind === 'nullable') checkMembers(column.values, type, arena, column.nulls, depth);
  else if (isSemiStructured(type) && depth !== undefined) checkInside(column, type, arena, depth);
  else if (isSemiStructured(type)) blamingRow(column, arena, (some, scratch) => checkInside(some, type, scratch));
  if (column.kind === 'array' && 'item' in type)
    onItems(column.offsets, () => checkMembers(column.items, type.item, arena, undefined, depth));
  if (column.kind === 'tuple' && type.kind === 'Tuple')
    for (const [index, element] of column.elements.entries())
      checkMembers(element, type.elements[index], arena, nulls, depth);
  if (column.kind !== 'fixed' || (type.kind !== 'Enum' && type.kind !== 'Bool')) return;
  const row = firstNonMember(column, type, arena, nulls);
  if (row < 0) return;
  const name = type.kind === 'Enum' ? 'UNKNOWN_ELEMENT_OF_ENUM' : 'CANNOT_PARSE_BOOL';
  throw new BadRow(row, { name, message: `${column.data[row]} is not a value of ${type.name}` });
}
