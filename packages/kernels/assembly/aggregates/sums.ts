// Counts and sums by group. `groups` holds a u32 for each row, or is 0 when all rows are in group 0.
import { get, set } from '../memory';

@inline
function addTo<T>(totals: usize, group: usize, amount: T): void {
  set<T>(totals, group, get<T>(totals, group) + amount);
}

/** Adds one to the u64 count of each row's group. @kernel */
export function countByGroup(groups: usize, count: usize, counts: usize): void {
  if (groups == 0) return addTo<u64>(counts, 0, count);
  const end = groups + count * 4;
  for (; end - groups >= 16; groups += 16) {
    addTo<u64>(counts, load<u32>(groups), 1);
    addTo<u64>(counts, load<u32>(groups, 4), 1);
    addTo<u64>(counts, load<u32>(groups, 8), 1);
    addTo<u64>(counts, load<u32>(groups, 12), 1);
  }
  for (; groups < end; groups += 4) addTo<u64>(counts, load<u32>(groups), 1);
}

@inline
function sumOfLanes(lanes: v128): i64 {
  return i64x2.extract_lane(lanes, 0) + i64x2.extract_lane(lanes, 1);
}

/** Widens a vector of integers to two 64-bit lanes with the same total. */
@inline
function foldTo64<T>(values: v128): v128 {
  if (sizeof<T>() == 8) return values;
  if (sizeof<T>() == 1) values = isSigned<T>() ? i16x8.extadd_pairwise_i8x16_s(values) : i16x8.extadd_pairwise_i8x16_u(values);
  if (sizeof<T>() <= 2) values = isSigned<T>() ? i32x4.extadd_pairwise_i16x8_s(values) : i32x4.extadd_pairwise_i16x8_u(values);
  if (isSigned<T>()) return i64x2.add(i64x2.extend_low_i32x4_s(values), i64x2.extend_high_i32x4_s(values));
  return i64x2.add(i64x2.shr_u(values, 32), i64x2.shr_u(i64x2.shl(values, 32), 32));
}

/** Adds each value to the 64-bit sum of its group, wrapping. @kernel T=integer */
export function sumIntegers<T>(values: usize, groups: usize, count: usize, sums: usize): void {
  let row: usize = 0;
  if (groups) {
    for (; row < count; row++) addTo<i64>(sums, get<u32>(groups, row), <i64>get<T>(values, row));
    return;
  }
  let lanes = i64x2.splat(0);
  for (const step: usize = 64 / sizeof<T>(); row + step <= count; row += step) {
    const at = values + row * sizeof<T>();
    const firstHalf = i64x2.add(foldTo64<T>(v128.load(at)), foldTo64<T>(v128.load(at, 16)));
    const secondHalf = i64x2.add(foldTo64<T>(v128.load(at, 32)), foldTo64<T>(v128.load(at, 48)));
    lanes = i64x2.add(lanes, i64x2.add(firstHalf, secondHalf));
  }
  let total = sumOfLanes(lanes);
  for (; row < count; row++) total += <i64>get<T>(values, row);
  addTo<i64>(sums, 0, total);
}

// Rounding depends on the order of additions. Like ClickHouse, an ungrouped sum keeps 16 running totals.
const FLOAT_LANES: usize = 16;

/** Two values from the `first` on, as f64. */
@inline
function floatPair<T>(values: usize, first: usize): v128 {
  const pair = v128.load(values + first * sizeof<T>());
  return sizeof<T>() == 4 ? f64x2.promote_low_f32x4(pair) : pair;
}

/** Keeps half of the running totals, and then adds them to the sum in order. */
function sumEightLanes<T>(values: usize, end: usize, sums: usize): void {
  let first = f64x2.splat(0), second = first, third = first, fourth = first;
  for (; values < end; values += FLOAT_LANES * sizeof<T>()) {
    first = f64x2.add(first, floatPair<T>(values, 0));
    second = f64x2.add(second, floatPair<T>(values, 2));
    third = f64x2.add(third, floatPair<T>(values, 4));
    fourth = f64x2.add(fourth, floatPair<T>(values, 6));
  }
  addLanes(sums, first);
  addLanes(sums, second);
  addLanes(sums, third);
  addLanes(sums, fourth);
}

@inline
function addLanes(sums: usize, pair: v128): void {
  addTo<f64>(sums, 0, f64x2.extract_lane(pair, 0));
  addTo<f64>(sums, 0, f64x2.extract_lane(pair, 1));
}

/** Adds each value to the f64 sum of its group. @kernel T=float */
export function sumFloats<T>(values: usize, groups: usize, count: usize, sums: usize): void {
  let row: usize = 0;
  if (groups) {
    for (; row < count; row++) addTo<f64>(sums, get<u32>(groups, row), <f64>get<T>(values, row));
    return;
  }
  row = count - (count % FLOAT_LANES);
  sumEightLanes<T>(values, values + row * sizeof<T>(), sums);
  sumEightLanes<T>(values + 8 * sizeof<T>(), values + row * sizeof<T>(), sums);
  let rest: f64 = 0;
  for (; row < count; row++) rest += <f64>get<T>(values, row);
  addTo<f64>(sums, 0, rest);
}

@inline
function addTo128(sum: usize, low: u64, high: i64): void {
  const newLow = load<u64>(sum) + low;
  store<u64>(sum, newLow);
  store<i64>(sum, load<i64>(sum, 8) + high + <i64>(newLow < low), 8);
}

/** Adds each value to the 128-bit sum of its group. @kernel T=i32,i64,u64 */
export function sumInto128<T>(values: usize, groups: usize, count: usize, sums: usize): void {
  if (groups) {
    for (let row: usize = 0; row < count; row++) {
      const value = <i64>get<T>(values, row);
      const sum = sums + get<u32>(groups, row) * 16;
      const low = load<u64>(sum) + <u64>value;
      store<u64>(sum, low);
      // The high half changes only as the sum passes a multiple of 2^64, so a branch is cheaper than a carry.
      const carry = <i32>(low < <u64>value) - <i32>(isSigned<T>() && value < 0);
      if (carry) store<i64>(sum, load<i64>(sum, 8) + carry, 8);
    }
    return;
  }
  // The halves of fewer than 2^32 values cannot overflow 64 bits, so the loop needs no carry.
  let wrapped = i64x2.splat(0);
  let highHalves = i64x2.splat(0);
  let negatives = i64x2.splat(0);
  let row: usize = 0;
  for (; row + 2 <= count; row += 2) {
    const pair = sizeof<T>() == 8 ? v128.load(values + row * 8) : v128.load32x2_s(values + row * 4);
    wrapped = i64x2.add(wrapped, pair);
    highHalves = i64x2.add(highHalves, i64x2.shr_u(pair, 32));
    if (isSigned<T>()) negatives = i64x2.add(negatives, i64x2.shr_u(pair, 63));
  }
  const high = sumOfLanes(highHalves) - (sumOfLanes(negatives) << 32);
  addTo128(sums, sumOfLanes(wrapped) - (high << 32), 0);
  addTo128(sums, high << 32, isSigned<T>() ? high >> 32 : high >>> 32);
  if (row < count) addTo128(sums, <i64>get<T>(values, row), isSigned<T>() ? <i64>get<T>(values, row) >> 63 : 0);
}

/** `sumWide` for one group, whose sum can stay in registers. */
function sumAll128(values: usize, signed: bool, count: usize, sum: usize): bool {
  let low = load<u64>(sum);
  let high = load<u64>(sum, 8);
  let overflows: u64 = 0;
  for (const end = values + count * 16; values < end; values += 16) {
    const addend = load<u64>(values, 8);
    low += load<u64>(values);
    const total = high + addend + <u64>(low < load<u64>(values));
    overflows |= signed ? (high ^ total) & (addend ^ total) : (high & addend) | ((high | addend) & ~total);
    high = total;
  }
  store<u64>(sum, low);
  store<u64>(sum, high, 8);
  return <i64>overflows < 0;
}

/** Adds each value of `width` bytes to its group's sum of the same width, wrapping. Gives whether any did. @kernel */
export function sumWide(values: usize, width: usize, signed: bool, groups: usize, count: usize, sums: usize): bool {
  if (width == 16 && groups == 0) return sumAll128(values, signed, count, sums);
  let overflows: u64 = 0;
  for (let row: usize = 0; row < count; row++) {
    const sum = sums + (groups ? get<u32>(groups, row) : 0) * width;
    const value = values + row * width;
    const topBefore = load<u64>(sum + width - 8);
    let carry: u64 = 0;
    let total: u64 = 0;
    for (let limb: usize = 0; limb < width; limb += 8) {
      const addend = load<u64>(value + limb) + carry;
      total = load<u64>(sum + limb) + addend;
      carry = <u64>(addend < carry || total < addend);
      store<u64>(sum + limb, total);
    }
    overflows |= signed ? ((topBefore ^ total) & (load<u64>(value + width - 8) ^ total)) >> 63 : carry;
  }
  return overflows != 0;
}

/** The nearest f64 to each signed value of 128 bits, or nearly so for one beyond 64 bits. @kernel */
export function floatsOf128(values: usize, count: usize, floats: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const low = get<i64>(values, 2 * row);
    const high = get<i64>(values, 2 * row + 1);
    set<f64>(floats, row, high == low >> 63 ? <f64>low : <f64>high * 18446744073709551616.0 + <f64>(<u64>low));
  }
}

/**
 * Sums the u64 values of each span, from its u32 start up to its end, wrapping. A difference of two running totals is
 * exact, whatever overflowed on the way. `totals` has room for `count + 1`. @kernel
 */
export function sumSpans(values: usize, count: usize, totals: usize, starts: usize, ends: usize, spanCount: usize, sums: usize): void {
  set<u64>(totals, 0, 0);
  for (let row: usize = 0; row < count; row++) set<u64>(totals, row + 1, get<u64>(totals, row) + get<u64>(values, row));
  for (let span: usize = 0; span < spanCount; span++) {
    set<u64>(sums, span, get<u64>(totals, get<u32>(ends, span)) - get<u64>(totals, get<u32>(starts, span)));
  }
}

/** `sumSpans` for values of 128 bits. @kernel */
export function sumSpans128(values: usize, count: usize, totals: usize, starts: usize, ends: usize, spanCount: usize, sums: usize): void {
  v128.store(totals, i64x2.splat(0));
  for (let row: usize = 0; row < count; row++) {
    const total = totals + (row + 1) * 16;
    v128.store(total, v128.load(total - 16));
    addTo128(total, get<u64>(values, 2 * row), get<i64>(values, 2 * row + 1));
  }
  for (let span: usize = 0; span < spanCount; span++) {
    const end = totals + get<u32>(ends, span) * 16;
    const start = totals + get<u32>(starts, span) * 16;
    set<u64>(sums, 2 * span, load<u64>(end) - load<u64>(start));
    set<u64>(sums, 2 * span + 1, load<u64>(end, 8) - load<u64>(start, 8) - <u64>(load<u64>(end) < load<u64>(start)));
  }
}
