// Floats as JSON_QUERY writes them, which is as C++ does: the shorter of `120000` and `1.2e+05`, or the first on a tie.
import { findByte } from '../bytes';
import { byteAt, MINUS, POINT, ZERO } from '../formats/characters';
import { writeFloat } from '../formats/write-floats';
import { wideDecimalsToText, writeUnsigned } from '../formats/write-numbers';
import { magnitude, readMagnitude } from './numbers';

const TWO_TO_64: f64 = 18446744073709551616.0;
const LETTER_E: u32 = 0x65;
/** `e+05` */
const EXPONENT_BYTES = 4;
/** A 128-bit integer, and two offsets. */
const WIDE_SCRATCH = memory.data(24, 8);
const USUAL_TEXT = memory.data(64, 16);

/** All the digits of a whole float below 2^128, and not only the shortest. */
function writeExactly(size: f64, target: usize): usize {
  const high = floor(size / TWO_TO_64);
  store<u64>(WIDE_SCRATCH, <u64>(size - high * TWO_TO_64));
  store<u64>(WIDE_SCRATCH, <u64>high, 8);
  wideDecimalsToText(WIDE_SCRATCH, 16, 1, false, 0, false, WIDE_SCRATCH + 16, target);
  return target + <usize>load<u32>(WIDE_SCRATCH, 20);
}

/** The value is finite. Its digits and its exponent are taken from its usual text. */
export function writeFloatTersely(value: f64, target: usize): usize {
  if (value == 0) return writeFloat<f64>(value, target);
  store<u8>(target, MINUS);
  const start = target + <usize>(value < 0);
  const usualEnd = writeFloat<f64>(abs(value), USUAL_TEXT);
  const letter = findByte(USUAL_TEXT, usualEnd, LETTER_E);
  let exponent = <i32>(findByte(USUAL_TEXT, letter, POINT) - USUAL_TEXT) - 1;
  if (letter < usualEnd) {
    const isNegative = byteAt(letter + 1) == MINUS;
    readMagnitude(letter + 1 + <usize>isNegative, usualEnd);
    exponent = isNegative ? -<i32>magnitude : <i32>magnitude;
  }
  // The digits go one place to the right, to leave room for the point.
  let end = start + 1;
  for (let at = USUAL_TEXT; at < letter; at++) {
    if (byteAt(at) == ZERO && end == start + 1) exponent--;
    else if (byteAt(at) != POINT) store<u8>(end++, byteAt(at));
  }
  while (byteAt(end - 1) == ZERO) end--;
  const count = <i32>(end - start) - 1;
  const isWhole = exponent >= count - 1;
  const plainSize = isWhole ? exponent + 1 : count + 1 + max(-exponent, 0);
  if (plainSize <= count + <i32>(count > 1) + EXPONENT_BYTES)
    return isWhole ? writeExactly(abs(value), start) : writeFloat<f64>(value, target);
  store<u16>(start, byteAt(start + 1) | (POINT << 8));
  end -= <usize>(count == 1);
  store<u32>(end, exponent < 0 ? 0x302d65 : 0x302b65); // e-0, e+0
  return writeUnsigned(<u64>abs(exponent), end + 2 + <usize>(abs(exponent) < 10));
}
