import { bitsOfMarks, copyLoosely, get, sameBytes, set } from '../memory';

// The two wildcards in a LIKE pattern of i16 values. The other values are bytes.
const ANY_RUN = -1;
const ANY_CHARACTER = -2;

/** Marks each of 16 places where three of the needle's bytes are found. */
@inline
function likelyPlaces(first: usize, middle: usize, last: usize, offset: usize, firstBytes: v128, middleBytes: v128, lastBytes: v128): v128 {
  const atEnds = v128.and(i8x16.eq(v128.load(first + offset), firstBytes), i8x16.eq(v128.load(last + offset), lastBytes));
  return v128.and(atEnds, i8x16.eq(v128.load(middle + offset), middleBytes));
}

/**
 * The first place from `start` where a needle that is not empty lies wholly before `end`, or else `end`.
 * It looks for three of the needle's bytes in 64 places at once, and compares the rest only where those match.
 */
function findNeedle(bytes: usize, start: usize, end: usize, needle: usize, size: usize): usize {
  const firstBytes = v128.load8_splat(needle);
  const middleBytes = v128.load8_splat(needle + (size >> 1));
  const lastBytes = v128.load8_splat(needle + size - 1);
  for (let at = start; at + size <= end; at += 64) {
    const first = bytes + at;
    const middle = first + (size >> 1);
    const last = first + size - 1;
    const from0 = likelyPlaces(first, middle, last, 0, firstBytes, middleBytes, lastBytes);
    const from16 = likelyPlaces(first, middle, last, 16, firstBytes, middleBytes, lastBytes);
    const from32 = likelyPlaces(first, middle, last, 32, firstBytes, middleBytes, lastBytes);
    const from48 = likelyPlaces(first, middle, last, 48, firstBytes, middleBytes, lastBytes);
    if (i8x16.bitmask(v128.or(v128.or(from0, from16), v128.or(from32, from48))) == 0) continue;
    for (let hits = bitsOfMarks(from0, from16, from32, from48); hits != 0; hits &= hits - 1) {
      const place = at + <usize>ctz(hits);
      if (place + size > end) return end;
      if (sameBytes(bytes + place, needle, size)) return place;
    }
  }
  return end;
}

@inline
function isTokenByte(byte: u32): bool {
  return byte >= 128 || byte - 48 < 10 || (byte | 32) - 97 < 26;
}

/**
 * Writes, into zeroed u32 values, where the needle first occurs in each string, counting from 1. With `asToken`,
 * it must have no letter or digit beside it. The strings are searched as one run of bytes. @kernel
 */
export function findSubstring(offsets: usize, bytes: usize, count: usize, needle: usize, size: usize, asToken: bool, target: usize): void {
  const end = <usize>get<u32>(offsets, count);
  let row: usize = 0;
  for (let at = findNeedle(bytes, 0, end, needle, size); at < end; at = findNeedle(bytes, at, end, needle, size)) {
    while (get<u32>(offsets, row + 1) <= at) row++;
    const rowStart = <usize>get<u32>(offsets, row);
    const rowEnd = <usize>get<u32>(offsets, row + 1);
    if (at + size > rowEnd) {
      at = rowEnd;
    } else if (asToken && ((at > rowStart && isTokenByte(load<u8>(bytes + at - 1))) || (at + size < rowEnd && isTokenByte(load<u8>(bytes + at + size))))) {
      at++;
    } else {
      set<u32>(target, row, at - rowStart + 1);
      at = rowEnd;
    }
  }
}

/** Whether each string starts, or with `atEnd` ends, with its affix. @kernel */
export function hasAffix(offsets: usize, bytes: usize, affixOffsets: usize, affixBytes: usize, affixStep: usize, atEnd: bool, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++, offsets += 4, affixOffsets += affixStep * 4) {
    const size = load<u32>(affixOffsets, 4) - load<u32>(affixOffsets);
    const start = atEnd ? load<u32>(offsets, 4) - size : load<u32>(offsets);
    const fits = load<u32>(offsets, 4) - load<u32>(offsets) >= size;
    store<u8>(target + row, <u8>(fits && sameBytes(bytes + start, affixBytes + load<u32>(affixOffsets), size)));
  }
}

/** Replaces every occurrence of a needle that is not empty. With no `bytes` to write to, it only gives the size. @kernel */
export function replaceSubstring(sourceOffsets: usize, source: usize, count: usize, needle: usize, size: usize, replacement: usize, replacementSize: usize, offsets: usize, bytes: usize): f64 {
  const end = <usize>get<u32>(sourceOffsets, count);
  let total: u64 = 0;
  let next = findNeedle(source, 0, end, needle, size);
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++) {
    let at = <usize>get<u32>(sourceOffsets, row);
    const rowEnd = <usize>get<u32>(sourceOffsets, row + 1);
    if (next < at) next = findNeedle(source, at, end, needle, size);
    for (; next + size <= rowEnd; next = findNeedle(source, at, end, needle, size)) {
      if (bytes != 0) copyLoosely(bytes + <usize>total, source + at, next - at);
      total += next - at;
      if (bytes != 0) copyLoosely(bytes + <usize>total, replacement, replacementSize);
      total += replacementSize;
      at = next + size;
    }
    if (bytes != 0) copyLoosely(bytes + <usize>total, source + at, rowEnd - at);
    total += rowEnd - at;
    set<u32>(offsets, row + 1, <u32>total);
  }
  return <f64>total;
}

/** The first place from `at` where the pattern's next one or two bytes are found, or one at or past `end`. */
@inline
function skipToLiteral(at: usize, end: usize, pattern: usize, patternEnd: usize): usize {
  if (load<i16>(pattern) < 0) return at;
  const gap = <usize>(pattern + 2 < patternEnd && load<i16>(pattern, 2) >= 0);
  const firsts = v128.load8_splat(pattern);
  const seconds = v128.load8_splat(pattern + gap * 2);
  for (; at < end; at += 16) {
    const hits = i8x16.bitmask(v128.and(i8x16.eq(v128.load(at), firsts), i8x16.eq(v128.load(at + gap), seconds)));
    if (hits != 0) return at + <usize>ctz(hits);
  }
  return at;
}

@inline
function afterCharacter(at: usize, end: usize): usize {
  do at++;
  while (at < end && (load<u8>(at) & 0xc0) == 0x80);
  return at;
}

/** On a mismatch only the latest `%` needs to take more, which bounds the time by text times pattern. */
function matchesLike(at: usize, end: usize, pattern: usize, patternEnd: usize): bool {
  let retryPattern: usize = 0;
  let retryAt: usize = 0;
  while (at < end) {
    const wanted = pattern < patternEnd ? <i32>load<i16>(pattern) : 256;
    pattern += 2;
    if (wanted == <i32>load<u8>(at)) {
      at++;
    } else if (wanted == ANY_CHARACTER) {
      at = afterCharacter(at, end);
    } else {
      if (wanted == ANY_RUN) {
        if (pattern == patternEnd) return true;
        retryPattern = pattern;
      } else if (retryPattern == 0) return false;
      pattern = retryPattern;
      at = retryAt = skipToLiteral(wanted == ANY_RUN ? at : afterCharacter(retryAt, end), end, pattern, patternEnd);
    }
  }
  while (pattern < patternEnd && load<i16>(pattern) == ANY_RUN) pattern += 2;
  return pattern == patternEnd;
}

/** Clears the mask byte of each row that does not match. Rows whose byte is clear are passed over. @kernel */
export function keepLikeMatches(offsets: usize, bytes: usize, count: usize, pattern: usize, patternLength: usize, mask: usize): void {
  for (let row: usize = 0; row < count; row++) {
    if (load<u8>(mask + row) == 0) continue;
    const matches = matchesLike(bytes + get<u32>(offsets, row), bytes + get<u32>(offsets, row + 1), pattern, pattern + patternLength * 2);
    store<u8>(mask + row, <u8>matches);
  }
}
