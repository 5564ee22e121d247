// Reads a time by a pattern. Each reader takes a place in the text, and gives the place after its piece, or 0.
import { Bytes, endOf, startOf } from '../bytes';
import { powerOfTen } from '../functions/integers';
import { get, set } from '../memory';
import { reject, Result } from '../scalar';
import { byteAt, isDigit } from '../strings/characters';
import { daysFromCivil, daysInMonth, daysSinceMonday, SECONDS_PER_DAY } from './calendar';
import { Written, writeTime } from './making';
import { nameAt, TimeField, TimeStep } from './patterns';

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
  if (!has(TimeField.minute)) return 0;
  if (has(TimeField.second) && at < end && byteAt(at) == 0x2e && (at = readFraction(at + 1, end, u32.MAX_VALUE, 0)) == 0) return 0;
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

/** Tries some patterns, which lie one after another. With `needsYear`, the year 0 is no year. @scalar */
export function parseTime(text: Bytes, steps: usize, patternCount: usize, needsYear: bool, names: usize, result: Result): void {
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
