// Parsers of cells that hold `2024-01-31` and `2024-01-31 12:00:00.5`. They work as those of parse-numbers.ts do.
import { get, set } from '../memory';
import { Cell, cellAt, CellKind } from './cells';
import { byteAt, COLON, MINUS, POINT, SPACE, ZERO } from './characters';
import { storeInteger } from './parse-numbers';

const DECLINED = i64.MIN_VALUE;
const MONTH_LENGTHS = memory.data<u8>([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]);
const DAYS_FROM_YEAR_0: i64 = 719468;
/** Larger than any part of a date or a time, so that the checks of their ranges catch it. */
const NOT_DIGITS: u32 = 10000;

@inline
function twoDigits(position: usize): u32 {
  const tens = byteAt(position) - ZERO;
  const ones = byteAt(position + 1) - ZERO;
  return tens <= 9 && ones <= 9 ? tens * 10 + ones : NOT_DIGITS;
}

/** Years are taken to start in March, which puts the leap day last. */
@inline
function readDays(text: usize): i64 {
  const year = twoDigits(text) * 100 + twoDigits(text + 2);
  const month = twoDigits(text + 5);
  const day = twoDigits(text + 8);
  if (byteAt(text + 4) != MINUS || byteAt(text + 7) != MINUS || year - 1 > 9998 || month - 1 > 11) return DECLINED;
  const hasLeapDay = month == 2 && year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  if (day - 1 >= byteAt(MONTH_LENGTHS + month - 1) + <u32>hasLeapDay) return DECLINED;
  const marchYear = month > 2 ? year : year - 1;
  const dayOfYear = (153 * ((month + 9) % 12) + 2) / 5 + day - 1;
  return <i64>(marchYear * 365 + marchYear / 4 - marchYear / 100 + marchYear / 400 + dayOfYear) - DAYS_FROM_YEAR_0;
}

/** @kernel */
export function parseDateCells(cells: usize, count: usize, least: i64, most: i64, width: u32, target: usize, declined: usize): i32 {
  let declinedCount = 0;
  for (let row: usize = 0; row < count; row++) {
    const cell = cellAt(cells, row);
    const days = cell.size == 10 ? readDays(cell.start) : DECLINED;
    storeInteger(target, row, width, days == DECLINED ? 0 : days);
    if ((days < least || days > most) && cell.kind > CellKind.null) set<u32>(declined, declinedCount++, <u32>row);
  }
  return declinedCount;
}

@inline
function readLocalSeconds(text: usize): i64 {
  const days = readDays(text);
  const hour = twoDigits(text + 11);
  const minute = twoDigits(text + 14);
  const second = twoDigits(text + 17);
  const isClock = (byteAt(text + 10) == SPACE || byteAt(text + 10) == 0x54) && byteAt(text + 13) == COLON && byteAt(text + 16) == COLON; // T
  if (days == DECLINED || !isClock || hour > 23 || minute > 59 || second > 59) return DECLINED;
  return days * 86400 + <i64>(hour * 3600 + minute * 60 + second);
}

/** A span is three i64: the local times from and up to which an offset holds, and that offset. */
@inline
function toUtc(local: i64, spans: usize, spanCount: usize): i64 {
  for (let span = spans; span < spans + spanCount * 24; span += 24) {
    if (local >= get<i64>(span, 0) && local < get<i64>(span, 1)) return local - get<i64>(span, 2);
  }
  return DECLINED;
}

function readTimestamp(text: usize): i64 {
  let seconds: i64 = 0;
  for (let offset: usize = 0; offset < 10; offset += 2) {
    const pair = twoDigits(text + offset);
    if (pair == NOT_DIGITS) return DECLINED;
    seconds = seconds * 100 + <i64>pair;
  }
  return seconds;
}

@inline
function readTicks(cell: Cell, scale: u32, leastSeconds: i64, maxSeconds: i64, spans: usize, spanCount: usize): i64 {
  if (cell.size < 19) return DECLINED;
  const isUtc = byteAt(cell.start + cell.size - 1) == 0x5a; // Z
  const end = cell.start + cell.size - <usize>isUtc;
  let ticks = readLocalSeconds(cell.start);
  if (!isUtc && ticks != DECLINED) ticks = toUtc(ticks, spans, spanCount);
  if (ticks < leastSeconds || ticks > maxSeconds) return DECLINED;
  let position = cell.start + 19;
  if (position < end && byteAt(position++) != POINT) return DECLINED;
  for (let place: u32 = 0; place < scale; place++) {
    const digit = position < end ? byteAt(position++) - ZERO : 0;
    if (digit > 9) return DECLINED;
    ticks = ticks * 10 + <i64>digit;
  }
  // Finer digits are cut.
  while (position < end && byteAt(position) - ZERO <= 9) position++;
  return position == end ? ticks : DECLINED;
}

/** DateTime, whose width is 4, and DateTime64. A local time that lies in none of the spans is declined. @kernel */
export function parseTimeCells(
  cells: usize,
  count: usize,
  scale: u32,
  leastSeconds: i64,
  maxSeconds: i64,
  spans: usize,
  spanCount: usize,
  width: u32,
  target: usize,
  declined: usize,
): i32 {
  let declinedCount = 0;
  for (let row: usize = 0; row < count; row++) {
    const cell = cellAt(cells, row);
    const isTimestamp = width == 4 && cell.size == 10;
    let ticks = isTimestamp ? readTimestamp(cell.start) : readTicks(cell, scale, leastSeconds, maxSeconds, spans, spanCount);
    if (isTimestamp && ticks > maxSeconds) ticks = DECLINED;
    storeInteger(target, row, width, ticks == DECLINED ? 0 : ticks);
    if (ticks == DECLINED && cell.kind > CellKind.null) set<u32>(declined, declinedCount++, <u32>row);
  }
  return declinedCount;
}
