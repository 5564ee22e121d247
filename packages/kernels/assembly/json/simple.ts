// The simpleJSON functions look for `"name":` anywhere, and read what follows without checking the rest.
import { Bytes, between, EMPTY, endOf, findEither, lengthOf, startOf } from '../bytes';
import {
  BACKSLASH, byteAt, COLON, COMMA, commonEscape, DOUBLE_QUOTE, isAt, matches, MINUS, OPEN_BRACE, OPEN_BRACKET, PLUS, POINT,
  readHex, writeUtf8, ZERO,
} from '../formats/characters';
import { sameBytes } from '../memory';
import { append, appendByte, commit, reject, reserve, spend } from '../scalar';
import { floatOf, floatOfWord, floatWordLength, magnitude, readMagnitude } from './numbers';

/** The address after the colon, or 0. Candidates are the places with a quote, and a colon at the right distance. */
function findField(text: Bytes, name: Bytes): usize {
  const size = lengthOf(name);
  if (lengthOf(text) < size + 3) return 0;
  const last = endOf(text) - size - 3;
  const firstLetter = size > 0 ? byteAt(startOf(name)) : DOUBLE_QUOTE;
  for (let at = startOf(text); at <= last; at += 16) {
    const starts = v128.and(matches(v128.load(at), DOUBLE_QUOTE), matches(v128.load(at, 1), firstLetter));
    for (let bits = i8x16.bitmask(v128.and(starts, matches(v128.load(at + size, 2), COLON))); bits != 0; bits &= bits - 1) {
      const quote = at + <usize>ctz(bits);
      if (quote > last) return 0;
      if (byteAt(quote + size + 1) == DOUBLE_QUOTE && sameBytes(quote + 1, startOf(name), size)) return quote + size + 3;
      spend(size >> 4);
    }
  }
  return 0;
}

/** The rest of the text from the field's value on, less an opening quote. */
@inline
function numberField(text: Bytes, name: Bytes): Bytes {
  const at = findField(text, name);
  const end = endOf(text);
  return between(at == 0 ? end : at + <usize>isAt(at, end, DOUBLE_QUOTE), end);
}

@inline
function afterSign(at: usize, end: usize): usize {
  return at + <usize>(isAt(at, end, MINUS) || isAt(at, end, PLUS));
}

function afterAnyDigits(at: usize, end: usize): usize {
  while (at < end && byteAt(at) - ZERO <= 9) at++;
  return at;
}

/** @scalar */
export function simpleJsonHas(text: Bytes, name: Bytes): bool {
  return findField(text, name) != 0;
}

/** @scalar */
export function simpleJsonBool(text: Bytes, name: Bytes): bool {
  const at = findField(text, name);
  return at != 0 && endOf(text) - at >= 4 && load<u32>(at) == 0x65757274; // true
}

/** A number that does not fit gives zero. @scalar */
export function simpleJsonInteger(text: Bytes, name: Bytes, signed: bool): u64 {
  const at = startOf(numberField(text, name));
  const isNegative = isAt(at, endOf(text), MINUS);
  if ((isNegative && !signed) || readMagnitude(afterSign(at, endOf(text)), endOf(text)) == 0) return 0;
  if (signed && magnitude > <u64>i64.MAX_VALUE + <u64>isNegative) return 0;
  return isNegative ? 0 - magnitude : magnitude;
}

/** @scalar */
export function simpleJsonFloat(text: Bytes, name: Bytes): f64 {
  const rest = numberField(text, name);
  const start = startOf(rest);
  const end = endOf(rest);
  if (floatWordLength(rest) > 0) return floatOfWord(between(start, start + floatWordLength(rest)));
  let at = afterAnyDigits(afterSign(start, end), end);
  if (isAt(at, end, POINT)) at = afterAnyDigits(at + 1, end);
  if (at < end && (byteAt(at) | 0x20) == 0x65) { // e
    const digits = afterSign(at + 1, end);
    if (afterAnyDigits(digits, end) > digits) at = afterAnyDigits(digits, end);
  }
  const value = at > start ? floatOf(between(start, at)) : 0;
  return isNaN(value) ? (isAt(start, end, MINUS) ? -0.0 : 0) : value;
}

/** The closing quote, or the end. */
function stringEnd(at: usize, end: usize): usize {
  at = findEither(at, end, DOUBLE_QUOTE, BACKSLASH);
  while (isAt(at, end, BACKSLASH)) at = findEither(at + 2, end, DOUBLE_QUOTE, BACKSLASH);
  return at;
}

/** Up to the first comma or closing brace outside any string or bracket. A value that nothing ends has no text. @scalar */
export function simpleJsonRaw(text: Bytes, name: Bytes): Bytes {
  const start = findField(text, name);
  const end = endOf(text);
  if (start == 0) return EMPTY;
  // The result's room serves as a stack of the closing brackets that are due.
  const stack = reserve(end - start);
  let depth: usize = 0;
  for (let at = start; at < end; at++) {
    const byte = byteAt(at);
    if (byte == DOUBLE_QUOTE) at = stringEnd(at + 1, end);
    else if (byte == OPEN_BRACE || byte == OPEN_BRACKET) store<u8>(stack + depth++, byte + 2);
    else if (depth > 0) depth -= <usize>(byte == byteAt(stack + depth - 1));
    else if (byte == COMMA || byte == OPEN_BRACE + 2) return between(start, at);
  }
  return EMPTY;
}

/** Appends what the `\u` at `at` stands for, and gives the address after it, or 0 if it is cut short. */
function appendCode(at: usize, end: usize): usize {
  let code = readHex(at + 2, end, 4);
  if (code < 0) return 0;
  at += 6;
  if (code >> 10 == 0x36) {
    const low = load<u16>(at) == 0x755c ? readHex(at + 2, end, 4) : -1; // \u
    if (low >> 10 != 0x37) return at;
    code = 0x10000 + ((code & 0x3ff) << 10) + (low & 0x3ff);
    at += 6;
  }
  commit(writeUtf8(reserve(4), code));
  return at;
}

/** An escape that JSON lacks stands for its letter. @scalar */
export function simpleJsonString(text: Bytes, name: Bytes): Bytes {
  let at = findField(text, name);
  const end = endOf(text);
  if (at == 0 || !isAt(at++, end, DOUBLE_QUOTE)) return EMPTY;
  while (at != 0) {
    const stop = findEither(at, end, DOUBLE_QUOTE, BACKSLASH);
    if (isAt(stop, end, DOUBLE_QUOTE)) return between(at, stop);
    if (stop + 1 >= end) break;
    append(between(at, stop));
    const letter = byteAt(stop + 1);
    if (letter != 0x75) appendByte(commonEscape(letter) < 0 ? letter : commonEscape(letter)); // u
    at = letter == 0x75 ? appendCode(stop, end) : stop + 2;
  }
  return reject();
}
