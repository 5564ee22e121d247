import { MergeTreeError, maxOf } from '@mt/bytes';
import {
  arrayType,
  dateTime64Type,
  decimalPrecisionOf,
  decimalType,
  integerType,
  lowCardinalityType,
  MAX_DECIMAL_PRECISION,
  mapType,
  nullableType,
  time64Type,
  tupleType,
  types,
} from './constructors.js';
import type { ArrayType, DataType, FixedType, MapType, TupleType } from './data-type.js';
import {
  canBeNullable,
  isClockTime,
  isDateOrTime,
  isInteger,
  isNullable,
  isNumber,
  isSigned,
  isStringLike,
  isTagged,
  isTime,
  unwrapType,
} from './predicates.js';
import { dynamicType, variantOfAll } from './semi-structured.js';

const INTEGER_DIGITS: Readonly<Record<number, number>> = { 1: 3, 2: 5, 4: 10, 8: 20 };

const widest = (list: readonly FixedType[]): number =>
  maxOf(
    list.map((type) => type.width),
    0,
  );
const finestScale = (list: readonly DataType[]): number =>
  maxOf(list.map((type) => ('scale' in type ? type.scale : 0)));

function commonDecimal(list: readonly FixedType[]): DataType | undefined {
  if (list.some((type) => type.kind === 'Float' || (type.kind === 'Integer' && type.width > 8))) return undefined;
  const scale = finestScale(list);
  const integers = list.filter(isInteger);
  const digits = scale + (INTEGER_DIGITS[widest(integers)] ?? 0);
  if (digits > MAX_DECIMAL_PRECISION) return undefined;
  let width = widest(list.filter((type) => type.kind === 'Decimal'));
  while (decimalPrecisionOf(width) < digits) width *= 2;
  return decimalType(decimalPrecisionOf(width), scale);
}

function commonNumber(list: readonly FixedType[]): DataType | undefined {
  if (list.some((type) => type.kind === 'Decimal')) return commonDecimal(list);
  const floatWidth = widest(list.filter((type) => type.kind === 'Float'));
  const integers = list.filter(isInteger);
  if (floatWidth > 0) {
    if (widest(integers) > 4) return undefined;
    return floatWidth === 4 && widest(integers) <= 2 ? types.Float32 : types.Float64;
  }
  const signedWidth = widest(integers.filter(isSigned));
  const unsignedWidth = widest(integers.filter((type) => !isSigned(type)));
  if (signedWidth === 0)
    return unsignedWidth === 1 && list[0].kind === 'Bool' ? list[0] : integerType(false, unsignedWidth);
  if (signedWidth > unsignedWidth) return integerType(true, signedWidth);
  // ClickHouse does not step from 64 bits to 128 by itself.
  return unsignedWidth === 8 || unsignedWidth === 32 ? undefined : integerType(true, unsignedWidth * 2);
}

function commonTime(list: readonly DataType[]): DataType {
  const has = (kind: DataType['kind']): boolean => list.some((type) => type.kind === kind);
  if (!has('DateTime') && !has('DateTime64')) return types.Date32;
  if (!has('DateTime64') && !has('Date32')) return list.find((type) => type.kind === 'DateTime') as DataType;
  const scale = finestScale(list);
  return list.find((type) => type.kind === 'DateTime64' && type.scale === scale) ?? dateTime64Type(scale);
}

/** Beside a moment, a time of day counts from the start of 1970. */
function commonClockTime(list: readonly DataType[]): DataType | undefined {
  if (list.every(isClockTime)) return time64Type(finestScale(list));
  const moment = list.find(isTime);
  if (!moment || !list.every((type) => isClockTime(type) || isTime(type))) return undefined;
  return dateTime64Type(finestScale(list), moment.timeZone);
}

/** A BFloat16 holds every integer of one byte. */
function commonBFloat16(list: readonly DataType[]): DataType | undefined {
  if (list.every((type) => type.kind === 'BFloat16' || (isInteger(type) && type.width === 1))) return types.BFloat16;
  return commonPlainType(list.map((type) => (type.kind === 'BFloat16' ? types.Float32 : type)));
}

function commonTuple(list: readonly TupleType[]): DataType | undefined {
  const [first] = list;
  if (list.some((tuple) => tuple.elements.length !== first.elements.length)) return undefined;
  const elements = first.elements.map((_, index) => findCommonType(list.map((tuple) => tuple.elements[index])));
  const names = list.every((tuple) => tuple.names?.join() === first.names?.join()) ? first.names : undefined;
  return elements.includes(undefined) ? undefined : tupleType(elements as DataType[], names);
}

function commonPlainType(list: readonly DataType[]): DataType | undefined {
  const all = (kind: DataType['kind']): boolean => list.every((type) => type.kind === kind);
  if (all('Tuple')) return commonTuple(list as TupleType[]);
  if (all('Array') || all('Map')) {
    const item = findCommonType((list as (ArrayType | MapType)[]).map((type) => type.item));
    if (!item || all('Array')) return item && arrayType(item);
    return mapType((item as TupleType).elements[0], (item as TupleType).elements[1]);
  }
  if (list.some(isStringLike))
    return list.every((type) => isStringLike(type) || type.kind === 'Enum') ? types.String : undefined;
  if (list.some(isClockTime)) return commonClockTime(list);
  if (list.some(({ kind }) => kind === 'BFloat16')) return commonBFloat16(list);
  if (list.every(isDateOrTime)) return commonTime(list);
  if (list.every((type) => type.kind === 'IPv4' || type.kind === 'IPv6')) return types.IPv6;
  return list.every((type) => isNumber(type) || type.kind === 'Enum')
    ? commonNumber(list.map(enumAsInteger))
    : undefined;
}

function enumAsInteger(type: DataType): FixedType {
  return type.kind === 'Enum' ? integerType(true, type.width) : (type as FixedType);
}

/** A Dynamic holds anything, and a Variant holds NULL and its own types. */
function commonTagged(list: readonly DataType[]): DataType | undefined {
  const limits = list.flatMap((type) => (type.kind === 'Dynamic' ? type.maxTypes : []));
  if (limits.length > 0) return dynamicType(maxOf(limits));
  const { name } = variantOfAll(list);
  return list.find((type) => type.name === name);
}

/** The least type that holds every value of all the given ones, if there is one. */
export function findCommonType(given: readonly DataType[]): DataType | undefined {
  const list = given.filter((type) => type.kind !== 'Nothing');
  if (list.every((type) => type.name === list[0].name)) return list[0] ?? types.Nothing;
  if (list.some(isTagged)) return commonTagged(list);
  if (list.every((type) => type.kind === 'LowCardinality')) {
    const inner = findCommonType(list.map((type) => type.inner));
    return inner && lowCardinalityType(inner);
  }
  if (list.every((type) => unwrapType(type) === type)) return commonPlainType(list);
  const inner = findCommonType(list.map(unwrapType));
  if (!inner || !list.some(isNullable)) return inner;
  return canBeNullable(inner) ? nullableType(inner) : undefined;
}

/** `findCommonType`, with ClickHouse's error where there is none. */
export function commonType(given: readonly DataType[]): DataType {
  const found = findCommonType(given);
  if (found) return found;
  throw new MergeTreeError(
    'NO_COMMON_TYPE',
    `No type holds all of ${[...new Set(given.map((type) => type.name))].join(', ')}`,
  );
}

/** `commonType`, but where there is none, the Variant of them all. */
export function commonTypeOrVariant(given: readonly DataType[]): DataType {
  return findCommonType(given) ?? variantOfAll(given);
}
