import { MergeTreeError } from '@mt/bytes';
import { quoteText } from '../text/escapes.js';
import type {
  AggregateFunctionType,
  ArrayType,
  DataType,
  DateTime64Type,
  DateTimeType,
  DecimalType,
  Element,
  EnumType,
  IntegerType,
  IntervalType,
  IntervalUnit,
  MapType,
  PlainType,
  StringType,
  Time64Type,
  TupleType,
} from './data-type.js';
import { canBeNullable, containsKind, isFixed, unwrapType } from './predicates.js';

export const MAX_DECIMAL_PRECISION = 76;
const MAX_FIXED_STRING_BYTES = 0xffffff;

/** `width` is in bytes. */
export function integerType(signed: boolean, width: number): IntegerType {
  const element = width <= 8 ? (`${signed ? 'i' : 'u'}${width * 8}` as Element) : undefined;
  return { kind: 'Integer', name: `${signed ? 'Int' : 'UInt'}${width * 8}`, signed, width, element };
}

function plainType<Kind extends string>(
  kind: Kind,
  width: number,
  element?: Element,
  name: string = kind,
): PlainType<Kind> {
  return { kind, name, width, element };
}

/** The types that take no arguments, by their ClickHouse names. */
export const types = {
  UInt8: integerType(false, 1),
  UInt16: integerType(false, 2),
  UInt32: integerType(false, 4),
  UInt64: integerType(false, 8),
  UInt128: integerType(false, 16),
  UInt256: integerType(false, 32),
  Int8: integerType(true, 1),
  Int16: integerType(true, 2),
  Int32: integerType(true, 4),
  Int64: integerType(true, 8),
  Int128: integerType(true, 16),
  Int256: integerType(true, 32),
  Float32: plainType('Float', 4, 'f32', 'Float32'),
  Float64: plainType('Float', 8, 'f64', 'Float64'),
  /** The upper half of a Float32. It has no `element`, so that no kernel takes its bits for an integer. */
  BFloat16: plainType('BFloat16', 2),
  Bool: plainType('Bool', 1, 'u8'),
  Date: plainType('Date', 2, 'u16'),
  Date32: plainType('Date32', 4, 'i32'),
  DateTime: dateTimeType(),
  Time: plainType('Time', 4, 'i32'),
  UUID: plainType('UUID', 16),
  IPv4: plainType('IPv4', 4, 'u32'),
  IPv6: plainType('IPv6', 16),
  Nothing: plainType('Nothing', 1, 'u8'),
  String: { kind: 'String', name: 'String' } as StringType,
} as const;

export function requireRange(what: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  throw new MergeTreeError('ARGUMENT_OUT_OF_BOUND', `${what} must be from ${least} to ${most}, found ${value}`);
}

export function decimalType(precision: number, scale: number): DecimalType {
  requireRange('The precision of a Decimal', precision, 1, MAX_DECIMAL_PRECISION);
  requireRange('The scale of a Decimal', scale, 0, precision);
  const width = 4 << [9, 18, 38].filter((digits) => precision > digits).length;
  const { element } = integerType(true, width);
  return { kind: 'Decimal', name: `Decimal(${precision}, ${scale})`, precision, scale, width, element };
}

/** The most digits that a Decimal of `width` bytes holds. */
export function decimalPrecisionOf(width: number): number {
  return [9, 18, 38, 76][Math.log2(width / 4)];
}

export function dateTimeType(timeZone?: string): DateTimeType {
  const name = timeZone ? `DateTime(${quoteText(timeZone)})` : 'DateTime';
  return { kind: 'DateTime', name, width: 4, element: 'u32', timeZone: timeZone || undefined };
}

export function dateTime64Type(scale: number, timeZone?: string): DateTime64Type {
  requireRange('The scale of a DateTime64', scale, 0, 9);
  const name = `DateTime64(${scale}${timeZone ? `, ${quoteText(timeZone)}` : ''})`;
  return { kind: 'DateTime64', name, width: 8, element: 'i64', scale, timeZone: timeZone || undefined };
}

export function time64Type(scale: number): Time64Type {
  if (!(Number.isInteger(scale) && scale >= 0 && scale <= 9))
    throw new MergeTreeError('BAD_ARGUMENTS', `The scale of a Time64 must be from 0 to 9, found ${scale}`);
  return { kind: 'Time64', name: `Time64(${scale})`, width: 8, element: 'i64', scale };
}

export function fixedStringType(width: number): PlainType<'FixedString'> {
  requireRange('The length of a FixedString', width, 1, MAX_FIXED_STRING_BYTES);
  return plainType('FixedString', width, undefined, `FixedString(${width})`);
}

export function intervalType(unit: IntervalUnit): IntervalType {
  return { kind: 'Interval', name: `Interval${unit}`, width: 8, element: 'i64', unit };
}

/** `width` is 1 for Enum8 and 2 for Enum16. */
export function enumType(width: number, unsorted: EnumType['members']): EnumType {
  const members = unsorted.toSorted((left, right) => left[1] - right[1]);
  const limit = 2 ** (width * 8 - 1);
  for (const [name, number] of members)
    requireRange(`The number of the Enum member '${name}'`, number, -limit, limit - 1);
  for (const part of [0, 1]) {
    if (new Set(members.map((member) => member[part])).size === members.length) continue;
    throw new MergeTreeError('SYNTAX_ERROR', `An Enum has the same ${part === 0 ? 'name' : 'number'} twice`);
  }
  const list = members.map(([name, number]) => `${quoteText(name)} = ${number}`).join(', ');
  return { kind: 'Enum', name: `Enum${width * 8}(${list})`, width, element: width === 1 ? 'i8' : 'i16', members };
}

/** A type that already admits NULL is given back, and LowCardinality stays outermost. */
export function nullableType(inner: DataType): DataType {
  if (inner.kind === 'Nullable') return inner;
  if (inner.kind === 'LowCardinality') return lowCardinalityType(nullableType(inner.inner));
  if (!canBeNullable(inner))
    throw new MergeTreeError('ILLEGAL_TYPE_OF_ARGUMENT', `${inner.name} cannot be inside Nullable`);
  return { kind: 'Nullable', name: `Nullable(${inner.name})`, inner };
}

export function canBeLowCardinality(type: DataType): boolean {
  const { kind } = unwrapType(type);
  const excluded = ['Decimal', 'DateTime64', 'Time64', 'Enum', 'Nothing'].includes(kind);
  return kind === 'String' || kind === 'Unsupported' || (isFixed(unwrapType(type)) && !excluded);
}

export function lowCardinalityType(inner: DataType): DataType {
  if (inner.kind === 'LowCardinality') return inner;
  if (!canBeLowCardinality(inner)) {
    throw new MergeTreeError('ILLEGAL_TYPE_OF_ARGUMENT', `${inner.name} cannot be inside LowCardinality`);
  }
  return { kind: 'LowCardinality', name: `LowCardinality(${inner.name})`, inner };
}

export function arrayType(item: DataType): ArrayType {
  return { kind: 'Array', name: `Array(${item.name})`, item };
}

// ClickHouse quotes these words wherever they are names.
const RESERVED_NAME = /^(null|distinct|all|table|select|from|values|true|false)$/i;

/** A name as it stands inside a type. */
export function quotedIfNeeded(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) && !RESERVED_NAME.test(name) ? name : quoteText(name, '`');
}

/** The `name Type, …` list of a named Tuple or a Nested. */
export function namedElementList(elements: readonly DataType[], names: readonly string[]): string {
  return elements.map((element, index) => `${quotedIfNeeded(names[index])} ${element.name}`).join(', ');
}

export function tupleType(elements: readonly DataType[], names?: readonly string[]): TupleType {
  if (!names) return { kind: 'Tuple', name: `Tuple(${elements.map((element) => element.name).join(', ')})`, elements };
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  if (repeated !== undefined)
    throw new MergeTreeError('DUPLICATE_COLUMN', `A Tuple has two elements named ${repeated}`);
  return { kind: 'Tuple', name: `Tuple(${namedElementList(elements, names)})`, elements, names };
}

export function mapType(key: DataType, value: DataType): MapType {
  if (key.kind === 'Nullable' || (key.kind === 'LowCardinality' && key.inner.kind === 'Nullable')) {
    throw new MergeTreeError('BAD_ARGUMENTS', `The key of a Map cannot be ${key.name}`);
  }
  return {
    kind: 'Map',
    name: `Map(${key.name}, ${value.name})`,
    key,
    value,
    item: tupleType([key, value], ['keys', 'values']),
  };
}

/** `version` is the state's version, which only some functions print. */
export function aggregateFunctionType(
  functionName: string,
  parameters: readonly string[],
  argumentTypes: readonly DataType[],
  version?: number,
): AggregateFunctionType {
  const call = parameters.length > 0 ? `${functionName}(${parameters.join(', ')})` : functionName;
  const list = [...(version ? [version] : []), call, ...argumentTypes.map((type) => type.name)].join(', ');
  const name = `AggregateFunction(${list})`;
  return { kind: 'AggregateFunction', name, functionName, parameters, argumentTypes, version: version || undefined };
}

/** The type with LowCardinality removed at every depth. */
export function withoutLowCardinality(type: DataType): DataType {
  if (!containsKind(type, 'LowCardinality')) return type;
  if (type.kind === 'LowCardinality') return type.inner;
  if (type.kind === 'Array') return arrayType(withoutLowCardinality(type.item));
  if (type.kind === 'Map') return mapType(withoutLowCardinality(type.key), withoutLowCardinality(type.value));
  return type.kind === 'Tuple' ? tupleType(type.elements.map(withoutLowCardinality), type.names) : type;
}

/** The type with `replacement` for each BFloat16, in Nullable, arrays and tuples too. */
export function withoutBFloat16(type: DataType, replacement: DataType = types.Float32): DataType {
  const inner = (child: DataType): DataType => withoutBFloat16(child, replacement);
  if (!containsKind(type, 'BFloat16')) return type;
  if (type.kind === 'BFloat16') return replacement;
  if (type.kind === 'Nullable') return nullableType(inner(type.inner));
  if (type.kind === 'LowCardinality') return lowCardinalityType(inner(type.inner));
  if (type.kind === 'Array') return arrayType(inner(type.item));
  return type.kind === 'Tuple' ? tupleType(type.elements.map(inner), type.names) : type;
}
