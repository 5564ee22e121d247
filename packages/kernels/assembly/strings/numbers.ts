// Numbers as people read them.
import { highProduct } from '../functions/integers';
import { between, Bytes, EMPTY } from '../bytes';
import { writeUnsigned } from '../formats/write-numbers';
import { commit, decline, reserve } from '../scalar';

const MAX_DIGITS: u32 = 15;
const FULL_BLOCK: u32 = 0x8896e2;

/** Writes just so many digits after the point, the last rounded half up, unless the number is too large for that. */
function appendFixed(value: f64, digits: u32): bool {
  let unit: u64 = 1;
  for (let left = min(digits, MAX_DIGITS); left > 0; left--) unit *= 10;
  if (digits > MAX_DIGITS || !(abs(value) < 4e15 && abs(value) * <f64>unit < 4e18)) return false;
  // The float is its mantissa over a power of two, so one product of 128 bits has all its digits.
  const bits = reinterpret<u64>(abs(value));
  const mantissa = (bits & 0xfffffffffffff) | 0x10000000000000;
  const shift = 1074 - (bits >> 52);
  const low = mantissa * unit;
  const high = highProduct(mantissa, unit);
  const doubled = shift >= 128 ? 0 : shift >= 64 ? high >> (shift - 64) : (low >> shift) | ((high << 1) << (63 - shift));
  const scaled = (doubled + 1) >> 1;
  const whole = scaled / unit;
  const start = reserve(40);
  store<u8>(start, 0x2d);
  const point = writeUnsigned(whole, start + <usize>(value < 0));
  // With `unit` added, a 1 holds the place of the point and keeps the zeros after it.
  commit(digits == 0 ? point : writeUnsigned(scaled - whole * unit + unit, point));
  store<u8>(point, 0x2e);
  return true;
}

/** @scalar */
export function fixedText(value: f64, digits: u8): Bytes {
  return appendFixed(value, digits) ? EMPTY : decline();
}

/** The amount in the greatest unit of which it has one. A unit is 16 bytes: its text's size, and its text. @scalar */
export function amountInUnits(amount: f64, digits: u8, base: f64, units: usize, unitCount: usize): Bytes {
  for (; --unitCount > 0 && abs(amount) >= base; units += 16) amount /= base;
  return appendFixed(amount, digits) ? between(units + 1, units + 1 + <usize>load<u8>(units)) : decline();
}

/** `width` is from 1 to 1000. @scalar */
export function barText(value: f64, least: f64, most: f64, width: f64): Bytes {
  const length = value >= most && value > least ? width : value > least ? ((value - least) / (most - least)) * width : 0;
  const eighths = <u32>(length * 8);
  let target = reserve((eighths >> 3) * 3 + 3);
  for (const end = target + (eighths >> 3) * 3; target < end; target += 3) store<u32>(target, FULL_BLOCK);
  // The narrower blocks follow the full one.
  store<u32>(target, FULL_BLOCK + ((8 - (eighths & 7)) << 16));
  commit(eighths & 7 ? target + 3 : target);
  return EMPTY;
}

/** The powers of two that add up to an integer of `width` bytes, with commas. @scalar */
export function powersOfTwoText(value: u64, width: usize, isSigned: bool): Bytes {
  const top = <u64>1 << <u64>(width * 8 - 1);
  const start = reserve(popcnt(value) * 22);
  let target = start;
  for (let rest = value & (top * 2 - 1); rest != 0; rest &= rest - 1) {
    if (target > start) store<u8>(target++, 0x2c);
    if (isSigned && rest == top) store<u8>(target++, 0x2d);
    target = writeUnsigned(rest & (0 - rest), target);
  }
  commit(target);
  return EMPTY;
}
