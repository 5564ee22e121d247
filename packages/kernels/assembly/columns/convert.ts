import { EQUAL, RIGHT, test16 } from '../functions/lane-tests';
import { get, set } from '../memory';

/** Loads as many integers as fill a vector once each is widened to `To`. */
@inline
export function loadWidened<From, To>(source: usize): v128 {
  let lanes = v128.load64_zero(source);
  if (sizeof<From>() == 1) lanes = isSigned<From>() ? i16x8.extend_low_i8x16_s(lanes) : i16x8.extend_low_i8x16_u(lanes);
  if (sizeof<From>() <= 2 && sizeof<To>() >= 4) {
    lanes = isSigned<From>() ? i32x4.extend_low_i16x8_s(lanes) : i32x4.extend_low_i16x8_u(lanes);
  }
  if (sizeof<To>() == 8) lanes = isSigned<From>() ? i64x2.extend_low_i32x4_s(lanes) : i64x2.extend_low_i32x4_u(lanes);
  return lanes;
}

/** Loads two vectors of integers, and keeps the low half of each integer. */
@inline
function loadHalved<From>(source: usize): v128 {
  const first = v128.load(source);
  const second = v128.load(source, 16);
  if (sizeof<From>() == 8) return i32x4.shuffle(first, second, 0, 2, 4, 6);
  if (sizeof<From>() == 4) return i16x8.shuffle(first, second, 0, 2, 4, 6, 8, 10, 12, 14);
  return i8x16.shuffle(first, second, 0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
}

/** Loads two integers of at most 32 bits as f64. */
@inline
function loadAsFloats<From>(source: usize): v128 {
  const lanes = sizeof<From>() == 4 ? v128.load64_zero(source) : loadWidened<From, u32>(source);
  return sizeof<From>() == 4 && !isSigned<From>() ? f64x2.convert_low_i32x4_u(lanes) : f64x2.convert_low_i32x4_s(lanes);
}

/**
 * Converts numbers as C++ does: integers wrap, and floats lose their fraction. An integer target is named by its
 * unsigned type, which has the same bits. @kernel From=number To=unsigned,float
 */
export function convertNumbers<From, To>(source: usize, count: usize, target: usize): void {
  if (isInteger<From>() && isInteger<To>() && sizeof<To>() > sizeof<From>()) {
    for (let index: usize = 0; index < count; index += 16 / sizeof<To>()) {
      v128.store(target + index * sizeof<To>(), loadWidened<From, To>(source + index * sizeof<From>()));
    }
  } else if (isInteger<From>() && isInteger<To>() && sizeof<From>() == 2 * sizeof<To>()) {
    for (const end = target + count * sizeof<To>(); target < end; target += 16, source += 32) v128.store(target, loadHalved<From>(source));
  } else if (isInteger<From>() && sizeof<From>() <= 4 && isFloat<To>() && sizeof<To>() == 8) {
    for (const end = target + count * 8; target < end; target += 16, source += 2 * sizeof<From>()) v128.store(target, loadAsFloats<From>(source));
  } else if (isFloat<From>() && isInteger<To>()) {
    for (let index: usize = 0; index < count; index++) {
      const value = <f64>get<From>(source, index);
      set<To>(target, index, <To>(value < 0 ? <u64>(<i64>value) : <u64>value));
    }
  } else {
    for (let index: usize = 0; index < count; index++) set<To>(target, index, <To>get<From>(source, index));
  }
}

/** A BFloat16 is the upper half of an f32. @kernel */
export function widenBFloat16(source: usize, count: usize, target: usize): void {
  for (const end = source + count * 2; source < end; source += 16, target += 32) {
    const halves = v128.load(source);
    v128.store(target, i32x4.shl(i32x4.extend_low_i16x8_u(halves), 16));
    v128.store(target, i32x4.shl(i32x4.extend_high_i16x8_u(halves), 16), 16);
  }
}

/** @kernel */
export function narrowToBFloat16(source: usize, count: usize, target: usize): void {
  for (const end = target + count * 2; target < end; source += 32, target += 16) {
    v128.store(target, i16x8.shuffle(v128.load(source), v128.load(source, 16), 1, 3, 5, 7, 9, 11, 13, 15));
  }
}

/** Writes 1 for each value that is not zero, and 0 for the rest. @kernel T=unsigned,float */
export function maskOfNonZero<T>(source: usize, count: usize, target: usize): void {
  const zeros = i8x16.splat(0);
  const ones = i8x16.splat(1);
  for (const end = target + count; target < end; target += 16, source += 16 * sizeof<T>()) {
    v128.store(target, v128.andnot(ones, test16<T>(EQUAL, RIGHT, zeros, source, 0)));
  }
}

/** Writes 1 for each row whose value byte is non-zero and whose null byte is zero, and 0 for the rest. @kernel */
export function maskWithoutNulls(values: usize, nulls: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row += 16) {
    const truths = i8x16.min_u(v128.load(values + row), i8x16.splat(1));
    v128.store(target + row, v128.andnot(truths, v128.load(nulls + row)));
  }
}

/** Whether every float is finite, and small enough for a 64-bit integer. @kernel T=float */
export function floatsFitIntegers<T>(source: usize, count: usize): bool {
  for (let index: usize = 0; index < count; index++) {
    const value = <f64>get<T>(source, index);
    if (!(value >= <f64>i64.MIN_VALUE && value < <f64>u64.MAX_VALUE)) return false;
  }
  return true;
}

/**
 * Multiplies i64 values by `factor`, or divides them. Gives false if one is too large: a value to be multiplied, or
 * a quotient, must not pass `limit`, and one that is not `signed` must not look negative. @kernel
 */
export function rescaleIntegers(source: usize, count: usize, factor: i64, divides: bool, limit: i64, signed: bool, target: usize): bool {
  const least = signed ? -limit : 0;
  for (let index: usize = 0; index < count; index++) {
    const value = divides ? get<i64>(source, index) / factor : get<i64>(source, index);
    if (value > limit || value < least) return false;
    set<i64>(target, index, divides ? value : value * factor);
  }
  return true;
}

/** @kernel */
export function divideFloatsInPlace(values: usize, count: usize, divisor: f64): void {
  for (let index: usize = 0; index < count; index += 2) {
    v128.store(values + index * 8, f64x2.div(v128.load(values + index * 8), f64x2.splat(divisor)));
  }
}

/** Copies signed integers of `width` bytes as i64, or gives false if one needs over 63 bits. The spare one lets them be negated or rounded. @kernel */
export function narrowIntegers(source: usize, width: usize, count: usize, target: usize): bool {
  let strayBits: i64 = 0;
  for (let index: usize = 0; index < count; index++, source += width) {
    const low = load<i64>(source);
    const sign = low >> 63;
    strayBits |= (load<i64>(source, 8) ^ sign) | ((low >> 62) ^ sign);
    if (width > 16) strayBits |= (load<i64>(source, 16) ^ sign) | (load<i64>(source, 24) ^ sign);
    set<i64>(target, index, low);
  }
  return strayBits == 0;
}

/** Copies 64-bit integers as integers of `width` bytes, which is 16 or 32. @kernel */
export function widenIntegers(source: usize, count: usize, signed: bool, width: usize, target: usize): void {
  const signs = signed ? <i64>-1 : 0;
  for (const end = source + count * 8; source < end; source += 8, target += width) {
    const high = (load<i64>(source) >> 63) & signs;
    store<i64>(target, load<i64>(source));
    store<i64>(target, high, 8);
    if (width > 16) v128.store(target, i64x2.splat(high), 16);
  }
}
