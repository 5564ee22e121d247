// Bytes in other alphabets. `letters` are the digits in order, and `values` gives each byte's digit, or 255.
import { Bytes, EMPTY, endOf, lengthOf, startOf } from '../bytes';
import { commit, reject, reserve, spend, Wide } from '../scalar';
import { byteAt, hexValue } from './characters';

const EQUALS_SIGN: u32 = 0x3d;
const NO_DIGIT: u32 = 255;
/** The work grows with the square of the size. @shared */
export const MAX_BASE58_BYTES: usize = 10_000;
/** The reason for rejecting longer text. @shared */
export const TOO_LONG: u32 = 3;
const BASE58_TO_THE_FIFTH: u64 = 656356768;

/** Writes 32 digits. */
@inline
export function writeHex(bytes: v128, target: usize): void {
  const letters = i8x16(48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 65, 66, 67, 68, 69, 70);
  const high = i8x16.swizzle(letters, v128.and(i16x8.shr_u(bytes, 4), i8x16.splat(15)));
  const low = i8x16.swizzle(letters, v128.and(bytes, i8x16.splat(15)));
  v128.store(target, i8x16.shuffle(high, low, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23));
  v128.store(target, i8x16.shuffle(high, low, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31), 16);
}

/** Writes each byte as digits of `bits` bits, which is 1 or 4. @kernel */
export function bytesToDigits(source: usize, size: usize, bits: u32, target: usize): void {
  if (bits == 4) for (let at: usize = 0; at < size; at += 16) writeHex(v128.load(source + at), target + at * 2);
  // The product has a copy of the byte every nine bits, which puts each of its bits at the top of a byte.
  else for (let at: usize = 0; at < size; at++) store<u64>(target + at * 8, (((<u64>byteAt(source + at) * 0x8040201008040201) >> 7) & 0x0101010101010101) | 0x3030303030303030);
}

/** An integer's bytes from the highest that is not zero. A UUID keeps its zeros, and each half is a number. @scalar */
export function significantBytes(value: Wide, width: usize, isUuid: bool): Bytes {
  let size = width;
  while (!isUuid && size > 1 && byteAt(value + size - 1) == 0) size--;
  const target = reserve(size);
  for (let index: usize = 0; index < size; index++) store<u8>(target + index, byteAt(value + (isUuid ? index ^ 7 : size - 1 - index)));
  commit(target + size);
  return EMPTY;
}

/** A first group that is short of digits is a byte all the same. What is no digit counts as ClickHouse counts it. @scalar */
export function digitsToBytes(text: Bytes, bits: usize): Bytes {
  let at = startOf(text);
  const end = endOf(text);
  let target = reserve(lengthOf(text) >> 1);
  if (bits == 4) {
    if (lengthOf(text) & 1) store<u8>(target++, hexValue(byteAt(at++)));
    for (; at < end; at += 2) store<u8>(target++, hexValue(byteAt(at)) * 16 + hexValue(byteAt(at + 1)));
  }
  for (let byte: u32 = 0; at < end; ) {
    byte = byte * 2 + <u32>(byteAt(at++) != 48);
    if ((end - at) & 7) continue;
    // A short first group of zeros is no byte, unless it is the only one.
    if (byte != 0 || at == end || at - startOf(text) >= 8) store<u8>(target++, byte);
    byte = 0;
  }
  commit(target);
  return EMPTY;
}

/** Base32 or Base64, by the `bits` in a letter. Equals signs fill the last group of `groupSize` letters. @scalar */
export function encodeBits(text: Bytes, letters: usize, bits: usize, groupSize: usize): Bytes {
  const start = reserve(<u64>lengthOf(text) * 2);
  let target = start;
  let at = startOf(text);
  // As many bytes as a letter has bits make eight letters.
  for (; at < endOf(text); at += bits, target += 8) {
    const size = min(endOf(text) - at, bits);
    let word = bswap<u64>(load<u64>(at) & (<u64>-1 >> <u64>(64 - size * 8)));
    for (let index: usize = 0; index < 8; index += 2, word <<= <u64>bits * 2) {
      store<u8>(target + index, byteAt(letters + <usize>(word >> <u64>(64 - bits))));
      store<u8>(target + index, byteAt(letters + <usize>((word << <u64>bits) >> <u64>(64 - bits))), 1);
    }
  }
  target -= <usize>((at - endOf(text)) * 8 / bits);
  while ((target - start) & (groupSize - 1)) store<u8>(target++, EQUALS_SIGN);
  commit(target);
  return EMPTY;
}

/** Gives the end of what it wrote, or 0 for bad text. `target` may be `start`. */
@inline
function decodeLetters(start: usize, length: usize, target: usize, values: usize, bits: usize, groupSize: usize, needsPadding: bool): usize {
  let end = start + length;
  while (end > start && byteAt(end - 1) == EQUALS_SIGN) end--;
  const size = end - start;
  const spareBits = (size * bits) & 7;
  const paddedSize = (size + groupSize - 1) & (0 - groupSize);
  if (spareBits >= bits || length > paddedSize || (needsPadding && length < paddedSize)) return 0;
  let seen: u32 = 0;
  for (let at = start; at < end; ) {
    const count = min<usize>(end - at, 8);
    let word: u64 = 0;
    for (const stop = at + count; at < stop; at++) {
      const value = byteAt(values + byteAt(at));
      seen |= value;
      word = (word << <u64>bits) | <u64>value;
    }
    store<u64>(target, bswap<u64>(word << <u64>(64 - count * bits)));
    target += (count * bits) >> 3;
  }
  return seen == NO_DIGIT ? 0 : target;
}

/** Gives the length of the copy. */
function copyWithoutWhiteSpace(text: Bytes, target: usize): usize {
  let length: usize = 0;
  for (let at = startOf(text); at < endOf(text); at++) {
    const byte = byteAt(at);
    if (byte != 32 && byte != 9 && byte != 10 && byte != 12 && byte != 13) store<u8>(target + length++, byte);
  }
  return length;
}

/** The reverse of `encodeBits`. Unless `needsPadding`, equals signs may be missing. Base64 may be broken into lines. @scalar */
export function decodeBits(text: Bytes, values: usize, bits: usize, groupSize: usize, needsPadding: bool): Bytes {
  const target = reserve(lengthOf(text));
  let end = decodeLetters(startOf(text), lengthOf(text), target, values, bits, groupSize, needsPadding);
  if (end == 0 && bits == 6) end = decodeLetters(target, copyWithoutWhiteSpace(text, target), target, values, bits, groupSize, needsPadding);
  if (end == 0) return reject();
  commit(end);
  return EMPTY;
}

/** Multiplies a number, in u32 places of `base` from the lowest, by `factor`, and adds `carry`. Gives its new end. */
@inline
function multiplyAndAdd(start: usize, end: usize, base: u64, factor: u64, carry: u64): usize {
  spend(end - start);
  for (let place = start; place < end || carry != 0; place += 4) {
    if (place == end) store<u32>((end += 4) - 4, 0);
    const total = <u64>load<u32>(place) * factor + carry;
    carry = total / base;
    store<u32>(place, <u32>(total - carry * base));
  }
  return end;
}

/** Each zero byte in front is a first letter. `scratch` has room for twice `MAX_BASE58_BYTES`. @scalar */
export function encodeBase58(text: Bytes, letters: usize, scratch: usize): Bytes {
  if (lengthOf(text) > MAX_BASE58_BYTES) return reject(TOO_LONG);
  let target = reserve(lengthOf(text) * 2);
  let at = startOf(text);
  for (; at < endOf(text) && byteAt(at) == 0; at++) store<u8>(target++, byteAt(letters));
  let end = scratch;
  for (; at < endOf(text); at++) end = multiplyAndAdd(scratch, end, BASE58_TO_THE_FIFTH, 256, byteAt(at));
  const first = target;
  for (let place = end; place > scratch; place -= 4) {
    for (let power: u32 = 58 * 58 * 58 * 58; power > 0; power /= 58) {
      const digit = (load<u32>(place - 4) / power) % 58;
      if (digit != 0 || target > first) store<u8>(target++, byteAt(letters + digit));
    }
  }
  commit(target);
  return EMPTY;
}

/** @scalar */
export function decodeBase58(text: Bytes, values: usize, scratch: usize): Bytes {
  if (lengthOf(text) > MAX_BASE58_BYTES) return reject(TOO_LONG);
  let target = reserve(lengthOf(text));
  let at = startOf(text);
  for (; at < endOf(text) && byteAt(values + byteAt(at)) == 0; at++) store<u8>(target++, 0);
  let end = scratch;
  for (; at < endOf(text); at++) {
    const value = byteAt(values + byteAt(at));
    if (value == NO_DIGIT) return reject();
    end = multiplyAndAdd(scratch, end, <u64>1 << 32, 58, value);
  }
  while (end > scratch && byteAt(end - 1) == 0) end--;
  while (end > scratch) store<u8>(target++, byteAt(--end));
  commit(target);
  return EMPTY;
}

/** Turns each %XX into its byte, and with `plusIsSpace` each + into a space. @scalar */
export function decodePercents(text: Bytes, plusIsSpace: bool): Bytes {
  let target = reserve(lengthOf(text));
  const end = endOf(text);
  const others = i8x16.splat(plusIsSpace ? 0x2b : 0x25);
  for (let at = startOf(text); at < end; ) {
    const bytes = v128.load(at);
    const plain = min<usize>(ctz(i8x16.bitmask(v128.or(i8x16.eq(bytes, i8x16.splat(0x25)), i8x16.eq(bytes, others))) | 0x10000), end - at);
    v128.store(target, bytes);
    target += plain;
    at += plain;
    if (plain == 16 || at == end) continue;
    if (byteAt(at) != 0x25) {
      store<u8>(target++, 32);
      at++;
      continue;
    }
    // A bad escape stays as it is, with the two bytes after the %.
    const size = min<usize>(end - at, 3);
    const high = hexValue(byteAt(at + 1));
    const low = hexValue(byteAt(at + 2));
    const isEscape = size == 3 && (high | low) < 16;
    store<u32>(target, isEscape ? high * 16 + low : load<u32>(at));
    target += isEscape ? 1 : size;
    at += size;
  }
  commit(target);
  return EMPTY;
}
