// Makes times from their fields. A first step gives a `WrittenTime`. Only then is it known for which years the zone's
// offsets are needed, with which `ticksOfWritten` takes the second step.
import { decline, reject, Result, Wide } from '../scalar';
import { civilFromDays, dayOf, dayOfMonth, daysFromCivil, daysInMonth, floorDivide, monthOf, quotient, SECONDS_PER_DAY, yearOf } from './calendar';
import { localOf, momentOf, nanosecondsOf, toUtc, unitOf } from './clock';

/** A rejected row is all zeros, and so `none`. */
export const enum Written { none, local, utc }

@unmanaged
export class WrittenTime {
  seconds: i64;
  nanoseconds: u32;
  kind: Written;
}

/** What becomes of a time that its type cannot hold. @shared */
export const enum OutOfRange { declined, rejected, clamped, wrapped }

/** The reason for rejecting a time that is out of range. @shared */
export const TIME_OUT_OF_RANGE: u32 = 3;
const FAR_SECONDS: i64 = 1 << 50;
const START_OF_1900: i64 = -2208988800;
const MAX_YEAR = 9999;
const NANOSECONDS: u32 = 1_000_000_000;

@inline
export function writeTime(seconds: i64, nanoseconds: u32, kind: Written, result: usize): void {
  const time = changetype<WrittenTime>(result);
  time.seconds = seconds;
  time.nanoseconds = nanoseconds;
  time.kind = kind;
}

/** Writes the least and the greatest of the local times, as f64. @kernel */
export function boundsOfWrittenTimes(times: usize, count: usize, target: usize): void {
  let least = i64.MAX_VALUE;
  let most = i64.MIN_VALUE;
  for (const end = times + count * 16; times < end; times += 16) {
    const time = changetype<WrittenTime>(times);
    if (time.kind != Written.local) continue;
    least = min(least, time.seconds);
    most = max(most, time.seconds);
  }
  store<f64>(target, least > most ? 0 : <f64>least);
  store<f64>(target, least > most ? 0 : <f64>most, 8);
}

/** `least` and `most` are seconds. @scalar */
export function ticksOfWritten(written: Wide, least: i64, most: i64, outOfRange: OutOfRange, clock: usize): i64 {
  const time = changetype<WrittenTime>(written);
  if (time.kind == Written.none) return outOfRange == OutOfRange.declined ? decline() : reject();
  const unit = unitOf(clock);
  let moment = time.kind == Written.utc ? time.seconds : toUtc(time.seconds, clock);
  if (outOfRange == OutOfRange.clamped) moment = min(max(moment, least), most);
  const ticks = unit == 1 ? moment : moment * unit + <i64>(time.nanoseconds / (NANOSECONDS / <u32>unit));
  const fits = moment >= least && moment <= most && (ticks < 0) == (moment < 0) && abs(<f64>moment * <f64>unit) < 1e19;
  if (fits || outOfRange == OutOfRange.wrapped) return ticks;
  return outOfRange == OutOfRange.declined ? decline() : reject(TIME_OUT_OF_RANGE);
}

/** A day past the end of the new month becomes its last. @scalar */
export function shiftDay(days: i64, amount: i32, monthsEach: i64, daysEach: i64): i64 {
  if (monthsEach == 0) return days + <i64>amount * daysEach;
  const date = inline.always(civilFromDays(days));
  const total = yearOf(date) * 12 + <i64>monthOf(date) - 1 + <i64>amount * monthsEach;
  const year = <u64>total < 1 << 20 ? <i64>quotient(<u32>total, 12) : floorDivide(total, 12);
  const month = <u32>(total - year * 12) + 1;
  let day = dayOfMonth(date);
  if (month == 2 && day > 28) day = min(day, daysInMonth(year, 2));
  else day = min(day, 30 + ((month ^ (month >> 3)) & 1));
  return inline.always(daysFromCivil(year, month, day));
}

/** Moves the local date, and keeps the time on the clock. @scalar */
export function shiftLocalDay(time: i64, amount: i32, monthsEach: i64, daysEach: i64, clock: usize, result: Result): void {
  const moment = momentOf(time, clock);
  const local = localOf(time, moment, clock);
  const day = dayOf(local);
  writeTime(local + (shiftDay(day, amount, monthsEach, daysEach) - day) * SECONDS_PER_DAY, nanosecondsOf(time, moment, clock), Written.local, result);
}

@inline
function isCalendarDay(month: f64, day: f64): bool {
  return month >= 1 && month <= 12 && day >= 1 && day <= 31;
}

/** Unless it `hasDay`, the second number is the day of the year. Anything out of range gives 0. @scalar */
export function makeDay(year: f64, month: f64, day: f64, hasDay: bool, firstYear: usize, lastYear: usize, lastDay: usize): i32 {
  if (!(hasDay ? isCalendarDay(month, day) : month >= 1 && month <= 365) || !(year >= <f64>firstYear && year <= <f64>lastYear)) return 0;
  const days = daysFromCivil(<i32>year, hasDay ? <i32>month : 1, <i32>(hasDay ? day : month));
  return days > <i64>lastDay ? 0 : <i32>days;
}

/** The day that a number such as 20240229 spells. @scalar */
export function dayOfDigits(number: f64, firstYear: usize, lastYear: usize, lastDay: usize): i32 {
  if (!isFinite(number)) return reject();
  const months = trunc(number / 100);
  const year = trunc(number / 10000);
  return makeDay(year, months - year * 100, trunc(number) - months * 100, true, firstYear, lastYear, lastDay);
}

/** Fields out of range give the start of 1900, and a year too great the last time. `ticks` are of `unit` a second. @scalar */
export function makeTime(year: f64, month: f64, day: f64, hour: f64, minute: f64, second: f64, ticks: f64, unit: usize, result: Result): void {
  const isClock = min(min(hour, minute), second) > -1 && max(max(hour, minute), second) < 100;
  if (!(year > -1 && isCalendarDay(trunc(month), trunc(day)) && isClock)) return writeTime(START_OF_1900, 0, Written.utc, result);
  if (year >= MAX_YEAR + 1) return writeTime(FAR_SECONDS, NANOSECONDS - 1, Written.utc, result);
  const seconds = daysFromCivil(<i32>year, <i32>month, <i32>day) * SECONDS_PER_DAY + <i32>hour * 3600 + <i32>minute * 60 + <i32>second;
  writeTime(seconds, ticks >= 1 ? <u32><i32>min(ticks, <f64>(unit - 1)) * (NANOSECONDS / unit) : 0, Written.local, result);
}

/** The time that a number of 14 digits spells. Its fraction is of a second, or unless it `hasFraction` is rounded. @scalar */
export function timeOfDigits(number: f64, hasFraction: bool, unit: usize, result: Result): void {
  if (!isFinite(number)) return reject();
  const whole = hasFraction ? trunc(number) : floor(number + 0.5);
  const minutes = trunc(whole / 1e2);
  const hours = trunc(whole / 1e4);
  const days = trunc(whole / 1e6);
  const months = trunc(whole / 1e8);
  const year = trunc(whole / 1e10);
  const ticks = hasFraction ? floor((number - whole) * <f64>unit + 0.5) : 0;
  makeTime(year, months - year * 100, days - months * 100, hours - days * 100, minutes - hours * 100, whole - minutes * 100, ticks, unit, result);
}

/** Replaces a field: 0 is the year, and 5 the second. @scalar */
export function changeField(time: i64, value: f64, field: usize, clock: usize, result: Result): void {
  const moment = momentOf(time, clock);
  const local = localOf(time, moment, clock);
  const day = dayOf(local);
  const date = civilFromDays(day);
  const second = <u32>(local - day * SECONDS_PER_DAY);
  const minutes = quotient(second, 60);
  const hour = quotient(second, 3600);
  makeTime(
    field == 0 ? value : <f64>yearOf(date),
    field == 1 ? value : monthOf(date),
    field == 2 ? value : dayOfMonth(date),
    field == 3 ? value : hour,
    field == 4 ? value : minutes - hour * 60,
    field == 5 ? value : second - minutes * 60,
    nanosecondsOf(time, moment, clock),
    NANOSECONDS,
    result,
  );
}

/** @scalar */
export function dayOfWritten(written: Wide, least: i64, most: i64): i64 {
  return min(max(dayOf(changetype<WrittenTime>(written).seconds), least), most);
}

/** Rejects a negative count. @scalar */
export function daysAfter(count: i64, origin: i64): i64 {
  return count < 0 ? reject() : origin + count;
}
