// States of a few 8-byte fields, which start as zeros. A row is taken in as the state of that row alone, so adding and
// merging are one loop. The fields of the rows are columns, and a constant is a column whose stride is zero.
import { get, set } from '../memory';

/** The fields of each state are listed at the function of the same name. @shared */
export const enum Fold { deviations, compensatedSum, decayingSum, outermostPoints, floatRises, signedRises, unsignedRises }

let columns: usize = 0;

@inline function field<T>(index: usize, row: usize): T {
  return load<T>(get<u32>(columns, index * 2) + row * get<u32>(columns, index * 2 + 1));
}

@inline function copyFields(state: usize, row: usize, first: usize, end: usize): void {
  for (let index = first; index < end; index++) set<u64>(state, index, field<u64>(index, row));
}

@inline function addTo<T>(state: usize, index: usize, amount: T): void {
  set<T>(state, index, get<T>(state, index) + amount);
}

/** Welford's method, which loses no digits to large means: the count, the means of x and y, and the sums of xy, xx and yy about them. */
@inline function deviations(state: usize, row: usize): void {
  const count = field<f64>(0, row);
  if (count == 0) return;
  if (get<f64>(state, 0) == 0) return copyFields(state, row, 0, 6);
  addTo<f64>(state, 0, count);
  const stepX = field<f64>(1, row) - get<f64>(state, 1);
  const stepY = field<f64>(2, row) - get<f64>(state, 2);
  addTo<f64>(state, 1, (stepX * count) / get<f64>(state, 0));
  addTo<f64>(state, 2, (stepY * count) / get<f64>(state, 0));
  const restX = (field<f64>(1, row) - get<f64>(state, 1)) * count;
  const restY = (field<f64>(2, row) - get<f64>(state, 2)) * count;
  set<f64>(state, 3, get<f64>(state, 3) + field<f64>(3, row) + restX * stepY);
  set<f64>(state, 4, get<f64>(state, 4) + field<f64>(4, row) + restX * stepX);
  set<f64>(state, 5, get<f64>(state, 5) + field<f64>(5, row) + restY * stepY);
}

@inline function addCompensated(state: usize, value: f64): void {
  const corrected = value - get<f64>(state, 1);
  const sum = get<f64>(state, 0) + corrected;
  set<f64>(state, 1, sum - get<f64>(state, 0) - corrected);
  set<f64>(state, 0, sum);
}

/** Kahan's method: the sum, and what rounding has added to it. */
@inline function compensatedSum(state: usize, row: usize, areRows: bool): void {
  addCompensated(state, field<f64>(0, row));
  if (!areRows) addCompensated(state, -field<f64>(1, row));
}

/** The sum as of the latest time, and that time. */
function decayingSum(state: usize, row: usize, halfLife: f64): void {
  const ahead = field<f64>(1, row) - get<f64>(state, 1);
  if (ahead < 0) return addTo<f64>(state, 0, field<f64>(0, row) * Math.pow(2, ahead / halfLife));
  set<f64>(state, 0, field<f64>(0, row) + get<f64>(state, 0) * Math.pow(2, -ahead / halfLife));
  set<f64>(state, 1, field<f64>(1, row));
}

/** Whether there are any points, then x and y of the leftmost, and those of the rightmost. */
@inline function outermostPoints(state: usize, row: usize): void {
  if (!field<u64>(0, row)) return;
  if (!get<u64>(state, 0)) return copyFields(state, row, 0, 5);
  if (field<f64>(1, row) < get<f64>(state, 1)) copyFields(state, row, 1, 3);
  if (field<f64>(3, row) > get<f64>(state, 3)) copyFields(state, row, 3, 5);
}

@inline function riseBetween<T>(from: T, to: T): T {
  return to > from ? to - from : <T>0;
}

/** The sum of the rises, the first and last values, their times as u64 that order as they do, and whether there are any. */
function rises<T>(state: usize, row: usize, areRows: bool): void {
  if (!field<u64>(5, row)) return;
  if (!get<u64>(state, 5)) return copyFields(state, row, 0, 6);
  if (areRows || get<u64>(state, 4) <= field<u64>(3, row)) {
    set<T>(state, 0, get<T>(state, 0) + field<T>(0, row) + riseBetween<T>(get<T>(state, 2), field<T>(1, row)));
    set<T>(state, 2, field<T>(2, row));
    set<u64>(state, 4, field<u64>(4, row));
  } else if (field<u64>(4, row) <= get<u64>(state, 3)) {
    set<T>(state, 0, field<T>(0, row) + get<T>(state, 0) + riseBetween<T>(field<T>(2, row), get<T>(state, 1)));
    set<T>(state, 1, field<T>(1, row));
    set<u64>(state, 3, field<u64>(3, row));
  } else if (get<T>(state, 1) < field<T>(1, row)) copyFields(state, row, 1, 3);
}

/** `fields` has a u32 address and a u32 stride for each. `areRows` is false for states that are merged. @kernel */
export function foldRows(fold: Fold, fields: usize, fieldCount: usize, groups: usize, count: usize, areRows: bool, setting: f64, states: usize): void {
  columns = fields;
  for (let row: usize = 0; row < count; row++) {
    const state = states + get<u32>(groups, row) * fieldCount * 8;
    if (fold == Fold.compensatedSum) compensatedSum(state, row, areRows);
    else if (fold == Fold.deviations) deviations(state, row);
    else if (fold == Fold.outermostPoints) outermostPoints(state, row);
    else if (fold == Fold.decayingSum) decayingSum(state, row, setting);
    else if (fold == Fold.floatRises) rises<f64>(state, row, areRows);
    else if (fold == Fold.signedRises) rises<i64>(state, row, areRows);
    else rises<u64>(state, row, areRows);
  }
}

/** @shared */
export const enum BitFold { And, Or, Xor }

/** `And` keeps the complement of its total, so that a new group's zeros are right for all three. */
@inline function foldBits<T>(total: T, value: T, logic: BitFold): T {
  return <T>(logic == BitFold.Xor ? total ^ value : total | (logic == BitFold.And ? <T>~value : value));
}

/** Folds one limb of values that lie `stride` bytes apart, as do their groups' totals. `groups` may be 0. @kernel T=unsigned */
export function foldBitsByGroup<T>(values: usize, stride: usize, groups: usize, count: usize, logic: BitFold, totals: usize): void {
  let row: usize = 0;
  if (!groups && stride == sizeof<T>()) {
    let lanes = i64x2.splat(0);
    for (const step = 16 / sizeof<T>(); row + step <= count; row += step) {
      const next = v128.load(values + row * stride);
      lanes = logic == BitFold.Xor ? v128.xor(lanes, next) : v128.or(lanes, logic == BitFold.And ? v128.not(next) : next);
    }
    const joining = logic == BitFold.Xor ? BitFold.Xor : BitFold.Or;
    const word = foldBits<u64>(i64x2.extract_lane(lanes, 0), i64x2.extract_lane(lanes, 1), joining);
    for (let shift: u64 = 0; shift < 64; shift += sizeof<T>() * 8) store<T>(totals, foldBits<T>(load<T>(totals), <T>(word >> shift), joining));
  }
  for (; row < count; row++) {
    const total = totals + (groups ? get<u32>(groups, row) : 0) * stride;
    store<T>(total, foldBits<T>(load<T>(total), load<T>(values + row * stride), logic));
  }
}
