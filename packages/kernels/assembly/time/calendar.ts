// The proleptic Gregorian calendar, on days counted from 1970-01-01. Years are taken to start in March, which puts the
// leap day last. Divisions by constants are written as multiplications, for the years in which that is exact.

export const SECONDS_PER_DAY: i64 = 86400;
const DAYS_PER_ERA: i64 = 146097;
/** From March of the year -400, so that the usual numbers are positive. */
const DAYS_BEFORE_1970: i64 = 719468 + DAYS_PER_ERA;
const MAX_QUICK_DAYS: u64 = 4_000_000;

/** Exact while the value times the divisor is below 2^shift, and the quotient below 2^(64 - shift). */
@inline
export function quotient(value: u32, divisor: u32, shift: u64 = 42): u32 {
  return <u32>((<u64>value * (((<u64>1) << shift) / <u64>divisor + 1)) >> shift);
}

/** `divisor` is positive. */
@inline
export function floorDivide(value: i64, divisor: i64): i64 {
  const sign = value >> 63;
  return <i64>(<u64>(value ^ sign) / <u64>divisor) ^ sign;
}

@inline
export function floorModulo(value: i64, divisor: i64): i64 {
  return value - floorDivide(value, divisor) * divisor;
}

@inline
export function dayOf(local: i64): i64 {
  const shifted = <u64>(local + DAYS_BEFORE_1970 * SECONDS_PER_DAY);
  // A day is 675 times 128 seconds.
  return shifted < MAX_QUICK_DAYS * SECONDS_PER_DAY ? <i64>quotient(<u32>(shifted >> 7), 675) - DAYS_BEFORE_1970 : floorDivide(local, SECONDS_PER_DAY);
}

/** A year, a month and a day in one word. */
export type CivilDate = i64;

@inline
export function yearOf(date: CivilDate): i64 {
  return date >> 16;
}

@inline
export function monthOf(date: CivilDate): u32 {
  return (<u32>date >> 8) & 255;
}

@inline
export function dayOfMonth(date: CivilDate): u32 {
  return <u32>date & 255;
}

export function civilFromDays(days: i64): CivilDate {
  const shifted = days + DAYS_BEFORE_1970;
  const era = <u64>shifted < MAX_QUICK_DAYS ? 0 : floorDivide(shifted, DAYS_PER_ERA);
  const quarters = <u32>(shifted - era * DAYS_PER_ERA) * 4 + 3;
  const century = quotient(quarters, <u32>DAYS_PER_ERA);
  const quarterDays = (quarters - century * <u32>DAYS_PER_ERA) | 3;
  const years = quotient(quarterDays, 1461);
  const dayOfYear = (quarterDays - years * 1461) >> 2;
  const marchMonth = quotient(dayOfYear * 5 + 2, 153);
  const isNextYear = <u32>(marchMonth >= 10);
  const year = (era - 1) * 400 + <i64>(century * 100 + years + isNextYear);
  return (year << 16) | <i64>(((marchMonth + 3 - isNextYear * 12) << 8) | (dayOfYear - quotient(marchMonth * 153 + 2, 5) + 1));
}

/** `month` is from 1 to 13. A day past the end of its month runs on into the next. */
export function daysFromCivil(year: i64, month: u32, day: u32): i64 {
  const isEarly = <u32>(month <= 2);
  const shifted = year + 400 - <i64>isEarly;
  const era = <u64>shifted < 20000 ? 0 : floorDivide(shifted, 400);
  const years = <u32>(shifted - era * 400);
  const centuries = quotient(years, 100);
  const dayOfYear = quotient(153 * (month + isEarly * 12 - 3) + 2, 5) + day - 1;
  return era * DAYS_PER_ERA + <i64>(years * 365 + (years >> 2) - centuries + (centuries >> 2) + dayOfYear) - DAYS_BEFORE_1970;
}

@inline
export function daysInMonth(year: i64, month: u32): u32 {
  return month == 2 ? <u32>(daysFromCivil(year, 3, 1) - daysFromCivil(year, 2, 1)) : 30 + ((month ^ (month >> 3)) & 1);
}

/** Day 0 was a Thursday. */
@inline
export function daysSinceMonday(days: i64): u32 {
  return <u32>floorModulo(days + 3, 7);
}
