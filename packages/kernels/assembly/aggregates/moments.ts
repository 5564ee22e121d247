// Sums of powers, from which variances and correlations come. `groups` is as in sums.ts.
import { get, set } from '../memory';

@inline
function addIfWanted<T>(sums: usize, group: usize, amount: f64): void {
  if (sums) set<T>(sums, group, <T>(<f64>get<T>(sums, group) + amount));
}

@inline
function sumSoFar(sums: usize): f64 {
  return sums ? load<f64>(sums) : 0;
}

/** `sumPowers` for one group of f64 sums, which can then stay in registers. */
function sumAllPowers(xs: usize, ys: usize, count: usize, ofOne: usize, ofX: usize, ofX2: usize, ofX3: usize, ofX4: usize, ofY: usize, ofY2: usize, ofXY: usize): void {
  let sumX = sumSoFar(ofX), sumX2 = sumSoFar(ofX2), sumX3 = sumSoFar(ofX3), sumX4 = sumSoFar(ofX4);
  let sumY = sumSoFar(ofY), sumY2 = sumSoFar(ofY2), sumXY = sumSoFar(ofXY);
  for (let row: usize = 0; row < count; row++) {
    const x = get<f64>(xs, row);
    const y = get<f64>(ys ? ys : xs, row);
    sumX += x;
    sumX2 += x * x;
    sumX3 += x * x * x;
    sumX4 += x * x * x * x;
    sumY += y;
    sumY2 += y * y;
    sumXY += x * y;
  }
  addIfWanted<f64>(ofOne, 0, <f64>count);
  if (ofX) store<f64>(ofX, sumX);
  if (ofX2) store<f64>(ofX2, sumX2);
  if (ofX3) store<f64>(ofX3, sumX3);
  if (ofX4) store<f64>(ofX4, sumX4);
  if (ofY) store<f64>(ofY, sumY);
  if (ofY2) store<f64>(ofY2, sumY2);
  if (ofXY) store<f64>(ofXY, sumXY);
}

/**
 * Adds each row's f64 x and y, and products of them, to the sums of its group. A sum that is not wanted has the address
 * 0. One pass does them all, since each alone would wait for its own last addition. @kernel T=float
 */
export function sumPowers<T>(xs: usize, ys: usize, groups: usize, count: usize, ofOne: usize, ofX: usize, ofX2: usize, ofX3: usize, ofX4: usize, ofY: usize, ofY2: usize, ofXY: usize): void {
  if (groups == 0 && sizeof<T>() == 8) return sumAllPowers(xs, ys, count, ofOne, ofX, ofX2, ofX3, ofX4, ofY, ofY2, ofXY);
  for (let row: usize = 0; row < count; row++) {
    const group = groups ? get<u32>(groups, row) : 0;
    const x = get<f64>(xs, row);
    addIfWanted<T>(ofOne, group, 1);
    addIfWanted<T>(ofX, group, x);
    addIfWanted<T>(ofX2, group, x * x);
    addIfWanted<T>(ofX3, group, x * x * x);
    addIfWanted<T>(ofX4, group, x * x * x * x);
    if (ys == 0) continue;
    const y = get<f64>(ys, row);
    addIfWanted<T>(ofY, group, y);
    addIfWanted<T>(ofY2, group, y * y);
    addIfWanted<T>(ofXY, group, x * y);
  }
}
