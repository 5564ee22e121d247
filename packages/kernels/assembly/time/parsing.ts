// Reads a time by a pattern. Each reader takes a place in the text, and gives the place after its piece, or 0.
import { Bytes, endOf, startOf } from '../bytes';
import { powerOfTen } from '../functions/integers';
import { get, set } from '../memory';
import { reject, Result } from '../scalar';
import { byteAt, isDigit } from '../strings/characters';
import { daysFromCivil, daysInMonth, daysSinceMonday, SECONDS_PER_DAY } from './calendar';
import { Written, writeTime } from './making';
import { nameAt, TimeField, TimeStep } from './patterns';

/** @shared */
export const TIME_LAYOUT_BYTES: usize = 128;
const DEFAULT_YEAR = 2000;
const MAX_NUMBER: u32 = 100_000_000;
const COLON: u32 = 0x3a;
const ANNO_DOMINI = memory.data<u8>([11, 65, 110, 110, 111, 32, 68, 111, 109, 105, 110, 105]);
const AD = memory.data<u8>([2, 65, 68]);
/** An i32 for each `TimeField`. */
const FIELDS = memory.data(128, 16);

/** A bit for each field that the text has stated. */
let stated: u32 = 0;
let number: u32 = 0;

@inline
function state(field: TimeField, value: i32): void {
  set<i32>(FIELDS, field, value);
  stated |= 1 << field;
}

@inline
function has(field: TimeField): bool {
  return (stated & (1 << field)) != 0;
}

@inline
function valueOf(field: TimeField, fallback: i32): i32 {
  return select<i32>(get<i32>(FIELDS, field), fallback, has(field));
}

/** Leaves its value in `number`. */
@inline
function readDigits(start: usize, end: usize, least: u32, most: u32): usize {
  let at = start;
  let value: u32 = 0;
  for (const stop = start + min<usize>(end - start, most); at < stop && isDigit(byteAt(at)); at++) value = min(value * 10 + byteAt(at) - 48, MAX_NUMBER);
  number = value;
  return at - start >= least ? at : 0;
}

@inline
function stateWithin(field: TimeField, value: u32, least: u32, most: u32): bool {
  state(field, value);
  return value >= least && value <= most;
}

@inline
function inCentury(digitCount: usize): u32 {
  return number + (digitCount > 2 ? 0 : number >= 70 ? 1900 : 2000);
}

@inline
function stateNumber(field: TimeField, digitCount: usize): bool {
  switch (field) {
    case TimeField.shortYear: return stateWithin(TimeField.year, inCentury(digitCount), 0, MAX_NUMBER);
    case TimeField.century: return stateWithin(TimeField.year, min<u32>(number, 1000000) * 100, 0, MAX_NUMBER);
    case TimeField.shortWeekYear: return stateWithin(TimeField.weekYear, inCentury(digitCount), 0, MAX_NUMBER);
    case TimeField.month: return stateWithin(field, number, 1, 12);
    case TimeField.week: return stateWithin(field, number, 1, 53);
    case TimeField.spacedDay:
    case TimeField.day: return stateWithin(TimeField.day, number, 1, 31);
    case TimeField.dayOfYear: return stateWithin(field, number, 1, 366);
    case TimeField.weekday: return stateWithin(field, number, 1, 7);
    case TimeField.weekdayFromSunday: return stateWithin(TimeField.weekday, number == 0 ? 7 : number, 1, 7);
    case TimeField.hour: return stateWithin(field, number, 0, 23);
    case TimeField.hourFromOne: return number != 0 && stateWithin(TimeField.hour, number == 24 ? 0 : number, 0, 23);
    case TimeField.halfDayHour: return stateWithin(field, number, 1, 12);
    case TimeField.halfDayHourFromZero: return stateWithin(TimeField.halfDayHour, number, 0, 11);
    case TimeField.minute:
    case TimeField.second: return stateWithin(field, number, 0, 59);
    default: return stateWithin(field, number, 0, MAX_NUMBER);
  }
}

/** Whatever the case of its letters. */
function readName(at: usize, end: usize, name: usize, width: u32): usize {
  const size = min<u32>(load<u8>(name), width);
  if (end - at < size) return 0;
  for (let index: usize = 0; index < size; index++) if ((byteAt(at + index) | 32) != (byteAt(name + 1 + index) | 32)) return 0;
  return at + size;
}

function readNamed(at: usize, end: usize, field: TimeField, width: u32, names: usize): usize {
  const count: u32 = field == TimeField.monthName ? 12 : field == TimeField.weekdayName ? 7 : 2;
  for (let index: u32 = 0; index < count; index++) {
    const after = readName(at, end, nameAt(names, field, index), width);
    if (after == 0) continue;
    state(field == TimeField.monthName ? TimeField.month : field == TimeField.weekdayName ? TimeField.weekday : field, index + 1);
    return after;
  }
  return 0;
}

/** `+hhmm` or `-hh:mm`. */
function readOffset(at: usize, end: usize): usize {
  const sign = byteAt(at);
  if (at == end || (sign != 0x2b && sign != 0x2d) || (at = readDigits(at + 1, end, 2, 2)) == 0) return 0;
  const hours = number;
  at = readDigits(at + <usize>(at < end && byteAt(at) == COLON), end, 2, 2);
  state(TimeField.offset, <i32>(hours * 3600 + number * 60) * (sign == 0x2d ? -1 : 1));
  return at;
}

/** Digits finer than nanoseconds are cut. They count as `scale` digits, unless that is 0. */
function readFraction(start: usize, end: usize, most: u32, scale: u32): usize {
  let nanoseconds: u64 = 0;
  let at = start;
  for (; at < end && at - start < most && isDigit(byteAt(at)); at++) if (at - start < 9) nanoseconds = nanoseconds * 10 + <u64>(byteAt(at) - 48);
  nanoseconds *= powerOfTen(9 - min<usize>(scale == 0 ? at - start : scale, 9));
  state(TimeField.fraction, <i32>nanoseconds);
  return at > start && nanoseconds < 1_000_000_000 ? at : 0;
}

/** Nothing, or a space or T and `hh:mm[:ss[.fff]]`, with perhaps Z, UTC, GMT or an offset. */
function readUsualClock(at: usize, end: usize): usize {
  if (at == end) return at;
  if (byteAt(at) != 32 && byteAt(at) != 0x54) return 0;
  for (let field = TimeField.hour; ; field = field == TimeField.hour ? TimeField.minute : TimeField.second) {
    if ((at = readDigits(at + 1, end, 2, 2)) == 0 || !stateWithin(field, number, 0, field == TimeField.hour ? 23 : 59)) return 0;
    if (field == TimeField.second || at == end || byteAt(at) != COLON) break;
  }
  return has(TimeField.minute) ? readUsualEnd(at, end, has(TimeField.second)) : 0;
}

/** What may follow the minutes or seconds. */
function readUsualEnd(at: usize, end: usize, hasSeconds: bool): usize {
  if (hasSeconds && at < end && byteAt(at) == 0x2e && (at = readFraction(at + 1, end, u32.MAX_VALUE, 0)) == 0) return 0;
  if (at == end) return at;
  if (byteAt(at) == 32) at++;
  const word = load<u32>(at) & 0xffffff;
  if (end - at == 1 ? byteAt(at) != 0x5a : end - at != 3 || (word != 0x435455 && word != 0x544d47)) return readOffset(at, end);
  state(TimeField.offset, 0);
  return end;
}

/** Ten digits of seconds, which `dayOfFields` knows nothing of. */
function readUnixTime(at: usize, end: usize): usize {
  if (end - at != 10 || readDigits(at, end, 5, 5) == 0) return 0;
  state(TimeField.unixTime, number);
  return readDigits(at + 5, end, 5, 5);
}

@inline
function readStep(at: usize, end: usize, step: TimeStep, names: usize): usize {
  const field = step.field;
  if (field == TimeField.text) {
    const differs = (load<u64>(at) ^ load<u64>(changetype<usize>(step), 8)) << <u64>(64 - step.width * 8);
    return differs == 0 && end - at >= step.width ? at + step.width : 0;
  }
  if (field < TimeField.fraction || field == TimeField.spacedDay) {
    if (field == TimeField.spacedDay && at < end && byteAt(at) == 32) at++;
    const after = readDigits(at, end, step.minWidth, step.width);
    return after != 0 && stateNumber(field, after - at) ? after : 0;
  }
  if (field == TimeField.usualClock) return readUsualClock(at, end);
  if (field == TimeField.fraction) return readFraction(at, end, step.width, step.scale);
  if (field == TimeField.offset) return readOffset(at, end);
  if (field == TimeField.unixTime) return readUnixTime(at, end);
  return field == TimeField.era ? max(readName(at, end, AD, 2), readName(at, end, ANNO_DOMINI, 11)) : readNamed(at, end, field, step.width, names);
}

/** Gives the least i64 if there is no such day. */
@inline
function dayOfFields(): i64 {
  const year = valueOf(TimeField.year, DEFAULT_YEAR);
  if (!has(TimeField.day) && !has(TimeField.dayOfYear) && (has(TimeField.weekYear) || has(TimeField.week) || has(TimeField.weekday))) {
    const fourth = daysFromCivil(valueOf(TimeField.weekYear, year), 1, 4);
    return fourth - <i64>daysSinceMonday(fourth) + (valueOf(TimeField.week, 1) - 1) * 7 + valueOf(TimeField.weekday, 1) - 1;
  }
  const byYear = has(TimeField.dayOfYear);
  const month: u32 = byYear ? 1 : valueOf(TimeField.month, 1);
  const day: u32 = valueOf(byYear ? TimeField.dayOfYear : TimeField.day, 1);
  return day > 28 && day > (byYear ? 337 + daysInMonth(year, 2) : daysInMonth(year, month)) ? i64.MIN_VALUE : daysFromCivil(year, month, day);
}

@inline
function writeFields(result: usize): bool {
  if (has(TimeField.unixTime)) {
    writeTime(<i64>valueOf(TimeField.unixTime, 0) * 100000 + <i64>number, 0, Written.utc, result);
    return true;
  }
  const days = dayOfFields();
  const halfDayHour = valueOf(TimeField.halfDayHour, 0);
  const hour = valueOf(TimeField.hour, (halfDayHour == 12 ? 0 : halfDayHour) + (valueOf(TimeField.half, 1) - 1) * 12);
  const seconds = hour * 3600 + valueOf(TimeField.minute, 0) * 60 + valueOf(TimeField.second, 0) - valueOf(TimeField.offset, 0);
  writeTime(days * SECONDS_PER_DAY + seconds, valueOf(TimeField.fraction, 0), has(TimeField.offset) ? Written.utc : Written.local, result);
  return days != i64.MIN_VALUE;
}

/**
 * Reads the digits of YYYYMMDDhhmmss, all at once, from text of a fixed layout, and gives the place after it or 0. A layout
 * has 32 bytes of the least that each byte may be, 32 of how much more, two vectors of the places of the digits in each
 * half of the text, the digits of the fields that it lacks, and its size.
 */
@inline
function readLayout(start: usize, end: usize, layout: usize, result: usize): usize {
  const front = i8x16.sub(v128.load(start), v128.load(layout));
  const back = i8x16.sub(v128.load(start, 16), v128.load(layout, 16));
  const digits = v128.or(v128.or(i8x16.swizzle(front, v128.load(layout, 64)), i8x16.swizzle(back, v128.load(layout, 80))), v128.load(layout, 96));
  const fields = i16x8.add(i16x8.mul(v128.and(digits, i16x8.splat(255)), i16x8.splat(10)), i16x8.shr_u(digits, 8));
  const excess = i16x8.sub_sat_u(i16x8.sub(fields, i16x8(1, 0, 1, 1, 0, 0, 0, 0)), i16x8(98, 99, 11, 30, 23, 59, 59, 0));
  const size = load<u32>(layout, 112);
  if (v128.any_true(v128.or(excess, v128.or(i8x16.sub_sat_u(front, v128.load(layout, 32)), i8x16.sub_sat_u(back, v128.load(layout, 48))))) || end - start < size) return 0;
  const year = <i64>i16x8.extract_lane_u(fields, 0) * 100 + <i64>i16x8.extract_lane_u(fields, 1);
  const month = <u32>i16x8.extract_lane_u(fields, 2);
  const day = <u32>i16x8.extract_lane_u(fields, 3);
  if (day > daysInMonth(year, month)) return 0;
  const clock = i32x4.dot_i16x8_s(fields, i16x8(0, 0, 0, 0, 3600, 60, 1, 0));
  writeTime(inline.always(daysFromCivil(year, month, day)) * SECONDS_PER_DAY + i32x4.extract_lane(clock, 2) + i32x4.extract_lane(clock, 3), 0, Written.local, result);
  return start + size;
}

function addUsualEnd(at: usize, end: usize, result: usize): bool {
  stated = 0;
  if (readUsualEnd(at, end, true) != end) return false;
  writeTime(load<i64>(result) - valueOf(TimeField.offset, 0), valueOf(TimeField.fraction, 0), has(TimeField.offset) ? Written.utc : Written.local, result);
  return true;
}

/**
 * Tries some layouts, and then some patterns, which each lie one after another. For best effort, a fraction and a zone may
 * follow a layout, and the year 0 is no year. @scalar
 */
export function parseTime(text: Bytes, layouts: usize, layoutCount: usize, steps: usize, patternCount: usize, isBestEffort: bool, names: usize, result: Result): void {
  for (; layoutCount > 0; layoutCount--, layouts += TIME_LAYOUT_BYTES) {
    const at = readLayout(startOf(text), endOf(text), layouts, result);
    if (at != 0 && (at == endOf(text) || (isBestEffort && addUsualEnd(at, endOf(text), result)))) return;
  }
  readByPatterns(text, steps, patternCount, isBestEffort, names, result);
}

function readByPatterns(text: Bytes, steps: usize, patternCount: usize, needsYear: bool, names: usize, result: usize): void {
  let end = endOf(text);
  while (end > startOf(text) && byteAt(end - 1) == 0) end--;
  for (; patternCount > 0; patternCount--, steps += 16) {
    stated = 0;
    let at = startOf(text);
    for (; changetype<TimeStep>(steps).field != TimeField.end; steps += 16) if (at != 0) at = readStep(at, end, changetype<TimeStep>(steps), names);
    if (at == end && (!needsYear || valueOf(TimeField.year, 1) != 0) && writeFields(result)) return;
  }
  reject();
}
