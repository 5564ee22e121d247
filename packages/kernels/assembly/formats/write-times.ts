// Writes dates and times into copies of a template, such as `0000-00-00 00:00:00`.
import { get } from '../memory';
import { quotient } from '../time/calendar';

const SECONDS_PER_DAY: u32 = 86400;
const DAYS_PER_ERA: u32 = 146097;
/** Counting from March of the year -400 keeps every number positive, and puts a year's leap day last. */
const ORIGIN_SECONDS: f64 = -(719468 + 146097) * 86400.0;
const FIRST_SECOND: f64 = -719528 * 86400.0;
const END_SECOND: f64 = 2932897 * 86400.0;

@inline
function remainder(value: u32, divisor: u32, shift: u64 = 42): u32 {
  return value - quotient(value, divisor, shift) * divisor;
}

/** A byte each, from the lowest: the century, the year within it, the month and the day. */
@inline
function dateFields(days: u32): u32 {
  const century = quotient(days * 4 + 3, DAYS_PER_ERA);
  const quarterDays = remainder(days * 4 + 3, DAYS_PER_ERA) | 3;
  const dayOfYear = remainder(quarterDays, 1461) >> 2;
  const marchMonth = quotient(dayOfYear * 5 + 2, 153);
  const isNextYear = <u32>(marchMonth >= 10);
  const year = century * 100 + quotient(quarterDays, 1461) + isNextYear - 400;
  const day = dayOfYear - quotient(marchMonth * 153 + 2, 5) + 1;
  return quotient(year, 100) | (remainder(year, 100) << 8) | ((marchMonth + 3 - isNextYear * 12) << 16) | (day << 24);
}

@inline
function clockFields(second: u32): u32 {
  return quotient(second, 3600) | (remainder(quotient(second, 60), 60) << 8) | (remainder(second, 60) << 16);
}

/** The value of each of the 14 digits of YYYYMMDDhhmmss, a byte each. */
@inline
function digitsOf(time: f64): v128 {
  const seconds = <u64><i64>(time - ORIGIN_SECONDS);
  // A day is 675 times 128 seconds, and the count of those fits 32 bits.
  const days = quotient(<u32>(seconds >> 7), 675);
  const fields = i32x4.replace_lane(i32x4.splat(dateFields(days)), 1, clockFields(<u32>seconds - days * SECONDS_PER_DAY));
  const pairs = i16x8.extend_low_i8x16_u(fields);
  const tens = i16x8.shr_u(i16x8.mul(pairs, i16x8.splat(103)), 10);
  return v128.or(tens, i16x8.shl(i16x8.sub(pairs, i16x8.mul(tens, i16x8.splat(10))), 8));
}

/**
 * `times` are f64 seconds on a local clock. `picks` has, for each byte of the template, the number of the digit of
 * YYYYMMDDhhmmss to add to it, or 255. Gives false for a year outside 0 to 9999. @kernel
 */
export function writeTimes(times: usize, count: usize, template: usize, picks: usize, size: usize, target: usize): bool {
  for (let row: usize = 0; row < count; row++, target += size) {
    const time = get<f64>(times, row);
    if (time < FIRST_SECOND || time >= END_SECOND) return false;
    const digits = digitsOf(time);
    let offset: usize = 0;
    do v128.store(target + offset, v128.or(v128.load(template + offset), i8x16.swizzle(digits, v128.load(picks + offset))));
    while ((offset += 16) < size);
  }
  return true;
}

/** Writes `scale` digits of each u32, `step` bytes apart. @kernel */
export function writeFractions(fractions: usize, count: usize, scale: usize, step: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++, target += step) {
    for (let left = scale, rest = get<u32>(fractions, row); left > 0; left--, rest = quotient(rest, 10, 35)) {
      store<u8>(target + left - 1, 48 + remainder(rest, 10, 35));
    }
  }
}
