// What a type's values look like as ranges: which are ordinary, and which lie between two constants.
import {
  childTypes,
  columnFromValues,
  containsType,
  type DataType,
  type FixedType,
  holdsBigInt,
  isFixed,
  isFloatingPoint,
  isNullable,
  isSigned,
  unwrapType,
  type Value,
  valueAt,
} from '@mt/columns';
import { intersect, isEmpty, type Range, range } from './range.js';

export function isFloat(type: DataType): boolean {
  return isFloatingPoint(unwrapType(type));
}

/** NULL and NaN, which no comparison is true of. */
export function isSpecial(value: Value | undefined): boolean {
  return value === null || Number.isNaN(value);
}

/** The special values that a type has, in order. */
export function specialValues(type: DataType): Value[] {
  return [...(isFloat(type) ? [Number.NaN] : []), ...(isNullable(type) ? [null] : [])];
}

/** Whether filters and indexes agree on the type's order. Inside an array or a tuple, NULL and NaN spoil that. */
export function isOrdered(type: DataType): boolean {
  const unordered = (inner: DataType): boolean =>
    ['Map', 'AggregateFunction', 'Variant', 'Dynamic', 'JSON', 'Unsupported'].includes(inner.kind);
  const special = (inner: DataType): boolean => isFloatingPoint(inner) || inner.kind === 'Nullable';
  const nestsSpecial = childTypes(unwrapType(type)).some((child) => containsType(child, special));
  return !nestsSpecial && !containsType(type, unordered);
}

/** A type whose stored values are whole numbers. */
function isWhole(type: FixedType): boolean {
  return !['Float', 'BFloat16', 'FixedString', 'IPv6'].includes(type.kind);
}

/** The first whole number at `end` or past it, going up (1) or down (-1). Infinities stay as they are. */
function stepInward(end: number | bigint, open: boolean, direction: 1 | -1): number | bigint {
  if (typeof end === 'bigint') return open ? end + BigInt(direction) : end;
  if (!Number.isInteger(end)) return direction > 0 ? Math.ceil(end) : Math.floor(end);
  if (!open) return end;
  return Number.isSafeInteger(end) ? end + direction : BigInt(end) + BigInt(direction);
}

function fitWhole({ low, high, lowOpen, highOpen }: Range, type: FixedType): Range | undefined {
  const big = holdsBigInt(type);
  const bits = type.width * 8 - Number(isSigned(type));
  const limit = 2 ** bits;
  const least = isSigned(type) ? -limit : 0;
  const first = low === undefined ? -Infinity : stepInward(low as number | bigint, lowOpen, 1);
  const last = high === undefined ? Infinity : stepInward(high as number | bigint, highOpen, -1);
  if (first > last || first >= limit || last < least) return undefined;
  // Adding 0 turns the -0 that rounding can give into 0.
  const stored = (whole: number | bigint): Value => (big ? BigInt(whole) : Number(whole) + 0);
  return range(first < least ? undefined : stored(first), last >= limit ? undefined : stored(last));
}

/** A FixedString is compared as if both sides were padded with zeros. */
function fitBytes(bytes: Uint8Array, width: number): Uint8Array {
  if (bytes.length === width) return bytes;
  const fitted = new Uint8Array(Math.max(width, bytes.findLastIndex((byte) => byte !== 0) + 1));
  fitted.set(bytes.subarray(0, fitted.length));
  return fitted;
}

/**
 * The ordinary values of a type that lie in a range, or `undefined` if there are none. Here an unbounded high end stops
 * short of NaN and NULL. For whole numbers the ends come back closed, and as values that the type can hold.
 */
export function ordinaryPart(whole: Range, type: DataType): Range | undefined {
  if (isSpecial(whole.low)) return undefined;
  const part = isSpecial(whole.high) ? range(whole.low, undefined, whole.lowOpen) : whole;
  const inner = unwrapType(type);
  if (isFixed(inner) && isWhole(inner)) return fitWhole(part, inner);
  if (inner.kind !== 'FixedString') return isEmpty(part) ? undefined : part;
  const [low, high] = [part.low, part.high].map((end) => end && fitBytes(end as Uint8Array, inner.width));
  return range(low, high, part.lowOpen, part.highOpen);
}

/** Keeps a range of ordinary values from reaching the type's NaN or NULL. */
export function belowSpecials(ordinary: Range, type: DataType): Range {
  const [first] = specialValues(type);
  return first === undefined ? ordinary : intersect(ordinary, range(undefined, first, false, true));
}

/** Whether a column of the type can hold exactly this ordinary value, which has been through `ordinaryPart`. */
export function isStorable(value: Value, type: DataType): boolean {
  const inner = unwrapType(type);
  if (inner.kind === 'FixedString') return (value as Uint8Array).length === inner.width;
  if (inner.kind === 'BFloat16')
    return typeof value === 'number' && valueAt(columnFromValues(inner, [value]), inner, 0) === value;
  if (inner.kind !== 'Float') return true;
  return typeof value === 'number' && (inner.width === 8 || Math.fround(value) === value);
}
