// Writes dates and times into copies of a template, such as `0000-00-00 00:00:00`.
import { get } from '../memory';
import { quotient } from '../time/calendar';

const DAYS_PER_ERA: i32 = 146097;
/** Counting from March of the year -400 keeps every number positive, and puts a year's leap day last. */
const ORIGIN_SECONDS: f64 = -(719468 + 146097) * 86400.0;
const FIRST_SECOND: f64 = -719528 * 86400.0;
const END_SECOND: f64 = 2932897 * 86400.0;
const FIELDS = memory.data(32, 16);

@inline
function times(values: v128, factor: i32): v128 {
  return i32x4.mul(values, i32x4.splat(factor));
}

/** Exact for values below 2^24. */
@inline
function quotients(values: v128, divisor: f32): v128 {
  return i32x4.trunc_sat_f32x4_s(f32x4.div(f32x4.convert_i32x4_s(values), f32x4.splat(divisor)));
}

@inline
function packed(first: v128, second: v128, third: v128): v128 {
  return v128.or(first, v128.or(i32x4.shl(second, 8), i32x4.shl(third, 16)));
}

/** For four days, a byte each from the lowest: the century, the year within it, the month and the day. After Neri and Schneider. */
@inline
function dateFields(days: v128): v128 {
  const quarters = v128.or(i32x4.shl(days, 2), i32x4.splat(3));
  const centuries = quotients(quarters, <f32>DAYS_PER_ERA);
  const quarterDays = v128.or(i32x4.sub(quarters, times(centuries, DAYS_PER_ERA)), i32x4.splat(3));
  const years = quotients(quarterDays, 1461);
  const monthAndDay = i32x4.add(times(i32x4.shr_u(i32x4.sub(quarterDays, times(years, 1461)), 2), 2141), i32x4.splat(197913));
  const months = i32x4.shr_u(monthAndDay, 16);
  const isNextYear = i32x4.gt_s(months, i32x4.splat(12));
  const year = i32x4.sub(years, isNextYear);
  const isNextCentury = i32x4.eq(year, i32x4.splat(100));
  const day = i32x4.add(i32x4.shr_u(times(v128.and(monthAndDay, i32x4.splat(65535)), 31345), 26), i32x4.splat(1));
  const century = i32x4.sub(i32x4.sub(centuries, isNextCentury), i32x4.splat(4));
  return v128.or(packed(century, v128.andnot(year, isNextCentury), i32x4.sub(months, v128.and(isNextYear, i32x4.splat(12)))), i32x4.shl(day, 24));
}

@inline
function clockFields(seconds: v128): v128 {
  const hours = i32x4.shr_u(times(seconds, 37283), 27);
  const rest = i32x4.sub(seconds, times(hours, 3600));
  const minutes = i32x4.shr_u(times(rest, 4370), 18);
  return packed(hours, minutes, i32x4.sub(rest, times(minutes, 60)));
}

/** Two days, and then their two seconds of the day, as i32. Adding 2^52 puts a whole number in a float's low bits. */
@inline
function daysAndSeconds(given: v128): v128 {
  const seconds = f64x2.sub(given, f64x2.splat(ORIGIN_SECONDS));
  const days = f64x2.floor(f64x2.div(seconds, f64x2.splat(86400)));
  const large = f64x2.splat(4503599627370496.0);
  return i32x4.shuffle(f64x2.add(days, large), f64x2.add(f64x2.sub(seconds, f64x2.mul(days, f64x2.splat(86400))), large), 0, 2, 4, 6);
}

/**
 * `source` has f64 seconds on a local clock. `picks` has, for each byte of the template, the number of the digit of
 * YYYYMMDDhhmmss to add to it, or 255. Gives false for a year outside 0 to 9999. @kernel
 */
export function writeTimes(source: usize, count: usize, template: usize, picks: usize, size: usize, target: usize): bool {
  for (let row: usize = 0; row < count; row++, target += size) {
    if ((row & 3) == 0) {
      const front = daysAndSeconds(v128.load(source + row * 8));
      const back = daysAndSeconds(v128.load(source + row * 8, 16));
      const dates = dateFields(i64x2.shuffle(front, back, 0, 2));
      const clocks = clockFields(i64x2.shuffle(front, back, 1, 3));
      v128.store(FIELDS, i32x4.shuffle(dates, clocks, 0, 4, 1, 5));
      v128.store(FIELDS, i32x4.shuffle(dates, clocks, 2, 6, 3, 7), 16);
    }
    const time = get<f64>(source, row);
    if (time < FIRST_SECOND || time >= END_SECOND) return false;
    const pairs = v128.load8x8_u(FIELDS + (row & 3) * 8);
    const tens = i16x8.shr_u(i16x8.mul(pairs, i16x8.splat(103)), 10);
    const digits = v128.or(tens, i16x8.shl(i16x8.sub(pairs, i16x8.mul(tens, i16x8.splat(10))), 8));
    let offset: usize = 0;
    do v128.store(target + offset, v128.or(v128.load(template + offset), i8x16.swizzle(digits, v128.load(picks + offset))));
    while ((offset += 16) < size);
  }
  return true;
}

/** Writes `scale` digits of each u32, `step` bytes apart. @kernel */
export function writeFractions(fractions: usize, count: usize, scale: usize, step: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++, target += step) {
    for (let left = scale, rest = get<u32>(fractions, row); left > 0; left--) {
      const tens = quotient(rest, 10, 35);
      store<u8>(target + left - 1, 48 + rest - tens * 10);
      rest = tens;
    }
  }
}
