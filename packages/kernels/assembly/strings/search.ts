// Looks for a needle that may differ by row. A constant one is sought in a whole block at once, in functions/search.ts.
import { between, Bytes, endOf, lengthOf, startOf } from '../bytes';
import { orderOfBytes, sameBytes } from '../memory';
import { append, spend } from '../scalar';
import { afterCharacter, countUnits, skipUnits } from './characters';

/** The first place from `start` where a needle that is not empty lies wholly before `end`, or else `end`. */
export function findBytes(start: usize, end: usize, needle: Bytes): usize {
  const size = lengthOf(needle);
  const firsts = v128.load8_splat(startOf(needle));
  const lasts = v128.load8_splat(endOf(needle) - 1);
  for (let at = start; at < end && end - at >= size; at += 16) {
    let hits = i8x16.bitmask(v128.and(i8x16.eq(v128.load(at), firsts), i8x16.eq(v128.load(at + size - 1), lasts)));
    for (; hits != 0; hits &= hits - 1) {
      const place = at + <usize>ctz(hits);
      if (place + size > end) return end;
      if (sameBytes(place, startOf(needle), size)) return place;
      spend(size >> 4);
    }
  }
  return end;
}

/** Where a needle first occurs from a position, both counted from 1, or else 0. @scalar */
export function positionFrom(text: Bytes, needle: Bytes, position: u64, isUtf8: bool): u64 {
  const end = endOf(text);
  const skipped = max<u64>(position, 1) - 1;
  if (skipped > 0 && skipped > <u64>countUnits(startOf(text), end, isUtf8)) return 0;
  if (lengthOf(needle) == 0) return skipped + 1;
  const found = findBytes(skipUnits(startOf(text), end, skipped, isUtf8), end, needle);
  return found == end ? 0 : countUnits(startOf(text), found, isUtf8) + 1;
}

/** How often a needle occurs without overlaps, from a position. @scalar */
export function countOccurrences(text: Bytes, needle: Bytes, position: u64, isUtf8: bool): u64 {
  if (lengthOf(needle) == 0) return 0;
  const end = endOf(text);
  let count: u64 = 0;
  let at = skipUnits(startOf(text), end, max<u64>(position, 1) - 1, isUtf8);
  for (; (at = findBytes(at, end, needle)) < end; at += lengthOf(needle)) count++;
  return count;
}

/** Whether the needle's units occur in order. @scalar */
export function hasSubsequence(text: Bytes, needle: Bytes, isUtf8: bool): bool {
  let at = startOf(text);
  for (let unit = startOf(needle); unit < endOf(needle); ) {
    const next = isUtf8 ? afterCharacter(unit, endOf(needle)) : unit + 1;
    at = findBytes(at, endOf(text), between(unit, next));
    if (at == endOf(text)) return false;
    at += next - unit;
    unit = next;
  }
  return true;
}

/** Replaces the first occurrence, or all. @scalar */
export function replaceOccurrences(text: Bytes, needle: Bytes, replacement: Bytes, wantsAll: bool): Bytes {
  if (lengthOf(needle) == 0) return text;
  const end = endOf(text);
  let at = startOf(text);
  do {
    const found = findBytes(at, end, needle);
    if (found == end) break;
    append(between(at, found));
    append(replacement);
    at = found + lengthOf(needle);
  } while (wantsAll);
  return between(at, end);
}

/** -1, 0 or 1. @scalar */
export function compareSlices(left: Bytes, right: Bytes, leftOffset: u64, rightOffset: u64, length: u64): i8 {
  const first = skipUnits(startOf(left), endOf(left), leftOffset, false);
  const second = skipUnits(startOf(right), endOf(right), rightOffset, false);
  const order = orderOfBytes(first, <usize>min<u64>(length, endOf(left) - first), second, <usize>min<u64>(length, endOf(right) - second));
  return <i8>(<i32>(order > 0) - <i32>(order < 0));
}

/** The lesser of two positions, of which 0 is none. Unless `label` is 0, that stands for the second. @scalar */
export function earlierHit(best: u32, position: u32, label: usize): u32 {
  return min(best - 1, select<u32>(label, position, (label != 0) & (position != 0)) - 1) + 1;
}
