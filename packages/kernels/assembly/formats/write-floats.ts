// Writes the shortest text that reads back as the same float, by Giulietti's Schubfach method.
import { countDigits, highProduct, powerOfTen } from '../functions/integers';
import { get, set } from '../memory';
import { MINUS, POINT, ZERO } from './characters';
import { binaryExponentOf, bitsOfPower } from './powers-of-ten';
import { CHUNK, digitsOf, writeUnsigned } from './write-numbers';

/** The last power of ten that 128 bits hold exactly. */
const MAX_EXACT_POWER: u32 = 55;
/** With more digits than this before the point, or more zeros after it, the text has an exponent. */
const MAX_WHOLE_DIGITS = 21;
const MAX_LEADING_ZEROS = 5;

/** With 60 bits after the point. */
const TEN: u64 = <u64>10 << 60;
/** More than a product loses by leaving out the lowest parts of its factors. */
const DOUBT: u64 = <u64>1 << 35;

/** The power of ten by which to multiply the digits that `shortestDigits` last gave. */
let digitsExponent = 0;

// A number of 192 bits is three words. Its top word is made odd if a fraction was cut, so that comparisons stay exact.

@inline
function toOdd(top: u64, middle: u64): u64 {
  return top | <u64>(middle > 1);
}

/** Adds a number of 128 bits, shifted left. */
@inline
function oddSum(top: u64, middle: u64, bottom: u64, high: u64, low: u64, shift: u64): u64 {
  const addend = (high << shift) | (low >> (64 - shift));
  const carry = <u64>(bottom + (low << shift) < bottom);
  const sum = middle + addend + carry;
  return toOdd(top + (high >> (64 - shift)) + (((middle & addend) | ((middle | addend) & ~sum)) >> 63), sum);
}

@inline
function oddDifference(top: u64, middle: u64, bottom: u64, high: u64, low: u64, shift: u64): u64 {
  const taken = (high << shift) | (low >> (64 - shift));
  const rest = middle - taken - <u64>(bottom < low << shift);
  return toOdd(top - (high >> (64 - shift)) - (((~middle & taken) | ((~middle | taken) & rest)) >> 63), rest);
}

/** For `mantissa` times 2^`exponent`. Just above a power of two, the float below is nearer than the one above. */
function exactDigits(mantissa: u64, exponent: i32, isLowerNearer: bool): u64 {
  const power = (exponent * 1262611 - (isLowerNearer ? 524031 : 0)) >> 22;
  const shift = <u64>(exponent + binaryExponentOf(-power) + 1);
  const bits = bitsOfPower(-power);
  const low = load<u64>(bits) + <u64>(<u32>-power > MAX_EXACT_POWER);
  const high = load<u64>(bits, 8);
  // The float and the ends of the interval that rounds to it, in quarters of 10^power. An odd float lacks the ends.
  const factor = (mantissa * 4) << shift;
  const carried = highProduct(low, factor);
  const middle = high * factor + carried;
  const top = highProduct(high, factor) + <u64>(middle < carried);
  const bottom = low * factor;
  const value = toOdd(top, middle);
  const least = oddDifference(top, middle, bottom, high, low, shift + 1 - <u64>isLowerNearer) + (mantissa & 1);
  const most = oddSum(top, middle, bottom, high, low, shift + 1) - (mantissa & 1);
  digitsExponent = power;
  const below = value >> 2;
  const tenBelow = (highProduct(below, 0xcccccccccccccccd) >> 3) * 10;
  const holdsTenAbove = tenBelow * 4 + 40 <= most;
  if (below >= 10 && holdsTenAbove != least <= tenBelow * 4) return tenBelow + <u64>holdsTenAbove * 10;
  const holdsAbove = below * 4 + 4 <= most;
  const isAboveNearer = (value & 3) + (below & 1) > 2;
  return below + <u64>select<bool>(holdsAbove, isAboveNearer, holdsAbove != least <= below * 4);
}

@inline
function isCloseCall(left: u64, right: u64): i32 {
  return <i32>(left - right + DOUBT < DOUBT * 2);
}

/** `exactDigits`, which only close calls need: 60 bits after the point settle the rest, and with no branch. */
@inline
function shortestDigits(mantissa: u64, exponent: i32, isLowerNearer: bool): u64 {
  const power = (exponent * 1262611) >> 22;
  const shift = <u64>(exponent + binaryExponentOf(-power) + 1);
  const bits = bitsOfPower(-power);
  const high = load<u64>(bits, 8);
  const factor = mantissa << shift;
  const carried = (load<u64>(bits) >> 32) * (factor >> 32);
  const fraction = high * factor + carried;
  const whole = highProduct(high, factor) + <u64>(fraction < carried);
  const tenBelow = (highProduct(whole, 0xcccccccccccccccd) >> 3) * 10;
  const aboveTen = ((whole - tenBelow) << 60) | (fraction >> 4);
  const reach = high >> (5 - shift);
  const isClose = isCloseCall(aboveTen, reach) | isCloseCall(aboveTen + reach, TEN) | isCloseCall(fraction, <u64>1 << 63);
  if (isClose != 0 || isLowerNearer || whole < 10) return exactDigits(mantissa, exponent, isLowerNearer);
  digitsExponent = power;
  const reachesNextTen = <u64>(aboveTen + reach > TEN);
  const nearest = whole + (fraction >> 63);
  return nearest + ((tenBelow + reachesNextTen * 10 - nearest) & (0 - (reachesNextTen | <u64>(aboveTen < reach))));
}

/** The digits stay in registers until they are stored: reading back what was just written in pieces would stall. */
@inline
function writeDigits(digits: u64, exponent: i32, target: usize): usize {
  const digitCount = <i32>inline.always(countDigits(digits, false));
  const wholeCount = digitCount + exponent;
  // As 17 digits: the first, and a vector of the rest.
  const padded = digits * powerOfTen(17 - digitCount);
  const upper = highProduct(padded, 0xabcc77118461cefd) >> 26;
  const first = ((upper >> 8) * 1441151881) >> 49;
  const values = i64x2.replace_lane(i64x2.splat(digitsOf(upper - first * CHUNK)), 1, digitsOf(padded - upper * CHUNK));
  const restCount = 32 - clz(i8x16.bitmask(i8x16.gt_s(values, i8x16.splat(0))));
  const zeros = i8x16.splat(<i8>ZERO);
  const rest = v128.or(values, zeros);
  store<u8>(target, ZERO + <u32>first);
  if (wholeCount > 0 && wholeCount <= MAX_WHOLE_DIGITS) {
    const point = target + <usize>wholeCount;
    v128.store(target, rest, 1);
    v128.store(target, zeros, 17);
    store<u8>(point, POINT);
    v128.store(point, i8x16.swizzle(rest, i8x16.add(i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), i8x16.splat(<i8>(wholeCount - 1)))), 1);
    return restCount < wholeCount ? point : target + 2 + <usize>restCount;
  }
  if (wholeCount <= 0 && wholeCount >= -MAX_LEADING_ZEROS) {
    const start = target + <usize>(2 - wholeCount);
    v128.store(target, i8x16.replace_lane(zeros, 1, <i8>POINT));
    store<u8>(start, ZERO + <u32>first);
    v128.store(start, rest, 1);
    return start + 1 + <usize>restCount;
  }
  store<u8>(target, POINT, 1);
  v128.store(target, rest, 2);
  const letter = target + 1 + <usize>restCount + <usize>(restCount > 0);
  store<u16>(letter, 0x2d65); // e-
  return writeUnsigned(<u64>abs(wholeCount - 1), letter + 1 + <usize>(wholeCount < 1));
}

/** Gives the end of the text, which has at most 25 bytes. It may write 48. T is f32 or f64. */
export function writeFloat<T>(value: T, target: usize): usize {
  const fractionBits: u64 = sizeof<T>() == 4 ? 23 : 52;
  const bias = sizeof<T>() == 4 ? 150 : 1075;
  const size = abs<f64>(<f64>value);
  store<u8>(target, MINUS);
  if (!isNaN(size)) target += <usize>(reinterpret<u64>(<f64>value) >> 63);
  if (!isFinite(size)) {
    store<u32>(target, isNaN(size) ? 0x6e616e : 0x666e69); // nan, inf
    return target + 3;
  }
  if (size < <f64>((<u64>1) << fractionBits) && trunc(size) == size) return writeUnsigned(<u64><i64>size, target);
  const bits = sizeof<T>() == 4 ? <u64>reinterpret<u32>(<f32>size) : reinterpret<u64>(size);
  const biased = <i32>(bits >> fractionBits);
  const fraction = bits & (((<u64>1) << fractionBits) - 1);
  const mantissa = fraction | (<u64>(biased > 0) << fractionBits);
  const digits = shortestDigits(mantissa, max(biased, 1) - bias, fraction == 0 && biased > 1);
  return writeDigits(digits, digitsExponent, target);
}

/** Writes the offsets and bytes of a string column, at most 25 bytes for each float. @kernel T=float */
export function floatsToText<T>(source: usize, count: usize, offsets: usize, bytes: usize): void {
  let end = bytes;
  store<u32>(offsets, 0);
  for (let index: usize = 0; index < count; index++) {
    end = writeFloat<T>(get<T>(source, index), end);
    set<u32>(offsets, index + 1, <u32>(end - bytes));
  }
}

/** Writes 1 for each infinity and NaN, and says whether there is one. @kernel T=float */
export function markNotFinite<T>(source: usize, count: usize, mask: usize): bool {
  let found: u8 = 0;
  for (let index: usize = 0; index < count; index++) {
    const mark = <u8>!isFinite<T>(get<T>(source, index));
    store<u8>(mask + index, mark);
    found |= mark;
  }
  return found != 0;
}
