// Writes integers and decimals, eight digits at a time: the engine makes a real division of each `/ 10`.
import { highProduct } from '../functions/integers';
import { copyLoosely, get, set } from '../memory';

export const CHUNK: u64 = 100_000_000;
const ZEROS: u64 = 0x3030303030303030;

/** The digits of a number below `CHUNK`, a byte each, the first lowest. It is halved three times, all parts at once. */
@inline
export function digitsOf(chunk: u64): u64 {
  const high = (chunk * 109951163) >> 40;
  const fours = high | ((chunk - high * 10000) << 32);
  const hundreds = ((fours * 10486) >> 20) & 0x0000007f0000007f;
  const pairs = hundreds | ((fours - hundreds * 100) << 16);
  const tens = ((pairs * 103) >> 10) & 0x000f000f000f000f;
  return tens | ((pairs - tens * 10) << 8);
}

/** Leaves out the zeros at the front, and gives the end of the rest. */
@inline
function writeFirstChunk(chunk: u64, target: usize): usize {
  const digits = digitsOf(chunk);
  const zeroBits = ctz(digits | ((<u64>1) << 56)) & 56;
  store<u64>(target, (digits | ZEROS) >> zeroBits);
  return target + 8 - <usize>(zeroBits >> 3);
}

@inline
function writeChunk(chunk: u64, target: usize): usize {
  store<u64>(target, digitsOf(chunk) | ZEROS);
  return target + 8;
}

/** Gives the end of the digits, and may write seven bytes past it. */
@inline
export function writeUnsigned(value: u64, target: usize): usize {
  if (value < CHUNK) return writeFirstChunk(value, target);
  const upper = highProduct(value, 0xabcc77118461cefd) >> 26;
  if (upper < CHUNK) return writeChunk(value - upper * CHUNK, writeFirstChunk(upper, target));
  const top = ((upper >> 8) * 1441151881) >> 49;
  return writeChunk(value - upper * CHUNK, writeChunk(upper - top * CHUNK, writeFirstChunk(top, target)));
}

/** A number below 10,000 takes half the work. */
@inline
function writeSmall(value: u32, target: usize): usize {
  const hundreds = (value * 5243) >> 19;
  const pairs = hundreds | ((value - hundreds * 100) << 16);
  const tens = ((pairs * 103) >> 10) & 0x000f000f;
  const digits = tens | ((pairs - tens * 10) << 8);
  const zeroBits = ctz(digits | (1 << 24)) & 24;
  store<u32>(target, (digits | 0x30303030) >> zeroBits);
  return target + 4 - <usize>(zeroBits >> 3);
}

/** Leaves out the zeros at the end. With `unit` added, a 1 holds the place of the point and keeps the zeros after it. */
@inline
function writeFraction(fraction: u64, unit: u64, target: usize): usize {
  if (fraction == 0) return target;
  let end = writeUnsigned(fraction + unit, target);
  store<u8>(target, 0x2e);
  while (load<u8>(end - 1) == 0x30) end--;
  return end;
}

/**
 * Writes 64-bit integers divided by `unit`, a power of ten up to 10^18, as the offsets and bytes of a string column.
 * It writes up to seven bytes past their end. @kernel
 */
export function decimalsToText(source: usize, count: usize, signed: bool, unit: u64, offsets: usize, bytes: usize): void {
  let end = bytes;
  let index: usize = 0;
  store<u32>(offsets, 0);
  // The short way ends at the first large number, as a choice for each row could not be predicted.
  for (; unit == 1 && index < count && get<u64>(source, index) < 10000; index++) {
    end = writeSmall(<u32>get<u64>(source, index), end);
    set<u32>(offsets, index + 1, <u32>(end - bytes));
  }
  for (; index < count; index++) {
    const value = get<u64>(source, index);
    const isNegative = signed && <i64>value < 0;
    const size = select<u64>(0 - value, value, isNegative);
    const whole = unit == 1 || size == 0 ? size : size / unit;
    store<u8>(end, 0x2d);
    end = writeFraction(size - whole * unit, unit, writeUnsigned(whole, end + <usize>isNegative));
    set<u32>(offsets, index + 1, <u32>(end - bytes));
  }
}

const LIMBS = memory.data(32, 8);
/** Room for the 78 digits of a 256-bit number, in whole chunks. */
const WIDE_DIGIT_COUNT: usize = 80;
const WIDE_DIGITS = memory.data(<i32>WIDE_DIGIT_COUNT + 16, 8);

/** Puts the size of a number in `LIMBS`, 32 bits each. */
@inline
function loadLimbs(source: usize, limbCount: usize, isNegative: bool): void {
  let carry = <u64>isNegative;
  for (let limb: usize = 0; limb < limbCount; limb++, carry >>= 32) {
    carry += <u64>(get<u32>(source, limb) ^ (0 - <u32>isNegative));
    set<u32>(LIMBS, limb, <u32>carry);
  }
}

/** Turns `LIMBS` into at least `leastCount` digits that end `WIDE_DIGITS`, and gives their start. */
@inline
function limbsToDigits(limbCount: usize, leastCount: usize): usize {
  const latestStart = WIDE_DIGITS + WIDE_DIGIT_COUNT - leastCount;
  let start = WIDE_DIGITS + WIDE_DIGIT_COUNT;
  while (limbCount > 0 || start > latestStart) {
    let rest: u64 = 0;
    for (let limb = limbCount; limb > 0; limb--) {
      rest = (rest << 32) | <u64>get<u32>(LIMBS, limb - 1);
      const quotient = rest / CHUNK;
      set<u32>(LIMBS, limb - 1, <u32>quotient);
      rest -= quotient * CHUNK;
    }
    while (limbCount > 0 && get<u32>(LIMBS, limbCount - 1) == 0) limbCount--;
    start -= 8;
    writeChunk(rest, start);
  }
  while (start < latestStart && load<u8>(start) == 0x30) start++;
  return start;
}

/**
 * The same for integers of any `width` from 4 to 32 bytes, with `scale` digits after the point. With `keepsZeros`,
 * all of those are written. @kernel
 */
export function wideDecimalsToText(
  source: usize,
  width: usize,
  count: usize,
  signed: bool,
  scale: usize,
  keepsZeros: bool,
  offsets: usize,
  bytes: usize,
): void {
  const fraction = WIDE_DIGITS + WIDE_DIGIT_COUNT - scale;
  let end = bytes;
  store<u32>(offsets, 0);
  for (let index: usize = 0; index < count; index++, source += width) {
    const isNegative = signed && load<i8>(source + width - 1) < 0;
    loadLimbs(source, width >> 2, isNegative);
    const start = limbsToDigits(width >> 2, scale + 1);
    store<u8>(end, 0x2d);
    end += <usize>isNegative;
    copyLoosely(end, start, fraction - start);
    end += fraction - start;
    let kept = scale;
    while (!keepsZeros && kept > 0 && load<u8>(fraction + kept - 1) == 0x30) kept--;
    store<u8>(end, 0x2e);
    copyLoosely(end + 1, fraction, kept);
    end += kept + <usize>(kept > 0);
    set<u32>(offsets, index + 1, <u32>(end - bytes));
  }
}
