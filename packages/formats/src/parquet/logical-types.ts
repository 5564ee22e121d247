// Gives the raw values of a leaf the type that the schema says they stand for.

import { asBytes } from '@mt/bytes';
import {
  allocateFixed,
  arrayClassFor,
  type Column,
  convertNumbers,
  type DataType,
  dateTime64Type,
  decimalType,
  dictionaryColumn,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  fixedStringType,
  integerType,
  type StringColumn,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { heapView, kernels } from '@mt/kernels/internal';
import type { SchemaElement } from 'hyparquet';
import { JSON_TEXT } from '../input/convert-semi-structured.js';
import { swapUuidHalves, type TypedColumn } from '../input/typed-column.js';
import { badParquet, checkedCount } from './damage.js';

const TIMESTAMP_SCALES: Readonly<Record<string, number>> = { MILLIS: 3, MICROS: 6, NANOS: 9 };
const JULIAN_DAY_OF_1970 = 2440588n;
const NANOSECONDS_PER_DAY = 86400n * 10n ** 9n;

function decimalOf({ logical_type: logical, converted_type: converted, precision, scale }: SchemaElement) {
  const given = logical?.type === 'DECIMAL' ? logical : converted === 'DECIMAL' && { precision, scale };
  if (!given) return undefined;
  return {
    precision: checkedCount('a precision', given.precision, 76),
    scale: checkedCount('a scale', given.scale ?? 0, 76),
  };
}

/** As in ClickHouse, a timestamp is taken to be in UTC even where the file calls it local, and a time of day is on 1970-01-01. */
function integerMeaning(element: SchemaElement, width: number): FixedType {
  const { logical_type: logical, converted_type: converted = '' } = element;
  const decimal = decimalOf(element);
  if (decimal) return decimalType(width === 4 ? 9 : 18, decimal.scale);
  if (width === 4 && (logical?.type === 'DATE' || converted === 'DATE')) return types.Date32;
  const isTime = logical?.type === 'TIMESTAMP' || logical?.type === 'TIME';
  const unit = isTime ? logical.unit : /^TIME(?:STAMP)?_(.*)/.exec(converted)?.[1];
  if (unit) return dateTime64Type(TIMESTAMP_SCALES[unit], 'UTC');
  return integerType(logical?.type === 'INTEGER' ? Boolean(logical.isSigned) : !converted.startsWith('UINT'), width);
}

function viewAs(column: FixedColumn, type: FixedType, arena: Arena): TypedColumn {
  // A time of day in milliseconds is an i32.
  if (column.width < type.width) {
    const narrow = viewAs(column, types.Int32, arena).column as FixedColumn;
    return { type, column: convertNumbers(narrow, types.Int32, types.Int64, arena) };
  }
  return { type, column: fixedColumn(heapView(arrayClassFor(type), arena.address(column.data), column.length)) };
}

function fromBigEndian(source: FixedColumn | StringColumn, type: FixedType, arena: Arena): FixedColumn {
  const column = allocateFixed(type, source.length, arena);
  const [bytes, offsets, size] =
    source.kind === 'fixed' ? [source.data, 0, source.width] : [source.bytes, arena.address(source.offsets), 0];
  if (kernels.reverseIntegers(arena.address(bytes), offsets, size, source.length, type.width, column.data.byteOffset))
    return column;
  throw badParquet(`a value does not fit ${type.name}`);
}

/** An old timestamp is a u64 of nanoseconds into the day, and a u32 Julian day. */
function fromInt96({ data, length }: FixedColumn): TypedColumn {
  const view = new DataView(data.buffer, data.byteOffset, data.byteLength);
  const ticks = BigInt64Array.from({ length }, (_, row) => {
    const days = BigInt(view.getUint32(row * 12 + 8, true)) - JULIAN_DAY_OF_1970;
    const nanoseconds = days * NANOSECONDS_PER_DAY + view.getBigInt64(row * 12, true);
    if (BigInt.asIntN(64, nanoseconds) !== nanoseconds) throw badParquet('a timestamp does not fit DateTime64(9)');
    return nanoseconds;
  });
  return { type: dateTime64Type(9, 'UTC'), column: fixedColumn(ticks) };
}

const isHalfFloat = ({ logical_type: logical, type_length: width }: SchemaElement): boolean =>
  logical?.type === 'FLOAT16' && width === 2;

/** IEEE 754's binary16: a sign, 5 bits of exponent with a bias of 15, and 10 of fraction. */
function fromHalfFloats({ data, length }: FixedColumn): FixedColumn {
  const view = new DataView(data.buffer, data.byteOffset, data.byteLength);
  const floats = Float32Array.from({ length }, (_, row) => {
    const bits = view.getUint16(row * 2, true);
    const sign = bits & 0x8000 ? -1 : 1;
    const exponent = (bits >> 10) & 31;
    const fraction = (bits & 1023) / 1024;
    if (exponent === 31) return fraction === 0 ? sign * Infinity : Number.NaN;
    return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
  });
  return fixedColumn(floats);
}

export const holdsJson = ({ type, logical_type: logical, converted_type: converted }: SchemaElement): boolean =>
  type === 'BYTE_ARRAY' && (logical?.type ?? converted) === 'JSON';

function fromBytes(column: FixedColumn | StringColumn, element: SchemaElement, arena: Arena): TypedColumn {
  const decimal = decimalOf(element);
  if (decimal) {
    const type = decimalType(decimal.precision, decimal.scale);
    return { type, column: fromBigEndian(column, type, arena) };
  }
  if (column.kind === 'string') return { type: holdsJson(element) ? JSON_TEXT : types.String, column };
  if (isHalfFloat(element)) return { type: types.Float32, column: fromHalfFloats(column) };
  if (element.logical_type?.type === 'UUID' && column.width === 16)
    return { type: types.UUID, column: fixedColumn(swapUuidHalves(asBytes(column.data)), 16) };
  return { type: fixedStringType(column.width), column };
}

/** The type that a leaf is given when nothing else says what it should be. */
export function leafType(element: SchemaElement): DataType {
  const { type, logical_type: logical, converted_type: converted = '' } = element;
  const decimal = decimalOf(element);
  if (decimal) return decimalType(decimal.precision, decimal.scale);
  if (type === 'INT32' || type === 'INT64') {
    const meaning = integerMeaning(element, type === 'INT32' ? 4 : 8);
    const bits = logical?.type === 'INTEGER' ? logical.bitWidth : Number(/INT_(\d+)$/.exec(converted)?.[1]);
    return meaning.kind === 'Integer' && (bits === 8 || bits === 16) ? integerType(meaning.signed, bits / 8) : meaning;
  }
  if (type === 'FIXED_LEN_BYTE_ARRAY' && isHalfFloat(element)) return types.Float32;
  if (type === 'FIXED_LEN_BYTE_ARRAY')
    return logical?.type === 'UUID'
      ? types.UUID
      : fixedStringType(checkedCount('a width', element.type_length, 2 ** 24));
  const others = { BOOLEAN: types.Bool, INT96: dateTime64Type(9, 'UTC'), FLOAT: types.Float32, DOUBLE: types.Float64 };
  return type === undefined || type === 'BYTE_ARRAY' ? types.String : others[type];
}

export function withLogicalType(values: Column, element: SchemaElement, arena: Arena): TypedColumn {
  if (values.kind === 'dictionary') {
    const { column, type } = withLogicalType(values.keys, element, arena);
    return { type, column: dictionaryColumn(column, values.indexes) };
  }
  const column = values as FixedColumn;
  switch (element.type) {
    case 'BOOLEAN':
      return { type: types.Bool, column };
    case 'INT32':
    case 'INT64':
      return viewAs(column, integerMeaning(element, column.width), arena);
    case 'INT96':
      return fromInt96(column);
    case 'FLOAT':
      return viewAs(column, types.Float32, arena);
    case 'DOUBLE':
      return viewAs(column, types.Float64, arena);
    default:
      return fromBytes(column, element, arena);
  }
}
