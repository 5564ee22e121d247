// Kernels that count in code points, or that rewrite strings byte by byte.
import { get, set } from '../memory';
import { valueOf } from './lanes';

@inline
function startsCharacter(at: usize): bool {
  return (load<u8>(at) & 0xc0) != 0x80;
}

@inline
function countCharacters(at: usize, end: usize): i64 {
  let count: i64 = 0;
  for (; at < end; at++) count += <i64>startsCharacter(at);
  return count;
}

@inline
function skipCharacters(at: usize, end: usize, count: i64): usize {
  for (; count > 0 && at < end; count--) {
    do at++;
    while (at < end && !startsCharacter(at));
  }
  return at;
}

/** `locateSlices`, counting code points. A position before the start is the start. @kernel */
export function locateCodePointSlices(offsets: usize, bytes: usize, positions: usize, positionStep: usize, lengths: usize, lengthStep: usize, count: usize, ranges: usize): void {
  for (let row: usize = 0; row < count; row++, ranges += 8) {
    const first = bytes + get<u32>(offsets, row);
    const last = bytes + get<u32>(offsets, row + 1);
    const position = valueOf<i64>(positions, positionStep, row);
    const length = valueOf<i64>(lengths, lengthStep, row);
    const start = position == 0 ? last : skipCharacters(first, last, position > 0 ? position - 1 : countCharacters(first, last) + position);
    store<u32>(ranges, start - bytes);
    store<u32>(ranges, skipCharacters(start, last, length < 0 ? countCharacters(start, last) + length : length) - bytes, 4);
  }
}

/** Turns u32 positions in bytes, from 1, into positions in code points. @kernel */
export function countPositionsInCodePoints(offsets: usize, bytes: usize, count: usize, positions: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const start = bytes + get<u32>(offsets, row);
    const position = get<u32>(positions, row);
    if (position > 0) set<u32>(positions, row, <u32>countCharacters(start, start + position - 1) + 1);
  }
}

/**
 * Replaces, in place, each character of two or three bytes by its entry in a table of u16. An entry of 0 is not yet
 * known, and ends the work: this gives that character's place, or else `size`. An entry of 1 is for a character whose
 * replacement is of another size, and ends the work too. @kernel
 */
export function mapWideCharacters(bytes: usize, at: usize, size: usize, table: usize): usize {
  for (; at < size; at++) {
    const first = <u32>load<u8>(bytes + at);
    if (first < 0xc2) continue;
    if (first >= 0xf0) {
      // Only the plane from U+10000 has letters with two cases.
      if (first == 0xf0 && load<u8>(bytes + at, 1) != 0x9f && load<u8>(bytes + at, 1) < 0xa0) return at;
      continue;
    }
    const extra: usize = first < 0xe0 ? 1 : 2;
    if (at + extra >= size || startsCharacter(bytes + at + 1) || startsCharacter(bytes + at + extra)) continue;
    let point = ((first & (extra == 1 ? 0x1f : 0x0f)) << 6) | (load<u8>(bytes + at, 1) & 0x3f);
    if (extra == 2) point = (point << 6) | (load<u8>(bytes + at, 2) & 0x3f);
    const entry = <u32>get<u16>(table, point);
    if (entry <= 1) return at;
    store<u8>(bytes + at, extra == 1 ? 0xc0 | (entry >> 6) : 0xe0 | (entry >> 12));
    if (extra == 2) store<u8>(bytes + ++at, 0x80 | ((entry >> 6) & 0x3f));
    store<u8>(bytes + ++at, 0x80 | (entry & 0x3f));
  }
  return size;
}

/** Writes each byte as digits of `bits` bits, which is 1 or 4. @kernel */
export function bytesToDigits(source: usize, size: usize, bits: u32, target: usize): void {
  for (let at: usize = 0; at < size; at++) {
    const byte = <u32>load<u8>(source + at);
    for (let shift = 8 - <i32>bits; shift >= 0; shift -= bits) {
      const digit = (byte >> shift) & ((1 << bits) - 1);
      store<u8>(target++, digit + select<u32>(48, 55, digit < 10));
    }
  }
}

/** @kernel */
export function reverseStrings(offsets: usize, bytes: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const end = get<u32>(offsets, row + 1);
    for (let at = get<u32>(offsets, row), to = end; at < end; at++) store<u8>(target + --to, load<u8>(bytes + at));
  }
}
