// Arrow's arrays as columns. Every offset and index is checked, since kernels will follow them.

import { asBytes, encodeUtf8, notSupported } from '@mt/bytes';
import {
  allocateFixed,
  arrayColumn,
  arrayType,
  type Column,
  canBeNullable,
  columnFromValues,
  concatColumns,
  type DataType,
  dateTime64Type,
  decimalType,
  dictionaryColumn,
  type FixedType,
  fixedColumn,
  fixedStringType,
  flatten,
  integerType,
  mapType,
  nullableType,
  sliceColumn,
  stringColumn,
  time64Type,
  timeZoneNamed,
  tupleColumn,
  tupleType,
  types,
  unwrapType,
  variantType,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { type Field as ArrowField, type Batch, Type } from '@uwdata/flechette';
import type { ConvertOptions } from '../input/convert.js';
import { JSON_TEXT } from '../input/convert-semi-structured.js';
import { asMap, swapUuidHalves, type TypedColumn, withNulls } from '../input/typed-column.js';
import { badArrow } from './framing.js';
import { memberType, unionValues } from './unions.js';

export type ArrowArray = Batch<unknown>;

export const UUID_EXTENSION = ['ARROW:extension:name', 'arrow.uuid'] as const;
export const JSON_EXTENSION = ['ARROW:extension:name', 'arrow.json'] as const;

const isJsonField = ({ metadata }: ArrowField): boolean => metadata?.get(JSON_EXTENSION[0]) === JSON_EXTENSION[1];

function timestampType(unit: number, zone: string | null): DataType {
  try {
    return dateTime64Type(unit * 3, timeZoneNamed(zone || 'UTC').name);
  } catch {
    // An offset such as +02:00 names no zone. The moments are the same in any.
    return dateTime64Type(unit * 3, 'UTC');
  }
}

/** `childType` gives the type of a list's items and of a struct's members. */
function plainType(field: ArrowField, childType: (child: ArrowField, index: number) => DataType): DataType {
  const { type, metadata } = field;
  switch (type.typeId) {
    case Type.Bool:
      return types.Bool;
    case Type.Int:
      return integerType(type.signed, type.bitWidth / 8);
    case Type.Time:
      return time64Type(type.unit * 3);
    case Type.Duration:
      return types.Int64;
    case Type.Float:
      return type.precision === 2 ? types.Float64 : types.Float32;
    case Type.Decimal:
      return decimalType(type.precision, type.scale);
    case Type.Date:
      return type.unit === 0 ? types.Date32 : timestampType(1, null);
    case Type.Timestamp:
      return timestampType(type.unit, type.timezone);
    case Type.FixedSizeBinary:
      return metadata?.get(UUID_EXTENSION[0]) === UUID_EXTENSION[1] && type.stride === 16
        ? types.UUID
        : fixedStringType(type.stride);
    case Type.Null:
    case Type.Utf8:
    case Type.LargeUtf8:
    case Type.Utf8View:
    case Type.Binary:
    case Type.LargeBinary:
    case Type.BinaryView:
      return types.String;
    case Type.List:
    case Type.LargeList:
    case Type.FixedSizeList:
    case Type.Map:
      return arrayType(childType(type.children[0], 0));
    case Type.Struct:
      return tupleType(
        type.children.map(childType),
        type.children.map(({ name }) => name),
      );
    case Type.Union:
      return variantType(
        type.children.flatMap((child, index) => {
          const given = childType(child, index);
          return child.type.typeId === Type.Null ? [] : memberType(isJsonField(child) ? JSON_TEXT : given);
        }),
      );
    case Type.Dictionary:
      return plainType({ ...field, type: type.dictionary }, childType);
    default:
      throw notSupported(`The Arrow type ${Object.entries(Type).find(([, id]) => id === type.typeId)?.[0]}`);
  }
}

/** `arrays` are all that the field has, if they are known. */
export function inferredType(
  field: ArrowField,
  isNullable: (isDeclared: boolean, mayHoldNull: boolean) => boolean,
  arrays?: readonly ArrowArray[],
): DataType {
  const isDictionary = field.type.typeId === Type.Dictionary;
  const mayHoldNull =
    arrays?.some((array) => array.nullCount > 0 || dictionaryOf(array).some(({ nullCount }) => nullCount > 0)) ?? true;
  // A Tuple cannot be NULL, so its members are where it is.
  const passesNulls = field.type.typeId === Type.Struct && isNullable(field.nullable, mayHoldNull);
  const type = plainType(field, (child, index) => {
    if (passesNulls) return inferredType({ ...child, nullable: true }, isNullable);
    return inferredType(child, isNullable, isDictionary ? undefined : arrays?.map(({ children }) => children[index]));
  });
  if (field.type.typeId === Type.Map && type.kind === 'Array' && type.item.kind === 'Tuple')
    return mapType(unwrapType(type.item.elements[0]), type.item.elements[1]);
  return type.kind !== 'Tuple' && canBeNullable(type) && isNullable(field.nullable, mayHoldNull)
    ? nullableType(type)
    : type;
}

const dictionaryOf = (array: ArrowArray): readonly ArrowArray[] =>
  (array as { dictionary?: { data: ArrowArray[] } }).dictionary?.data ?? [];

function unpackBits(bits: Uint8Array, length: number, flip: number): Uint8Array {
  if (bits.length * 8 < length) throw badArrow('a bitmap is too short');
  const bytes = new Uint8Array(length);
  for (let row = 0; row < length; row++) bytes[row] = ((bits[row >> 3] >> (row & 7)) & 1) ^ flip;
  return bytes;
}

/** The offsets counted from 0, and the range of items that they cover. */
function checkedOffsets(array: ArrowArray, itemCount: number): [Uint32Array, start: number, end: number] {
  const stride = 'stride' in array.type ? array.type.stride : undefined;
  const offsetAt = (row: number): number => (stride === undefined ? Number(array.offsets[row]) : row * stride);
  const start = array.length > 0 ? offsetAt(0) : 0;
  const offsets = new Uint32Array(array.length + 1);
  for (let row = 1; row <= array.length; row++) {
    const offset = offsetAt(row);
    if (!(start >= 0 && offset >= start + offsets[row - 1] && offset <= itemCount))
      throw badArrow('an offset is out of order');
    offsets[row] = offset - start;
  }
  return [offsets, start, start + offsets[array.length]];
}

/** Arrow's decimals may be wider or narrower than ours of the same precision. */
function resized(bytes: Uint8Array, from: number, to: number, nulls?: Uint8Array): Uint8Array {
  const values = new Uint8Array((bytes.length / from) * to);
  const shared = Math.min(from, to);
  for (let row = 0; row * from < bytes.length; row++) {
    const sign = bytes[row * from + shared - 1] >= 0x80 ? 0xff : 0;
    for (let at = 0; at < to; at++) values[row * to + at] = at < shared ? bytes[row * from + at] : sign;
    for (let at = shared; at < from; at++)
      if (bytes[row * from + at] !== sign && !nulls?.[row]) throw badArrow('a decimal is beyond its precision');
  }
  return values;
}

function fixedValues(array: ArrowArray, type: FixedType, arena: Arena, nulls?: Uint8Array): Column {
  const { length, type: given } = array;
  if (given.typeId === Type.Bool) return fixedColumn(unpackBits(array.values as Uint8Array, length, 0));
  const width =
    given.typeId === Type.Decimal || given.typeId === Type.Time
      ? given.bitWidth / 8
      : given.typeId === Type.Float
        ? 2 << given.precision
        : type.width;
  const stored = asBytes(array.values as Uint8Array).subarray(0, length * width);
  if (stored.length < length * width) throw badArrow('a buffer is too short');
  if (width === 2 && type.kind === 'Float')
    return fixedColumn(Float32Array.from({ length }, (_, row) => array.value(row) as number));
  const bytes =
    width !== type.width
      ? resized(stored, width, type.width, nulls)
      : type.kind === 'UUID'
        ? swapUuidHalves(stored)
        : stored;
  const column = allocateFixed(type, length, arena);
  asBytes(column.data).set(bytes);
  return column;
}

function strings(array: ArrowArray, nulls?: Uint8Array): Column {
  if (array.offsets) {
    const bytes = array.values as Uint8Array;
    const [offsets, start, end] = checkedOffsets(array, bytes.length);
    return stringColumn(offsets, bytes.subarray(start, end));
  }
  const values = Array.from({ length: array.length }, (_, row) =>
    nulls?.[row] ? '' : (array.value(row) as string | Uint8Array),
  );
  return columnFromValues(
    types.String,
    values.map((value) => (typeof value === 'string' ? encodeUtf8(value) : value)),
  );
}

function fromDictionary(
  field: ArrowField,
  array: ArrowArray,
  options: ConvertOptions,
  arena: Arena,
  nulls?: Uint8Array,
): TypedColumn {
  const pieces = dictionaryOf(array).map((piece) =>
    fromArrow({ ...field, type: piece.type }, piece, options, arena, true),
  );
  const { type } = pieces[0];
  const filler = columnFromValues(type, [null]);
  const keys = concatColumns([...pieces.map(({ column }) => flatten(column, arena)), filler], arena);
  const indexes = new Uint32Array(array.length);
  for (let row = 0; row < indexes.length; row++) {
    const index = Number(array.values[row]);
    if (!nulls?.[row] && !(index >= 0 && index < keys.length - 1)) throw badArrow('an index is outside its dictionary');
    indexes[row] = nulls?.[row] ? keys.length - 1 : index;
  }
  return { type, column: dictionaryColumn(keys, indexes) };
}

function present(
  field: ArrowField,
  array: ArrowArray,
  options: ConvertOptions,
  arena: Arena,
  nulls?: Uint8Array,
): TypedColumn {
  const children: TypedColumn[] = [];
  const type = plainType(field, (child, index) => {
    children[index] = fromArrow(child, array.children[index], options, arena);
    return children[index].type;
  });
  if (type.kind === 'Variant') return { type, column: unionValues(array, type, children, options, arena) };
  if (type.kind === 'String') return { type: isJsonField(field) ? JSON_TEXT : type, column: strings(array, nulls) };
  if (type.kind === 'Array') {
    const [offsets, start, end] = checkedOffsets(array, children[0].column.length);
    const list = { type, column: arrayColumn(offsets, sliceColumn(children[0].column, start, end, arena)) };
    return array.type.typeId === Type.Map ? asMap(list) : list;
  }
  if (type.kind !== 'Tuple') return { type, column: fixedValues(array, type as FixedType, arena, nulls) };
  if (children.some(({ column }) => column.length < array.length)) throw badArrow('a member of a struct is too short');
  return {
    type,
    column: tupleColumn(
      children.map(({ column }) => sliceColumn(column, 0, array.length, arena)),
      array.length,
    ),
  };
}

/** The type is Nullable only if some value is NULL, or if `isNullable` asks for that. */
export function fromArrow(
  field: ArrowField,
  array: ArrowArray,
  options: ConvertOptions,
  arena: Arena,
  isNullable = false,
): TypedColumn {
  const { length, nullCount, type } = array;
  let nulls: Uint8Array | undefined = isNullable ? new Uint8Array(length) : undefined;
  if (type.typeId === Type.Null) nulls = new Uint8Array(length).fill(1);
  else if (nullCount > 0 && type.typeId !== Type.Union) nulls = unpackBits(array.validity, length, 1);
  if (type.typeId === Type.Dictionary) return fromDictionary(field, array, options, arena, nulls);
  const content = present(field, array, options, arena, nulls);
  return nulls ? withNulls(content, nulls) : content;
}
