// Integers of 128 and 256 bits. `width` is their size in bytes, and their 64-bit words lie lowest first.
import { highProduct } from './integers';
import { decline, Result, Wide } from '../scalar';
import { Operation } from './arithmetic';
import { EQUAL, GREATER, LESS } from './lane-tests';

const TWO_TO_THE_64: f64 = 18446744073709551616.0;
const DIVISOR = memory.data(32, 16);

/** All ones for a negative number, and otherwise zeros. */
@inline
function signOf(value: usize, width: usize, isSigned: bool): u64 {
  return isSigned ? <u64>(load<i64>(value + width - 8) >> 63) : 0;
}

/** About the size of a number, which is enough to tell that it is far from a limit. */
@inline
function roughSize(value: usize, width: usize, sign: u64): f64 {
  let size: f64 = 0;
  for (let at = value + width; at > value; at -= 8) size = size * TWO_TO_THE_64 + <f64>(load<u64>(at - 8) ^ sign);
  return size + 1;
}

/** Copies a number, negated if `sign` is all ones. */
@inline
function copyWithSign(value: usize, width: usize, sign: u64, target: usize): void {
  for (let offset: usize = 0, carry = sign & 1; offset < width; offset += 8) {
    const word = (load<u64>(value + offset) ^ sign) + carry;
    carry &= <u64>(word == 0);
    store<u64>(target + offset, word);
  }
}

/** Extends or cuts a number of at least 8 bytes. With a `limit`, it declines one that is not well within its bounds. @scalar */
export function resizeInteger(value: Wide, width: usize, isSigned: bool, limit: f64, takesNegatives: bool, resultWidth: usize, result: Result): void {
  const sign = signOf(value, width, isSigned);
  if (limit > 0 && (roughSize(value, width, sign) > limit || (sign != 0 && !takesNegatives))) return decline();
  for (let offset: usize = 0; offset < resultWidth; offset += 8) store<u64>(result + offset, offset < width ? load<u64>(value + offset) : sign);
}

function multiplyWords(left: usize, right: usize, width: usize, result: usize): void {
  for (let offset: usize = 0; offset < width; offset += 16) v128.store(result + offset, i8x16.splat(0));
  for (let first: usize = 0; first < width; first += 8) {
    const factor = load<u64>(left + first);
    for (let second: usize = 0, carry: u64 = 0; first + second < width && factor != 0; second += 8) {
      const other = load<u64>(right + second);
      const partial = factor * other + carry;
      const total = partial + load<u64>(result + first + second);
      carry = highProduct(factor, other) + <u64>(partial < carry) + <u64>(total < partial);
      store<u64>(result + first + second, total);
    }
  }
}

/** Any operation but division. It wraps; with a `limit`, it declines signed numbers whose result may pass that. @scalar */
export function combineWide(left: Wide, right: Wide, operation: Operation, width: usize, limit: f64, result: Result): void {
  if (limit > 0) {
    const leftSize = roughSize(left, width, signOf(left, width, true));
    const rightSize = roughSize(right, width, signOf(right, width, true));
    if ((operation == Operation.multiply ? leftSize * rightSize : leftSize + rightSize) > limit) return decline();
  }
  if (operation == Operation.multiply) {
    if (width > 16) return multiplyWords(left, right, width, result);
    const first = load<u64>(left);
    const second = load<u64>(right);
    store<u64>(result, first * second);
    store<u64>(result, highProduct(first, second) + first * load<u64>(right, 8) + load<u64>(left, 8) * second, 8);
    return;
  }
  // Subtracting is adding the complement, and one.
  const flip = operation == Operation.subtract ? <u64>-1 : 0;
  for (let offset: usize = 0, carry = flip & 1; offset < width; offset += 8) {
    const first = load<u64>(left + offset);
    const second = load<u64>(right + offset) ^ flip;
    const sum = first + second + carry;
    carry = ((first & second) | ((first | second) & ~sum)) >> 63;
    store<u64>(result + offset, operation <= Operation.subtract ? sum : operation == Operation.and ? first & second : operation == Operation.or ? first | second : first ^ second);
  }
}

/** The number negated, or with `onlyNegatives` without its sign. @scalar */
export function negateWide(value: Wide, width: usize, onlyNegatives: bool, result: Result): void {
  copyWithSign(value, width, onlyNegatives ? signOf(value, width, true) : <u64>-1, result);
}

/** One 32-bit digit of a long division by a divisor whose top bit is set, as in Knuth's algorithm D. */
@inline
function quotientDigit(high: u64, next: u64, divisor: u64): u64 {
  let digit = high / (divisor >> 32);
  for (let rest = high - digit * (divisor >> 32); rest >> 32 == 0 && (digit >> 32 != 0 || digit * (divisor & 0xffffffff) > ((rest << 32) | next)); rest += divisor >> 32) digit--;
  return digit;
}

/** The quotient of two words by one that is greater than the higher. */
function divideTwoWords(high: u64, low: u64, divisor: u64): u64 {
  const shift = clz(divisor);
  divisor <<= shift;
  high = (high << shift) | ((low >> 1) >> (63 - shift));
  low <<= shift;
  const upper = quotientDigit(high, low >> 32, divisor);
  return (upper << 32) | quotientDigit(((high << 32) | (low >> 32)) - upper * divisor, low & 0xffffffff, divisor);
}

/** Divides an unsigned number in place, and gives the remainder. */
function divideByWord(value: usize, width: usize, divisor: u64): u64 {
  let rest: u64 = 0;
  for (let at = value + width; at > value; at -= 8) {
    const word = load<u64>(at - 8);
    const quotient = rest != 0 ? divideTwoWords(rest, word, divisor) : word < divisor ? 0 : word / divisor;
    rest = word - quotient * divisor;
    store<u64>(at - 8, quotient);
  }
  return rest;
}

@inline
function fitsWord(value: usize, width: usize): bool {
  return load<u64>(value, 8) == 0 && (width == 16 || !v128.any_true(v128.load(value, 16)));
}

/** Rounds toward zero. It declines a divisor of zero, of -1, or of more than 64 bits. @scalar */
export function divideWide(left: Wide, right: Wide, width: usize, isSigned: bool, wantsRemainder: bool, result: Result): void {
  const leftSign = signOf(left, width, isSigned);
  const rightSign = signOf(right, width, isSigned);
  copyWithSign(right, width, rightSign, DIVISOR);
  if (!fitsWord(DIVISOR, width) || load<u64>(DIVISOR) <= (rightSign & 1)) return decline();
  copyWithSign(left, width, leftSign, result);
  const rest = divideByWord(result, width, load<u64>(DIVISOR));
  if (wantsRemainder) for (let offset: usize = 0; offset < width; offset += 8) store<u64>(result + offset, offset == 0 ? rest : 0);
  copyWithSign(result, width, wantsRemainder ? leftSign : leftSign ^ rightSign, result);
}

/** Whether the outcome of comparing them is one of `outcomes`. @scalar */
export function compareWide(left: Wide, right: Wide, width: usize, isSigned: bool, outcomes: usize): bool {
  let offset = width - 8;
  while (offset > 0 && load<u64>(left + offset) == load<u64>(right + offset)) offset -= 8;
  const flip = <u64>(isSigned && offset == width - 8) << 63;
  const first = load<u64>(left + offset) ^ flip;
  const second = load<u64>(right + offset) ^ flip;
  return (select<i32>(LESS, select<i32>(EQUAL, GREATER, first == second), first < second) & <i32>outcomes) != 0;
}

/** The nearest float, divided by `unit`. @scalar */
export function wideToFloat(value: Wide, width: usize, isSigned: bool, unit: f64): f64 {
  const sign = signOf(value, width, isSigned);
  copyWithSign(value, width, sign, DIVISOR);
  let top = DIVISOR + width - 8;
  while (top > DIVISOR && load<u64>(top) == 0) top -= 8;
  let size = <f64>load<u64>(top);
  if (top > DIVISOR) {
    // The first 64 bits round as all of them do, if the last of those tells whether any follow.
    const shift = clz(load<u64>(top));
    let rest = load<u64>(top - 8) << shift;
    for (let at = DIVISOR; at < top - 8; at += 8) rest |= load<u64>(at);
    const first = (load<u64>(top) << shift) | ((load<u64>(top - 8) >> 1) >> (63 - shift)) | <u64>(rest != 0);
    size = <f64>first * reinterpret<f64>((1023 + <u64>(top - DIVISOR) * 8 - shift) << 52);
  }
  return (sign != 0 ? -size : size) / unit;
}
