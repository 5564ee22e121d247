// The text of a Time or a Time64: `[-]hhh:mm:ss[.fraction]`.
import { get, set } from '../memory';
import { cellAt, CellKind } from './cells';
import { byteAt, COLON, MINUS, POINT, ZERO } from './characters';
import { storeInteger } from './parse-numbers';

const MAX_SECONDS: u64 = 3599999;
const NO_TIME = i64.MIN_VALUE;

/** Gives the address after the digits. */
@inline
function writeDigits(value: u32, digitCount: usize, at: usize): usize {
  for (let place = at + digitCount; place > at; value /= 10) store<u8>(--place, ZERO + (value % 10));
  return at + digitCount;
}

/** Takes i64 ticks. A time past 999:59:59 is written as that. @kernel */
export function clockTimesToText(source: usize, count: usize, scale: usize, offsets: usize, bytes: usize): void {
  let unit: u64 = 1;
  for (let digit: usize = 0; digit < scale; digit++) unit *= 10;
  let end = bytes;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++) {
    const ticks = get<i64>(source, row);
    const size = <u64>abs(ticks);
    const whole = scale == 0 ? size : size / unit;
    const seconds = <u32>min(whole, MAX_SECONDS);
    store<u8>(end, MINUS);
    end = writeDigits(seconds / 3600, seconds < 360000 ? 2 : 3, end + <usize>(ticks < 0));
    store<u8>(end, COLON);
    end = writeDigits((seconds / 60) % 60, 2, end + 1);
    store<u8>(end, COLON);
    end = writeDigits(seconds % 60, 2, end + 1);
    store<u8>(end, POINT);
    if (scale > 0) end = writeDigits(<u32>(size - whole * unit), scale, end + 1);
    set<u32>(offsets, row + 1, <u32>(end - bytes));
  }
}

/** Takes only all three fields, and no more digits after the point than `scale`. */
function readTicks(at: usize, end: usize, scale: usize): i64 {
  const isNegative = at < end && byteAt(at) == MINUS;
  at += <usize>isNegative;
  let ticks: i64 = 0;
  const first = at;
  for (; at < min(end, first + 3) && byteAt(at) - ZERO <= 9; at++) ticks = ticks * 10 + <i64>(byteAt(at) - ZERO);
  if (at == first || at + 6 > end) return NO_TIME;
  for (const clockEnd = at + 6; at < clockEnd; at += 3) {
    const tens = byteAt(at + 1) - ZERO;
    const ones = byteAt(at + 2) - ZERO;
    if (byteAt(at) != COLON || tens > 5 || ones > 9) return NO_TIME;
    ticks = ticks * 60 + <i64>(tens * 10 + ones);
  }
  if (at < end && (scale == 0 || byteAt(at++) != POINT || end - at > scale)) return NO_TIME;
  for (const fractionEnd = at + scale; at < fractionEnd; at++) {
    const digit = at < end ? byteAt(at) - ZERO : 0;
    if (digit > 9) return NO_TIME;
    ticks = ticks * 10 + <i64>digit;
  }
  return isNegative ? -ticks : ticks;
}

/** Works as the parsers of parse-numbers.ts do. @kernel */
export function parseClockCells(cells: usize, count: usize, scale: usize, width: u32, target: usize, declined: usize): i32 {
  let declinedCount = 0;
  for (let row: usize = 0; row < count; row++) {
    const cell = cellAt(cells, row);
    const ticks = readTicks(cell.start, cell.start + cell.size, scale);
    storeInteger(target, row, width, ticks == NO_TIME ? 0 : ticks);
    if (ticks == NO_TIME && cell.kind > CellKind.null) set<u32>(declined, declinedCount++, <u32>row);
  }
  return declinedCount;
}
