// A run of bytes in the heap, as one word: a function can take and give it with nothing allocated.
import { sameBytes } from './memory';

/** The address of its first byte in the low half, and of its end in the high half. */
export type Bytes = u64;

export const EMPTY: Bytes = 0;

@inline
export function between(start: usize, end: usize): Bytes {
  return <u64>start | (<u64>end << 32);
}

@inline
export function startOf(bytes: Bytes): usize {
  return <usize>bytes;
}

@inline
export function endOf(bytes: Bytes): usize {
  return <usize>(bytes >> 32);
}

@inline
export function lengthOf(bytes: Bytes): usize {
  return endOf(bytes) - startOf(bytes);
}

@inline
function marksOfEither(bytes: v128, first: u32, second: u32): i32 {
  return i8x16.bitmask(v128.or(i8x16.eq(bytes, i8x16.splat(<i8>first)), i8x16.eq(bytes, i8x16.splat(<i8>second))));
}

/** The place of the first of either byte, or else `end`. Steps of 32 bytes make the number of steps easier to predict. */
@inline
export function findEither(start: usize, end: usize, first: u32, second: u32): usize {
  for (let at = start; at < end; at += 32) {
    const hits = marksOfEither(v128.load(at), first, second) | (marksOfEither(v128.load(at, 16), first, second) << 16);
    if (hits != 0) return min(at + <usize>ctz(hits), end);
  }
  return end;
}

/** The first place of a byte, or else `end`. */
@inline
export function findByte(start: usize, end: usize, byte: u32): usize {
  const sought = i8x16.splat(<i8>byte);
  for (let at = start; at < end; at += 32) {
    const hits = i8x16.bitmask(i8x16.eq(v128.load(at), sought)) | (i8x16.bitmask(i8x16.eq(v128.load(at, 16), sought)) << 16);
    if (hits != 0) return min(at + <usize>ctz(hits), end);
  }
  return end;
}

/** The place after the last of either byte, or else `start`. */
@inline
export function afterLastOfEither(start: usize, end: usize, first: u32, second: u32): usize {
  for (let at = end; at > start; at -= 16) {
    const hits = marksOfEither(v128.load(at - 16), first, second);
    if (hits != 0) return max(at + 16 - <usize>clz(hits), start);
  }
  return start;
}

@inline
export function equalBytes(left: Bytes, right: Bytes): bool {
  return lengthOf(left) == lengthOf(right) && sameBytes(startOf(left), startOf(right), lengthOf(left));
}
