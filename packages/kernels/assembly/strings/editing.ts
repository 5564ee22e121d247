// Functions that make one string from another.
import { between, Bytes, EMPTY, endOf, findByte, lengthOf, startOf } from '../bytes';
import { copyLoosely, get } from '../memory';
import { append, appendByte, commit, decline, reject, reserve, Result } from '../scalar';
import { byteAt, countUnits, findNonAscii, isDigit, isLetter, skipUnits, skipUnitsBack, wideCharacterSize } from './characters';

/** @shared */
export const MAX_REPEATS: i64 = 1_000_000;
/** Text that may grow several times over is taken in pieces, so that little more room is asked for than it needs. */
const PIECE_BYTES: usize = 4096;
const REPLACEMENT_CHARACTER = memory.data<u8>([0xef, 0xbf, 0xbd]);

function appendRepeated(text: Bytes, count: i64): void {
  const size = lengthOf(text);
  if (count <= 0 || size == 0) return;
  let target = reserve(<u64>size * <u64>count);
  const end = target + size * <usize>count;
  if (size == 1) for (; target < end; target += 16) v128.store(target, v128.load8_splat(startOf(text)));
  else for (; target < end; target += size) copyLoosely(target, startOf(text), size);
  commit(end);
}

/** @scalar */
export function repeatText(text: Bytes, count: i64): Bytes {
  if (count > MAX_REPEATS) return reject();
  appendRepeated(text, count);
  return EMPTY;
}

function appendPattern(given: Bytes, count: i64, isUtf8: bool): void {
  const unitCount = max<i64>(countUnits(startOf(given), endOf(given), isUtf8), 1);
  appendRepeated(given, count / unitCount);
  append(between(startOf(given), skipUnits(startOf(given), endOf(given), count % unitCount, isUtf8)));
}

@inline
function appendPadding(filler: Bytes, count: i64, isUtf8: bool): void {
  if (lengthOf(filler) > 1) return appendPattern(filler, count, isUtf8);
  const bytes = i8x16.splat(lengthOf(filler) == 0 ? 32 : <i8>byteAt(startOf(filler)));
  let target = reserve(count);
  const end = target + <usize>count;
  for (; target < end; target += 16) v128.store(target, bytes);
  commit(end);
}

/** Pads or cuts to some units. An empty filler stands for a space. @scalar */
export function padText(text: Bytes, length: i64, filler: Bytes, atStart: bool, isUtf8: bool): Bytes {
  if (length > MAX_REPEATS) return reject();
  const wanted = max<i64>(length, 0);
  const missing = wanted - countUnits(startOf(text), endOf(text), isUtf8);
  if (missing <= 0) return between(startOf(text), skipUnits(startOf(text), endOf(text), wanted, isUtf8));
  if (!atStart) append(text);
  appendPadding(filler, missing, isUtf8);
  return atStart ? text : EMPTY;
}

/** A position counts from 1, or if negative from the end. A negative length stands for the replacement's. @scalar */
export function overlayText(text: Bytes, replacement: Bytes, position: i64, length: i64, isUtf8: bool): Bytes {
  const start = startOf(text);
  const end = endOf(text);
  const cut = position > 0 ? skipUnits(start, end, position - 1, isUtf8) : skipUnitsBack(start, end, -position, isUtf8);
  append(between(start, cut));
  append(replacement);
  return between(skipUnits(cut, end, length < 0 ? countUnits(startOf(replacement), endOf(replacement), isUtf8) : length, isUtf8), end);
}

/** Replaces each byte by its entry in a table of 256 words: a size, and then up to seven bytes. @scalar */
export function replaceBytes(text: Bytes, table: usize): Bytes {
  for (let at = startOf(text); at < endOf(text); ) {
    const size = min(endOf(text) - at, PIECE_BYTES);
    let target = reserve(size * 7);
    for (const end = at + size; at < end; at++) {
      const entry = get<u64>(table, byteAt(at));
      store<u64>(target, entry >> 8);
      target += <usize>(entry & 0xff);
    }
    commit(target);
  }
  return EMPTY;
}

/** Declines text that is not ASCII. @scalar */
export function keepAscii(text: Bytes): Bytes {
  return isAscii(text) ? text : decline();
}

/** @scalar */
export function isAscii(text: Bytes): bool {
  return findNonAscii(startOf(text), endOf(text)) == endOf(text);
}

/** The place of the first byte that is no part of a well-formed character, or else `end`. */
function findMalformed(at: usize, end: usize): usize {
  while ((at = findNonAscii(at, end)) < end) {
    const size = wideCharacterSize(at, end);
    if (size == 0) break;
    at += size;
  }
  return at;
}

/** @scalar */
export function isWellFormed(text: Bytes): bool {
  return findMalformed(startOf(text), endOf(text)) == endOf(text);
}

/** Replaces each run of bytes that is not UTF-8 with U+FFFD. @scalar */
export function toWellFormed(text: Bytes): Bytes {
  const end = endOf(text);
  let start = startOf(text);
  for (let bad = findMalformed(start, end); bad < end; bad = findMalformed(start, end)) {
    append(between(start, bad));
    if (bad > start || start == startOf(text)) append(between(REPLACEMENT_CHARACTER, REPLACEMENT_CHARACTER + 3));
    start = bad + 1;
  }
  return between(start, end);
}

/** Each word with its first letter, and no other, in upper case. With `isUtf8`, it declines all but ASCII. @scalar */
export function capitalizeWords(text: Bytes, isUtf8: bool): Bytes {
  if (isUtf8 && !isAscii(text)) return decline();
  let target = reserve(lengthOf(text));
  let caseBit: u32 = 0;
  for (let at = startOf(text); at < endOf(text); at++) {
    const byte = byteAt(at);
    store<u8>(target++, select<u32>((byte & ~32) | caseBit, byte, isLetter(byte)));
    caseBit = (<u32>isLetter(byte) | <u32>isDigit(byte)) << 5;
  }
  commit(target);
  return EMPTY;
}

/** @scalar */
export function reverseCharacters(text: Bytes): Bytes {
  let target = reserve(lengthOf(text));
  for (let end = endOf(text); end > startOf(text); ) {
    const start = skipUnitsBack(startOf(text), end, 1, true);
    copyLoosely(target, start, end - start);
    target += end - start;
    end = start;
  }
  commit(target);
  return EMPTY;
}

/** Adds a last byte to text that is not empty and lacks it. @scalar */
export function endWithByte(text: Bytes, last: usize): Bytes {
  append(text);
  if (lengthOf(text) > 0 && byteAt(endOf(text) - 1) != <u32>last) appendByte(last);
  return EMPTY;
}

/** The first byte, or 0. @scalar */
export function firstByte(text: Bytes): i32 {
  return lengthOf(text) == 0 ? 0 : byteAt(startOf(text));
}

/** The first `width` bytes, with zeros for any that are missing. Unless it `cuts`, longer text is rejected. @scalar */
export function fitBytes(text: Bytes, width: usize, cuts: bool, result: Result): void {
  if (!cuts && lengthOf(text) > width) return reject();
  const size = min(lengthOf(text), width);
  // The zeros may run into the next row's place, which is written later.
  for (let offset: usize = 0; offset < size; offset += 16) v128.store(result + offset, v128.load(startOf(text) + offset));
  for (let offset = size; offset < width; offset += 16) v128.store(result + offset, i8x16.splat(0));
}

/** @scalar */
export function isAllZeros(text: Bytes): bool {
  let bits: u32 = 0;
  for (let at = startOf(text); at < endOf(text); at++) bits |= byteAt(at);
  return bits == 0;
}

/** Replaces XML's five named entities, and declines text with a character reference. @scalar */
export function decodeNamedEntities(text: Bytes): Bytes {
  const end = endOf(text);
  let start = startOf(text);
  for (let at = findByte(start, end, 0x26); at + 1 < end; at = findByte(at + 1, end, 0x26)) {
    if (byteAt(at + 1) == 0x23) return decline();
    const size = findByte(at, min(at + 6, end), 0x3b) - at;
    const name = at + size < end && size < 6 ? load<u64>(at + 1) & ~(<u64>-1 << <u64>(size * 8 - 8)) : 0;
    // lt, gt, amp, quot and apos.
    const sign = size == 3 ? (name == 0x746c ? 0x3c : name == 0x7467 ? 0x3e : 0) : size == 4 && name == 0x706d61 ? 0x26 : name == 0x746f7571 ? 0x22 : name == 0x736f7061 ? 0x27 : 0;
    if (sign == 0) continue;
    append(between(start, at));
    appendByte(sign);
    start = at + size + 1;
  }
  return between(start, end);
}
