import { get, set } from '../memory';
import { valueOf } from './lanes';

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

/** @kernel */
export function raiseToPower(bases: usize, baseStep: usize, exponents: usize, exponentStep: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const base = valueOf<f64>(bases, baseStep, row);
    const exponent = valueOf<f64>(exponents, exponentStep, row);
    // Unlike JavaScript, C gives 1 for 1 to any power, and for -1 to an infinite one.
    const isOne = base == 1 || (base == -1 && abs(exponent) == Infinity);
    // The square of a number of 24 bits is exact, so it is what any pow gives.
    if (exponent == 2 && base == <f64><f32>base) set<f64>(target, row, base * base);
    else set<f64>(target, row, isOne ? 1 : Math.pow(base, exponent));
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
