// Tests of single bytes, and steps through UTF-8.
import { byteAt } from '../formats/characters';

export { byteAt };

@inline
export function isDigit(byte: u32): bool {
  return byte - 48 < 10;
}

@inline
export function isLetter(byte: u32): bool {
  return (byte | 32) - 97 < 26;
}

@inline
export function isSpace(byte: u32): bool {
  return byte == 32 || byte - 9 < 5;
}

/** What a hexadecimal digit stands for, or else a number above 15. */
@inline
export function hexValue(byte: u32): u32 {
  return select<u32>(byte - 48, select<u32>((byte | 32) - 87, 255, (byte | 32) - 97 < 6), isDigit(byte));
}

@inline
export function startsCharacter(at: usize): bool {
  return (load<u8>(at) & 0xc0) != 0x80;
}

/** A bit for each of the 16 bytes from `at` that lie before `end`. */
@inline
export function bitsBefore(at: usize, end: usize): i32 {
  return (1 << <i32>min<usize>(end - at, 16)) - 1;
}

@inline
export function afterCharacter(at: usize, end: usize): usize {
  do at++;
  while (at < end && !startsCharacter(at));
  return at;
}

/** The number of bytes, or with `isUtf8` of code points. */
@inline
export function countUnits(start: usize, end: usize, isUtf8: bool): i64 {
  if (!isUtf8) return end - start;
  let total = 0;
  for (let at = start; at < end; at += 16) total += popcnt(i8x16.bitmask(i8x16.gt_s(v128.load(at), i8x16.splat(-65))) & bitsBefore(at, end));
  return total;
}

/** The place `count` units after `at`, or else `end`. */
@inline
export function skipUnits(at: usize, end: usize, count: u64, isUtf8: bool): usize {
  if (!isUtf8) return at + <usize>min<u64>(count, end - at);
  for (; count > 0 && at < end; count--) at = afterCharacter(at, end);
  return at;
}

/** The place `count` units before `at`, or else `start`. */
@inline
export function skipUnitsBack(start: usize, at: usize, count: u64, isUtf8: bool): usize {
  if (!isUtf8) return at - <usize>min<u64>(count, at - start);
  for (; count > 0 && at > start; count--) {
    do at--;
    while (at > start && !startsCharacter(at));
  }
  return at;
}

/** The place of the first byte above 127, or else `end`. */
@inline
export function findNonAscii(start: usize, end: usize): usize {
  for (let at = start; at < end; at += 16) {
    const hits = i8x16.bitmask(v128.load(at));
    if (hits != 0) return min(at + <usize>ctz(hits), end);
  }
  return end;
}

/** The size of the well-formed character at a byte above 127, or else 0. */
export function wideCharacterSize(at: usize, end: usize): usize {
  const first = byteAt(at);
  if (first < 0xc2 || first > 0xf4) return 0;
  const size: usize = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
  if (end - at < size) return 0;
  // The second byte rules out overlong forms, surrogates and what lies past U+10FFFF.
  const least: u32 = first == 0xe0 ? 0xa0 : first == 0xf0 ? 0x90 : 0x80;
  const most: u32 = first == 0xed ? 0x9f : first == 0xf4 ? 0x8f : 0xbf;
  if (byteAt(at + 1) < least || byteAt(at + 1) > most) return 0;
  for (let offset: usize = 2; offset < size; offset++) if (startsCharacter(at + offset)) return 0;
  return size;
}
