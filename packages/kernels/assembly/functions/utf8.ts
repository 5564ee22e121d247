// Kernels that count in code points, or that rewrite strings byte by byte.
import { countUnits, skipUnits, startsCharacter } from '../strings/characters';
import { get, set } from '../memory';
import { valueOf } from './lanes';

/** `locateSlices`, counting code points. A position before the start is the start. @kernel */
export function locateCodePointSlices(offsets: usize, bytes: usize, positions: usize, positionStep: usize, lengths: usize, lengthStep: usize, count: usize, ranges: usize): void {
  for (let row: usize = 0; row < count; row++, ranges += 8) {
    const first = bytes + get<u32>(offsets, row);
    const last = bytes + get<u32>(offsets, row + 1);
    const position = valueOf<i64>(positions, positionStep, row);
    const length = valueOf<i64>(lengths, lengthStep, row);
    const start = position == 0 ? last : skipUnits(first, last, max<i64>(position > 0 ? position - 1 : countUnits(first, last, true) + position, 0), true);
    store<u32>(ranges, start - bytes);
    store<u32>(ranges, skipUnits(start, last, max<i64>(length < 0 ? countUnits(start, last, true) + length : length, 0), true) - bytes, 4);
  }
}

/** Turns u32 positions in bytes, from 1, into positions in code points. @kernel */
export function countPositionsInCodePoints(offsets: usize, bytes: usize, count: usize, positions: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const start = bytes + get<u32>(offsets, row);
    const position = get<u32>(positions, row);
    if (position > 0) set<u32>(positions, row, <u32>countUnits(start, start + position - 1, true) + 1);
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

/** @kernel */
export function reverseStrings(offsets: usize, bytes: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const end = get<u32>(offsets, row + 1);
    for (let at = get<u32>(offsets, row), to = end; at < end; at++) store<u8>(target + --to, load<u8>(bytes + at));
  }
}
