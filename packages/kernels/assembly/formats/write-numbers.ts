// Writes integers and decimals, eight digits at a time: the engine makes a real division of each `/ 10`.
import { get, set } from '../memory';

const CHUNK: u64 = 100_000_000;
const ZEROS: u64 = 0x3030303030303030;

/** The digits of a number below `CHUNK`, a byte each, the first lowest. It is halved three times, all parts at once. */
@inline
function digitsOf(chunk: u64): u64 {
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
  const upper = value / CHUNK;
  if (upper < CHUNK) return writeChunk(value - upper * CHUNK, writeFirstChunk(upper, target));
  const top = upper / CHUNK;
  return writeChunk(value - upper * CHUNK, writeChunk(upper - top * CHUNK, writeFirstChunk(top, target)));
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
  store<u32>(offsets, 0);
  for (let index: usize = 0; index < count; index++) {
    const value = get<u64>(source, index);
    const isNegative = signed && <i64>value < 0;
    const size = select<u64>(0 - value, value, isNegative);
    const whole = unit == 1 ? size : size / unit;
    store<u8>(end, 0x2d);
    end = writeFraction(size - whole * unit, unit, writeUnsigned(whole, end + <usize>isNegative));
    set<u32>(offsets, index + 1, <u32>(end - bytes));
  }
}
