// Functions of integers of up to 64 bits. One that may be of either kind comes as its bits, and whether it is signed.
import { get } from '../memory';
import { decline, reject } from '../scalar';

const POWERS_OF_TEN = memory.data<u64>([
  1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000, 10000000000, 100000000000, 1000000000000,
  10000000000000, 100000000000000, 1000000000000000, 10000000000000000, 100000000000000000, 1000000000000000000,
  10000000000000000000,
]);

@inline
export function powerOfTen(exponent: usize): u64 {
  return get<u64>(POWERS_OF_TEN, exponent);
}

@inline
function sizeOf(value: i64, isSigned: bool): u64 {
  return isSigned ? <u64>abs(value) : <u64>value;
}

/** Rejects a number outside two bounds. @scalar */
export function integerWithin(value: i64, least: i64, most: i64): i64 {
  return (value >= least) & (value <= most) ? value : reject();
}

/** Moves a number within two bounds, and multiplies it. @scalar */
export function clampInteger(value: i64, isSigned: bool, least: i64, most: i64, factor: i64): i64 {
  return (value < 0 && !isSigned ? most : min(max(value, least), most)) * factor;
}

/** The whole part of a product, unless its size is `limit` or more. @scalar T=float */
export function scaleFloat<T>(value: T, factor: f64, limit: f64): i64 {
  const scaled = <f64><T>(<f64>value * factor);
  return abs(scaled) < limit ? <i64>scaled : decline();
}

/** The greatest common divisor by Stein's method, or the least common multiple. It rejects zero. @scalar */
export function commonDivisor(left: i64, isLeftSigned: bool, right: i64, isRightSigned: bool, wantsMultiple: bool): u64 {
  if (left == 0 || right == 0) return reject();
  const first = sizeOf(left, isLeftSigned);
  const second = sizeOf(right, isRightSigned);
  let divisor = first >> ctz(first);
  for (let other = second; other != 0; ) {
    other >>= ctz(other);
    const lesser = min(divisor, other);
    other = max(divisor, other) - lesser;
    divisor = lesser;
  }
  divisor <<= ctz(first | second);
  return wantsMultiple ? (first / divisor) * second : divisor;
}

/** The remainder that is not negative. @scalar */
export function positiveRemainder(left: i64, isLeftSigned: bool, right: i64, isRightSigned: bool): u64 {
  if (right == 0) return reject();
  const divisor = sizeOf(right, isRightSigned);
  const rest = sizeOf(left, isLeftSigned) % divisor;
  return select<u64>(divisor - rest, rest, isLeftSigned & (left < 0) & (rest != 0));
}

/** Not the exact remainder: ClickHouse rounds the quotient first. @scalar */
export function floatRemainder(dividend: f64, divisor: f64, orZero: bool, isPositive: bool): f64 {
  if (orZero && divisor == 0) return 0;
  const rest = dividend - trunc(dividend / divisor) * divisor;
  return isPositive && rest < 0 ? rest + abs(divisor) : rest;
}

/** @scalar */
export function countDigits(value: i64, isSigned: bool): u8 {
  const size = sizeOf(value, isSigned) | 1;
  // 1233 / 4096 is just below the decimal logarithm of 2.
  const guess = <usize>(((64 - clz(size)) * 1233) >> 12);
  return <u8>(guess + <usize>(size >= powerOfTen(guess)));
}

/** 2 or 10 to a whole power: 0 for a negative one, and the greatest value for one too large. @scalar */
export function integerPower(exponent: f64, ofTen: bool): u64 {
  if (!(exponent >= 0)) return 0;
  if (exponent > (ofTen ? 19 : 63)) return u64.MAX_VALUE;
  return ofTen ? powerOfTen(<usize><i32>exponent) : <u64>1 << <u64><i32>exponent;
}

/** @scalar */
export function lowerPowerOfTwo(value: i64, isSigned: bool): u64 {
  return value == 0 || (isSigned && value < 0) ? 0 : (<u64>1 << 63) >> <u64>clz(value);
}

/** Rounds toward zero. @scalar */
export function meanOfIntegers(left: i64, right: i64): i64 {
  const floored = (left & right) + ((left ^ right) >> 1);
  return floored + ((left ^ right) & (floored >>> 63));
}

/** How many of some ascending f64 bounds the number is not below. @scalar */
export function countBoundsReached(value: f64, bounds: usize, boundCount: usize): u32 {
  let first: usize = 0;
  for (let size = boundCount + 1; size > 1; size -= size >> 1) {
    first += (size >> 1) & (0 - <usize>!(value < get<f64>(bounds, first + (size >> 1) - 1)));
  }
  return first;
}

/** Moves bit n to bit `first + n * stride` of `others`, or with `gathers` the reverse. @scalar */
export function spreadBits(value: u64, others: u64, stride: usize, first: usize, gathers: bool): u64 {
  if (stride == 1) return others | value;
  const count = <u64>(64 / stride);
  let result = others;
  if (gathers) for (let bit: u64 = 0; bit < count; bit++) result |= ((value >> (bit * stride + first)) & 1) << bit;
  else if (stride == 2) {
    value = ((value & 0xffffffff) | (value << 32 >> 16)) & 0x0000ffff0000ffff;
    value = (value | (value << 8)) & 0x00ff00ff00ff00ff;
    value = (value | (value << 4)) & 0x0f0f0f0f0f0f0f0f;
    value = (value | (value << 2)) & 0x3333333333333333;
    result |= ((value | (value << 1)) & 0x5555555555555555) << <u64>first;
  } else for (let rest = value & ((<u64>1 << count) - 1); rest != 0; rest &= rest - 1) result |= <u64>1 << (ctz(rest) * stride + first);
  return result;
}

/** `found` is all ones where a search found nothing. @scalar */
export function foundOrElse(found: u32, fallback: u32): u32 {
  return select<u32>(fallback, found, found == u32.MAX_VALUE);
}

/** The upper half of a 128-bit product. */
@inline
export function highProduct(left: u64, right: u64): u64 {
  const leftLow = left & 0xffffffff;
  const rightLow = right & 0xffffffff;
  const middle = (left >> 32) * rightLow + ((leftLow * rightLow) >> 32);
  return (left >> 32) * (right >> 32) + (middle >> 32) + ((leftLow * (right >> 32) + (middle & 0xffffffff)) >> 32);
}
