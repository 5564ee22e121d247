import {
  allocateFixed,
  type Column,
  castColumn,
  columnFromValues,
  columnValues,
  convertNumbers,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  flatten,
  integerType,
  isSigned,
  types,
  type UnsignedElement,
} from '@mt/columns';
import { unsignedOfWidth } from '@mt/columns/internal';
import type { Arena, TypedArray } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';

const { Float64, Int64, UInt64 } = types;

export function toFloats(column: Column, type: FixedType, arena: Arena): Float64Array {
  return (castColumn(flatten(column, arena), type, Float64, arena, { timeZone: 'UTC' }) as FixedColumn<Float64Array>)
    .data;
}

/** A field of each of `length` records that lie `stride` bytes apart. `address` is that of the first. */
export function fieldColumn(
  type: FixedType,
  address: number,
  stride: number,
  length: number,
  arena: Arena,
): FixedColumn {
  const column = allocateFixed(type, length, arena);
  kernels.unpackField[unsignedOfWidth(type.width) as UnsignedElement](address, stride, length, column.data.byteOffset);
  return column;
}

/** Wide integers as Int64, unless one is too large for that. */
export function narrowedIntegers(column: FixedColumn, type: FixedType, arena: Arena): FixedColumn | undefined {
  const narrow = allocateFixed(Int64, column.length, arena);
  const allFit = kernels.narrowIntegers(arena.address(column.data), type.width, column.length, narrow.data.byteOffset);
  if (!allFit) return undefined;
  return isSigned(type) || !hasNegative(narrow) ? narrow : undefined;
}

function hasNegative({ data, length }: FixedColumn): boolean {
  const halves = new Int32Array(data.buffer, data.byteOffset, length * 2);
  for (let row = 0; row < length; row++) if (halves[row * 2 + 1] < 0) return true;
  return false;
}

function widen(column: FixedColumn, from: FixedType, to: FixedType, arena: Arena): FixedColumn {
  const wide = allocateFixed(to, column.length, arena);
  const words = arena.address(convertNumbers(column, from, Int64, arena).data);
  kernels.widenIntegers(words, column.length, Number(isSigned(from)), to.width, wide.data.byteOffset);
  return wide;
}

/** Converts as C++ does, so an integer wraps. A type of over 64 bits goes only to or from an integer of at most 64. */
export function resized(encoded: Column, from: FixedType, to: FixedType, arena: Arena): FixedColumn {
  const column = flatten(encoded, arena) as FixedColumn;
  if (from.element && to.element) return convertNumbers(column, from, to, arena);
  if (from.width === to.width) return column;
  if (from.element) return widen(column, from, to, arena);
  const low = fieldColumn(UInt64, arena.address(column.data), from.width, column.length, arena);
  return convertNumbers(low, UInt64, to, arena);
}

/** Unlike `toFloats`, it leaves out the scale of a Decimal or a time. */
export function unscaledFloats(encoded: Column, type: FixedType, arena: Arena): Float64Array {
  const column = flatten(encoded, arena) as FixedColumn;
  if (type.element) return convertNumbers(column, type, Float64, arena).data as Float64Array;
  const narrow = narrowedIntegers(column, type, arena);
  if (narrow) return unscaledFloats(narrow, Int64, arena);
  return Float64Array.from(columnValues(column, integerType(isSigned(type), type.width)), Number);
}

/** The reverse of `unscaledFloats`. For any type but a float, it cuts fractions off, and NaN is zero. */
export function fromUnscaledFloats(floats: Float64Array, type: FixedType, arena: Arena): Column {
  if (type.element) return convertNumbers(fixedColumn(floats), Float64, type, arena);
  if (!floats.some((float) => Math.abs(float) >= 2 ** 63))
    return widen(convertNumbers(fixedColumn(floats), Float64, Int64, arena), Int64, type, arena);
  const integers = Array.from(floats, (float) => BigInt(Math.trunc(float || 0)));
  return columnFromValues(integerType(isSigned(type), type.width), integers);
}

/** The type of 64 bits that holds every value of one with an `element`. */
export function wordTypeOf(type: FixedType): FixedType {
  return type.kind === 'Float' ? Float64 : isSigned(type) ? Int64 : UInt64;
}

function reorderBits(words: FixedColumn, type: FixedType, restores: boolean, arena: Arena): FixedColumn {
  const wordType = wordTypeOf(type);
  if (wordType === UInt64) return words;
  const target = allocateFixed(restores ? wordType : UInt64, words.length, arena);
  const isFloat = Number(wordType === Float64);
  kernels.orderWords(arena.address(words.data), words.length, isFloat, Number(restores), target.data.byteOffset);
  return target;
}

/** UInt64 values that order as the given ones do. The type has an `element`. */
export function toOrderedWords(column: Column, type: FixedType, arena: Arena): FixedColumn {
  return reorderBits(resized(column, type, wordTypeOf(type), arena), type, false, arena);
}

export function fromOrderedWords(words: FixedColumn, type: FixedType, arena: Arena): FixedColumn {
  return resized(reorderBits(words, type, true, arena), wordTypeOf(type), type, arena);
}

/** 1 for each value, of any width, that is not zero. */
export function nonZeros(encoded: Column, type: FixedType, arena: Arena): Uint8Array {
  const column = flatten(encoded, arena) as FixedColumn;
  const mask = arena.array(Uint8Array, column.length);
  const address = arena.address(column.data);
  if (type.element) {
    const variant = type.kind === 'Float' ? (type.element as 'f32' | 'f64') : unsignedOfWidth(type.width);
    kernels.maskOfNonZero[variant as UnsignedElement](address, column.length, mask.byteOffset);
    return mask;
  }
  const limbCount = type.width / 8;
  const limbs = arena.array(Uint8Array, column.length * limbCount);
  kernels.maskOfNonZero.u64(address, limbs.length, limbs.byteOffset);
  kernels.maskOfNonZero[limbCount === 2 ? 'u16' : 'u32'](limbs.byteOffset, column.length, mask.byteOffset);
  return mask;
}

/** The two have one size. */
export function areSameBytes(left: TypedArray, right: TypedArray, arena: Arena): boolean {
  return left === right || Boolean(kernels.areSameBytes(arena.address(left), arena.address(right), left.byteLength));
}
