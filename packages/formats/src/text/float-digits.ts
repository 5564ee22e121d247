// Whether a Float64 holds a written number to its last digit.

const POINT = 0x2e;
const ZERO = 0x30;
/** A float holds any number of this many digits. */
export const SAFE_DIGITS = 15;
/** The powers of ten that a float holds exactly. */
const POWERS = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
const MIN_FULL_HIGH = 1e14;
const MAX_LOW_DIGITS = 4;
const MAX_PRECISION = 100;
const SPLITTER = 2 ** 27 + 1;
const NUMBER = /^[-+]?\d*\.?\d*(?:e[-+]?\d+)?$/i;

const upperHalf = (value: number): number => SPLITTER * value - (SPLITTER * value - value);

/** What rounding takes from a product, by Dekker's method. */
function productError(left: number, right: number): number {
  const leftHigh = upperHalf(left);
  const rightHigh = upperHalf(right);
  const leftLow = left - leftHigh;
  const rightLow = right - rightHigh;
  return leftHigh * rightHigh - left * right + leftHigh * rightLow + leftLow * rightHigh + leftLow * rightLow;
}

/**
 * For digits with a point, such as the 17 of a printed float, this makes no string. It is true if the nearest float lies
 * within half a unit of the last digit. Where it is false, `floatLosesDigits` decides.
 */
export function floatSurelyHolds(bytes: Uint8Array, start: number, end: number): boolean {
  let high = 0;
  let low = 0;
  let lowCount = 0;
  let scale = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >>> 0 > 9) {
      if (bytes[at] !== POINT || scale > 0) return false;
      scale = end - at - 1;
    } else if (high < MIN_FULL_HIGH) high = high * 10 + digit;
    else {
      low = low * 10 + digit;
      lowCount++;
    }
  }
  if (lowCount > MAX_LOW_DIGITS || scale >= POWERS.length) return false;
  if (lowCount === 0) return true;
  const shift = POWERS[lowCount];
  const unit = POWERS[scale];
  const rough = (high * shift + low) / unit;
  const rest = high * shift - rough * unit + productError(high, shift) - productError(rough, unit) + low;
  const step = rough + rest / unit - rough;
  return Math.abs(rest - step * unit) <= 0.5;
}

const significantDigits = (text: string): string =>
  text
    .replace(/e.*|\D/gi, '')
    .replace(/^0+/, '')
    .replace(/(?<!0)0+$/, '');

/** It is false for text that is no plain number. */
export function floatLosesDigits(text: string): boolean {
  if ((text.length <= SAFE_DIGITS && !/e-\d{3}/i.test(text)) || !NUMBER.test(text)) return false;
  const digits = significantDigits(text);
  if (digits.length >= MAX_PRECISION) return true;
  const value = Number(text);
  if (digits === '' || significantDigits(String(value)) === digits) return false;
  if (significantDigits(value.toPrecision(digits.length)) === digits) return false;
  // A tie may have been rounded down.
  return significantDigits(value.toPrecision(MAX_PRECISION)) !== `${digits}5`;
}
