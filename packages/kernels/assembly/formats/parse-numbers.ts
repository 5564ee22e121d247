// Parsers of cells. Each takes the usual spellings, writes zero for an absent cell, lists the rows that it declines
// in `declined`, and gives their count. Those go to the exact parsers of @mt/columns, which also word the errors.
import { powerOfTen } from '../functions/integers';
import { get, set } from '../memory';
import { Cell, cellAt, CellKind } from './cells';
import { byteAt, isAt, MINUS, PLUS, POINT, ZERO } from './characters';

const MAX_EXACT_POWER = 22;
const FLOAT_POWERS = memory.data<f64>([
  1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
  1e21, 1e22,
]);

/** The number that the digits read so far spell. It wraps after 19 of them. */
let digits: u64 = 0;

/** Appends digits to `digits`, up to eight at a time, and gives the address after them. */
@inline
function readDigits(position: usize, end: usize): usize {
  let value = digits;
  let count: usize;
  do {
    let eight = load<u64>(position) ^ 0x3030303030303030;
    count = min<usize>(<usize>ctz((eight | (eight + 0x7676767676767676)) & 0x8080808080808080) >> 3, end - position);
    // Shifting them to the top puts zeros before the digits. It is in two steps, as one of 64 would do nothing.
    eight = (eight << (32 - <u64>count * 4)) << (32 - <u64>count * 4);
    eight = (eight * 10 + (eight >> 8)) & 0x00ff00ff00ff00ff;
    eight = (eight * 100 + (eight >> 16)) & 0x0000ffff0000ffff;
    value = value * powerOfTen(count) + ((eight * 10000 + (eight >> 32)) & 0xffffffff);
    position += count;
  } while (count == 8);
  digits = value;
  return position;
}

@inline
export function storeInteger(target: usize, row: usize, width: u32, value: u64): void {
  if (width == 4) set<u32>(target, row, <u32>value);
  else if (width == 8) set<u64>(target, row, value);
  else if (width == 2) set<u16>(target, row, <u16>value);
  else set<u8>(target, row, <u8>value);
}

/** Leaves the size of the number, times 10 to the `scale`, in `digits`. */
@inline
function readScaled(start: usize, end: usize, scale: usize): bool {
  digits = 0;
  let position = readDigits(start, end);
  const wholeCount = position - start;
  if (wholeCount == 0) return false;
  // Of 20 digits, only those that start with 1 can fit, and one that wrapped is then below 2 ** 63.
  if (wholeCount + scale > 19) return scale == 0 && position == end && wholeCount == 20 && byteAt(start) == ZERO + 1 && <i64>digits < 0;
  let fractionCount: usize = 0;
  if (scale > 0 && isAt(position, end, POINT)) {
    const fraction = position + 1;
    position = readDigits(fraction, min(end, fraction + scale));
    fractionCount = position - fraction;
    // Finer digits are cut.
    while (position < end && byteAt(position) - ZERO <= 9) position++;
  }
  for (; fractionCount < scale; fractionCount++) digits *= 10;
  return position == end;
}

/** Integers, and Decimals with `scale` digits after the point, from `-mostBelow` to `most`. @kernel */
export function parseScaledCells(
  cells: usize,
  count: usize,
  scale: usize,
  mostBelow: u64,
  most: u64,
  width: u32,
  target: usize,
  declined: usize,
): i32 {
  let declinedCount = 0;
  for (let row: usize = 0; row < count; row++) {
    const cell = cellAt(cells, row);
    const end = cell.start + cell.size;
    const isNegative = isAt(cell.start, end, MINUS);
    const isNumber = readScaled(cell.start + <usize>isNegative, end, scale);
    storeInteger(target, row, width, isNegative ? 0 - digits : digits);
    const fits = isNegative ? digits <= mostBelow && mostBelow > 0 : digits <= most;
    if (!(isNumber && fits) && cell.kind > CellKind.null) set<u32>(declined, declinedCount++, <u32>row);
  }
  return declinedCount;
}

/** The upper half of a float's bits, as a float, so that products of halves are exact (Veltkamp's splitting). */
@inline
function upperHalf(value: f64): f64 {
  const spread = value * 134217729.0;
  return spread - (spread - value);
}

/**
 * The float nearest to a quotient whose dividend is too long for a float, or NaN if it is too close to call.
 * Dekker's exact product gives the remainder of a first estimate, and that gives a correction.
 */
function divideLong(dividend: u64, divisor: f64): f64 {
  const high = <f64>dividend;
  const low = <f64>(<i64>(dividend - <u64>high));
  const estimate = high / divisor;
  const product = estimate * divisor;
  const estimateHigh = upperHalf(estimate);
  const estimateLow = estimate - estimateHigh;
  const divisorHigh = upperHalf(divisor);
  const divisorLow = divisor - divisorHigh;
  const productError = estimateHigh * divisorHigh - product + estimateHigh * divisorLow + estimateLow * divisorHigh + estimateLow * divisorLow;
  const correction = (high - product - productError + low) / divisor;
  const result = estimate + correction * (1 + 1e-9);
  return result == estimate + correction * (1 - 1e-9) ? result : NaN;
}

/** Gives NaN to decline. One operation on two exact floats rounds correctly. */
@inline
export function readFloat(cell: Cell): f64 {
  const end = cell.start + cell.size;
  const isNegative = isAt(cell.start, end, MINUS);
  const start = cell.start + <usize>isNegative;
  digits = 0;
  let position = readDigits(start, end);
  if (position == start) return NaN;
  let digitCount = digits == 0 && position - start == 1 ? 0 : position - start;
  let exponent = 0;
  if (isAt(position, end, POINT)) {
    const fraction = ++position;
    while (digitCount == 0 && isAt(position, end, ZERO)) position++;
    const significant = position;
    position = readDigits(significant, end);
    digitCount += position - significant;
    exponent = -<i32>(position - fraction);
  }
  const mantissa = digits;
  if (position + 1 < end && (byteAt(position) | 0x20) == 0x65) { // e
    const sign = byteAt(position + 1);
    const first = position + (sign == MINUS || sign == PLUS ? 2 : 1);
    digits = 0;
    position = readDigits(first, end);
    if (position == first || position - first > 3) return NaN;
    exponent += sign == MINUS ? -<i32>digits : <i32>digits;
  }
  if (position != end || digitCount > 19 || abs(exponent) > MAX_EXACT_POWER) return NaN;
  const power = get<f64>(FLOAT_POWERS, abs(exponent));
  let value: f64;
  if (mantissa >> 53 == 0) value = exponent < 0 ? <f64>(<i64>mantissa) / power : <f64>(<i64>mantissa) * power;
  else value = exponent <= 0 ? divideLong(mantissa, power) : NaN;
  return isNegative ? -value : value;
}

/** @kernel */
export function parseFloatCells(cells: usize, count: usize, width: u32, target: usize, declined: usize): i32 {
  let declinedCount = 0;
  for (let row: usize = 0; row < count; row++) {
    const cell = cellAt(cells, row);
    const value = cell.kind > CellKind.null ? readFloat(cell) : 0;
    if (width == 8) set<f64>(target, row, value);
    else set<f32>(target, row, <f32>value);
    if (isNaN(value) || (width == 4 && !isFinite(<f32>value))) set<u32>(declined, declinedCount++, <u32>row);
  }
  return declinedCount;
}
