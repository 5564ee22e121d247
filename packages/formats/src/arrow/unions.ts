// An Arrow union, dense or sparse, as a Variant.
import {
  type Column,
  columnFromValues,
  concatColumns,
  type DataType,
  defaultValue,
  flatten,
  jsonType,
  maskToRows,
  takeRows,
  unwrapType,
  type VariantType,
} from '@mt/columns';
import { spreadRows, tagColumn } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { type Batch, Type, type UnionType } from '@uwdata/flechette';
import { type ConvertOptions, convertColumn } from '../input/convert.js';
import { JSON_TEXT, withoutNullContainers } from '../input/convert-semi-structured.js';
import type { TypedColumn } from '../input/typed-column.js';
import { badArrow } from './framing.js';

/** The type that a member has in the Variant, where a JSON text could not be told from a string. */
export function memberType(given: DataType): DataType {
  const type = unwrapType(withoutNullContainers(given));
  return type.alias === JSON_TEXT.alias ? jsonType() : type;
}

function asMember(
  { column, type: given }: TypedColumn,
  type: VariantType,
  options: ConvertOptions,
  arena: Arena,
): Column {
  const own = memberType(given);
  const settings = { ...options.settings, input_format_null_as_default: true };
  const tagged = tagColumn(convertColumn(column, given, own, { ...options, settings }, arena), own, type, arena);
  const flat = flatten(column, arena);
  if (flat.kind !== 'nullable') return tagged;
  const rows = maskToRows(flat.nulls, arena, true);
  return spreadRows([{ rows, column: takeRows(tagged, rows, arena) }], column.length, type, arena);
}

/** Rows may share a value, and take them in any order. */
export function unionValues(
  array: Batch<unknown>,
  type: VariantType,
  children: readonly TypedColumn[],
  options: ConvertOptions,
  arena: Arena,
): Column {
  const { typeIds, offsets, length } = array as Batch<unknown> & { typeIds: Int8Array };
  const { typeMap, children: fields } = array.type as UnionType;
  if (typeIds.length < length || (offsets && offsets.length < length)) throw badArrow('a buffer is too short');
  const columns: Column[] = [columnFromValues(type, [defaultValue(type)])];
  // The member of NULLs has no values, and its rows all take the first of these.
  const starts = children.map((child, index) => {
    if (fields[index].type.typeId === Type.Null) return 0;
    const start = columns.reduce((total, column) => total + column.length, 0);
    columns.push(asMember(child, type, options, arena));
    return start;
  });
  const sources = Uint32Array.from({ length }, (_, row) => {
    const index = typeMap[typeIds[row]];
    const place = offsets ? Number(offsets[row]) : row;
    if (starts[index] === 0) return 0;
    if (!(place >= 0 && place < children[index]?.column.length)) throw badArrow('a row of a union points at no value');
    return starts[index] + place;
  });
  return takeRows(concatColumns(columns, arena), sources, arena);
}
