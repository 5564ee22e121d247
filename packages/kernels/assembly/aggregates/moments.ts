// Sums of powers, from which variances and correlations come. `groups` is as in sums.ts. A group's six sums lie side by
// side: those of 1, x, x², x³ and x⁴ for one argument, and of 1, x, y, xy, x² and y² for two.
import { get } from '../memory';

/** @shared */
export const MOMENT_COUNT: usize = 6;

@inline
function pairOf(first: f64, second: f64): v128 {
  return f64x2.replace_lane(f64x2.splat(first), 1, second);
}

@inline
function addPair<T>(sums: usize, pair: v128): void {
  if (sizeof<T>() == 8) v128.store(sums, f64x2.add(v128.load(sums), pair));
  else v128.store64_lane(sums, f32x4.add(v128.load64_zero(sums), f32x4.demote_f64x2_zero(pair)), 0);
}

@inline
function middleTerms(x: f64, y: f64, isPair: bool): v128 {
  return isPair ? pairOf(y, x * y) : pairOf(x * x, x * x * x);
}

@inline
function lastTerms(x: f64, y: f64, isPair: bool): v128 {
  return isPair ? f64x2.mul(pairOf(x, y), pairOf(x, y)) : f64x2.splat(x * x * x * x);
}

@inline
function sumsOf<T>(sums: usize, groups: usize, row: usize): usize {
  return sums + (groups ? get<u32>(groups, row) : 0) * MOMENT_COUNT * sizeof<T>();
}

/** Each caller passes a constant for `isPair`, so that it gets loops of its own. */
@inline
function sumTerms<T>(xs: usize, ys: usize, groups: usize, count: usize, sums: usize, isPair: bool): void {
  if (groups || sizeof<T>() == 4) {
    // Each address is found a row ahead, for the reason that deferred.ts gives.
    for (let row: usize = 0, next = sumsOf<T>(sums, groups, 0); row < count; row++) {
      const own = next;
      next = sumsOf<T>(sums, groups, row + 1);
      const x = get<f64>(xs, row);
      const y = isPair ? get<f64>(ys, row) : 0;
      addPair<T>(own, pairOf(1, x));
      addPair<T>(own + 2 * sizeof<T>(), middleTerms(x, y, isPair));
      addPair<T>(own + 4 * sizeof<T>(), lastTerms(x, y, isPair));
    }
    return;
  }
  let first = v128.load(sums);
  let middle = v128.load(sums, 16);
  let last = v128.load(sums, 32);
  for (let row: usize = 0; row < count; row++) {
    const x = get<f64>(xs, row);
    const y = isPair ? get<f64>(ys, row) : 0;
    first = f64x2.add(first, pairOf(1, x));
    middle = f64x2.add(middle, middleTerms(x, y, isPair));
    last = f64x2.add(last, lastTerms(x, y, isPair));
  }
  v128.store(sums, first);
  v128.store(sums, middle, 16);
  v128.store(sums, last, 32);
}

/** Adds the terms of each row's f64 x, and y if there are `ys`, to the sums of its group. @kernel T=float */
export function sumPowers<T>(xs: usize, ys: usize, groups: usize, count: usize, sums: usize): void {
  if (ys) sumTerms<T>(xs, ys, groups, count, sums, true);
  else sumTerms<T>(xs, ys, groups, count, sums, false);
}

/** Adds each value to one of its group's sums. `sums` is the address of that one in the first group. @kernel T=float */
export function sumOnePower<T>(values: usize, groups: usize, count: usize, sums: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const sum = sums + get<u32>(groups, row) * MOMENT_COUNT * sizeof<T>();
    store<T>(sum, load<T>(sum) + get<T>(values, row));
  }
}
