import { get, set } from '../memory';
import { reject, spend } from '../scalar';
import { valueOf } from './lanes';

/** @shared */
export const MAX_TEN_EXPONENT: i32 = 324;

/** @shared */
export const enum Rounding { nearest, nearestEven, down, up, towardZero }

@inline
function roundLanes<T>(rounding: i32, lanes: v128): v128 {
  if (rounding <= Rounding.nearestEven) return v128.nearest<T>(lanes);
  return rounding == Rounding.down ? v128.floor<T>(lanes) : rounding == Rounding.up ? v128.ceil<T>(lanes) : v128.trunc<T>(lanes);
}

/** Rounds to a multiple of `power`, or with `isFraction` of its reciprocal. Ties go to even. @kernel T=float */
export function roundFloats<T>(rounding: i32, source: usize, power: f64, isFraction: bool, count: usize, target: usize): void {
  const powers = v128.splat<T>(<T>power);
  for (let offset: usize = 0; offset < count * sizeof<T>(); offset += 16) {
    const values = v128.load(source + offset);
    const whole = roundLanes<T>(rounding, isFraction ? v128.mul<T>(values, powers) : v128.div<T>(values, powers));
    v128.store(target + offset, isFraction ? v128.div<T>(whole, powers) : v128.mul<T>(whole, powers));
  }
}

/** Rounds i64 values to a multiple of `unit`. @kernel */
export function roundIntegers(rounding: i32, source: usize, unit: i64, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const value = get<i64>(source, row);
    const quotient = value / unit;
    const twiceRest = abs(value - quotient * unit) * 2;
    let goesAway = twiceRest != 0 && rounding == (value < 0 ? Rounding.down : Rounding.up);
    if (rounding <= Rounding.nearestEven) goesAway = twiceRest > unit || (twiceRest == unit && (rounding == Rounding.nearest || (quotient & 1) != 0));
    set<i64>(target, row, (quotient + (goesAway ? (value >> 63) | 1 : 0)) * unit);
  }
}

// AssemblyScript's pow, exp and log round correctly more often than JavaScript's, so they agree better with ClickHouse.

/** Within these, no step of `raiseToHalves` overflows or loses bits. */
const MAX_HALVES: f64 = 16;
const MAX_PLAIN_BASE: f64 = 1e30;

@inline
function upperHalves(values: v128): v128 {
  const spread = f64x2.mul(values, f64x2.splat(134217729));
  return f64x2.sub(spread, f64x2.sub(spread, values));
}

/** What rounding took from `product`, by Dekker's method. */
@inline
function productError(left: v128, right: v128, product: v128): v128 {
  const leftHigh = upperHalves(left);
  const rightHigh = upperHalves(right);
  const leftLow = f64x2.sub(left, leftHigh);
  const rightLow = f64x2.sub(right, rightHigh);
  const high = f64x2.add(f64x2.sub(f64x2.mul(leftHigh, rightHigh), product), f64x2.mul(leftHigh, rightLow));
  return f64x2.add(f64x2.add(high, f64x2.mul(leftLow, rightHigh)), f64x2.mul(leftLow, rightLow));
}

/** Squares, cubes and roots by products that carry their errors along, which is both quicker and closer than `pow`. */
function raiseToHalves(bases: usize, halves: u32, count: usize, target: usize): void {
  for (let offset: usize = 0; offset < count * 8; offset += 16) {
    const base = v128.load(bases + offset);
    let power = halves & 1 ? f64x2.sqrt(base) : base;
    let error = f64x2.splat(0);
    if (halves & 1) {
      const square = f64x2.mul(power, power);
      error = f64x2.div(f64x2.sub(f64x2.sub(base, square), productError(power, power, square)), f64x2.add(power, power));
    }
    for (let left = (halves - 1) >> 1; left > 0; left--) {
      const product = f64x2.mul(power, base);
      error = f64x2.add(f64x2.mul(error, base), productError(power, base, product));
      power = product;
    }
    v128.store(target + offset, halves == 1 ? power : f64x2.add(power, error));
    const size = halves & 1 ? base : f64x2.abs(base);
    const plain = i64x2.bitmask(v128.and(f64x2.gt(size, f64x2.splat(1 / MAX_PLAIN_BASE)), f64x2.lt(size, f64x2.splat(MAX_PLAIN_BASE))));
    if (!(plain & 1)) store<f64>(target + offset, Math.pow(f64x2.extract_lane(base, 0), <f64>halves / 2));
    if (!(plain & 2)) store<f64>(target + offset, Math.pow(f64x2.extract_lane(base, 1), <f64>halves / 2), 8);
  }
}

/** @kernel */
export function raiseToPower(bases: usize, baseStep: usize, exponents: usize, exponentStep: usize, count: usize, target: usize): void {
  const halves = load<f64>(exponents) * 2;
  if (baseStep != 0 && exponentStep == 0 && halves == trunc(halves) && halves >= 1 && halves <= MAX_HALVES) {
    raiseToHalves(bases, <u32>halves, count, target);
    return;
  }
  for (let row: usize = 0; row < count; row++) {
    const base = valueOf<f64>(bases, baseStep, row);
    const exponent = valueOf<f64>(exponents, exponentStep, row);
    // Unlike JavaScript, C gives 1 for 1 to any power, and for -1 to an infinite one.
    const isOne = base == 1 || (base == -1 && abs(exponent) == Infinity);
    set<f64>(target, row, isOne ? 1 : Math.pow(base, exponent));
  }
}

/** @kernel */
export function exponentials(source: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) set<f64>(target, row, Math.exp(get<f64>(source, row)));
}

/** @kernel */
export function logarithms(source: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) set<f64>(target, row, Math.log(get<f64>(source, row)));
}

/** @kernel */
export function squareRoots(source: usize, count: usize, target: usize): void {
  for (let offset: usize = 0; offset < count * 8; offset += 16) v128.store(target + offset, f64x2.sqrt(v128.load(source + offset)));
}

/** @shared */
export const enum FloatFunction { log2, log10, exp2, sin, cos, tan, asin, acos, atan, sigmoid, degrees, radians }

/** @scalar */
export function floatFunction(value: f64, which: FloatFunction): f64 {
  switch (which) {
    case FloatFunction.log2: return Math.log2(value);
    case FloatFunction.log10: return Math.log10(value);
    case FloatFunction.exp2: return NativeMath.exp2(value);
    case FloatFunction.sin: return Math.sin(value);
    case FloatFunction.cos: return Math.cos(value);
    case FloatFunction.tan: return Math.tan(value);
    case FloatFunction.asin: return Math.asin(value);
    case FloatFunction.acos: return Math.acos(value);
    case FloatFunction.atan: return Math.atan(value);
    case FloatFunction.sigmoid: return 1 / (1 + Math.exp(-value));
    case FloatFunction.degrees: return value * (180 / Math.PI);
    default: return value * (Math.PI / 180);
  }
}

/** `exactPowers` are the floats nearest to the powers from -`MAX_TEN_EXPONENT` to that. @scalar */
export function powerOfTenAsFloat(exponent: f64, exactPowers: usize): f64 {
  const isListed = exponent == trunc(exponent) && abs(exponent) <= <f64>MAX_TEN_EXPONENT;
  return isListed ? get<f64>(exactPowers, <i32>exponent + MAX_TEN_EXPONENT) : Math.pow(10, exponent);
}

/** @shared */
export const enum FloatTest { isNaN, isFinite, isInfinite }

/** @scalar */
export function testFloat(value: f64, test: FloatTest): bool {
  return test == FloatTest.isNaN ? value != value : test == FloatTest.isFinite ? abs(value) < Infinity : abs(value) == Infinity;
}

/** @scalar */
export function extremeOfTwo(left: f64, right: f64, wantsGreater: bool): f64 {
  return wantsGreater ? max(left, right) : min(left, right);
}

/** It rejects NaN, infinite bounds, and a count of zero. @scalar */
export function widthBucket(value: f64, low: f64, high: f64, count: u64): u64 {
  if (count == 0 || isNaN(value) || !isFinite(low - high)) return reject();
  if (value < low || low >= high) return 0;
  return value >= high ? count + 1 : <u64>(<f64>count * ((value - low) / (high - low)) + 1);
}

/**
 * Whether a ray from a point crosses the edges of a ring an odd number of times. `corners` are pairs of f64, and the
 * first is there again at the end. @scalar
 */
export function isInRing(x: f64, y: f64, corners: usize, edgeCount: usize): bool {
  spend(edgeCount);
  let isInside = 0;
  for (const end = corners + edgeCount * 16; corners < end; corners += 16) {
    const fromX = load<f64>(corners);
    const fromY = load<f64>(corners, 8);
    const toY = load<f64>(corners, 24);
    isInside ^= <i32>((fromY > y) != (toY > y)) & <i32>(x < fromX + ((y - fromY) * (load<f64>(corners, 16) - fromX)) / (toY - fromY));
  }
  return isInside != 0;
}
