// Conversions to and from a Variant, a Dynamic and a JSON, which go a column at a time.
import {
  arrayType,
  type CastOptions,
  type Column,
  type DataType,
  type FlatColumn,
  flatten,
  isContainer,
  isTagged,
  makeCast,
  mapType,
  maskToRows,
  type StringColumn,
  takeRows,
  tupleType,
  types,
} from '@mt/columns';
import { documentCast, type SomeRows, spreadRows } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { BadRow, blamingRow } from './bad-row.js';

/** The type of strings that their file says are JSON. */
export const JSON_TEXT: DataType = { ...types.String, alias: 'JSON' };

type Options = Pick<CastOptions, 'timeZone' | 'settings'>;

export type ColumnConverter = (column: Column, arena: Arena) => Column;

/** Converts some rows, and blames a bad one by its place among all. */
export function convertSome(column: Column, rows: Uint32Array, convert: ColumnConverter, arena: Arena): SomeRows {
  if (rows.length === 0) return { rows, column };
  try {
    return { rows, column: convert(rows.length === column.length ? column : takeRows(column, rows, arena), arena) };
  } catch (error) {
    if (error instanceof BadRow) error.row = rows[error.row];
    throw error;
  }
}

/** The other rows get the type's default. */
export function convertRows(
  column: Column,
  rows: Uint32Array,
  type: DataType,
  convert: ColumnConverter,
  arena: Arena,
): Column {
  return spreadRows([convertSome(column, rows, convert, arena)], column.length, type, arena);
}

function filledRows({ offsets, length }: StringColumn, arena: Arena): Uint32Array {
  const mask = arena.array(Uint8Array, length);
  for (let row = 0; row < length; row++) mask[row] = Number(offsets[row] < offsets[row + 1]);
  return maskToRows(mask, arena);
}

/** Reads strings of JSON. An empty one gives the type's default. */
export function documentsConverter(type: DataType, { timeZone, settings }: Options): ColumnConverter {
  const cast = documentCast(type, { timeZone, settings }, true);
  const read: ColumnConverter = (texts, arena) =>
    blamingRow(texts, arena, (some, scratch) => cast(some as FlatColumn, undefined, scratch));
  return (column, arena) => {
    const texts = flatten(column, arena) as StringColumn;
    return convertRows(texts, filledRows(texts, arena), type, read, arena);
  };
}

/** A file's lists and structs may be NULL, which those of no type of ours can. */
export function withoutNullContainers(type: DataType): DataType {
  if (type.kind === 'Nullable') return isContainer(type.inner) ? withoutNullContainers(type.inner) : type;
  if (type.kind === 'Array') return arrayType(withoutNullContainers(type.item));
  if (type.kind === 'Map') return mapType(type.key, withoutNullContainers(type.value));
  return type.kind === 'Tuple' ? tupleType(type.elements.map(withoutNullContainers), type.names) : type;
}

export function semiStructuredConverter(from: DataType, to: DataType, options: Options): ColumnConverter {
  if (from.kind === 'String' && (to.kind === 'JSON' || (isTagged(to) && from.alias === JSON_TEXT.alias)))
    return documentsConverter(to, options);
  const { timeZone, settings } = options;
  const cast = makeCast(from, to, { timeZone, settings, checksRange: true, lenient: false });
  return (column, arena) => blamingRow(column, arena, cast);
}
