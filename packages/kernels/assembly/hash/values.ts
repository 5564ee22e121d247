// The hashes of one value that functions/hashes.ts has no loop for.
import { Bytes, endOf, lengthOf, startOf } from '../bytes';
import { reject, Result, Wide } from '../scalar';
import { murmurHash3Of128 } from './murmur';
import { referenceSipHash128, sipHash128Keyed } from './sip';
import { xxHash64 } from './xx';

const JUMP_MULTIPLIER: u64 = 2862933555777941757;

/** `width` is 8 or 16. @scalar */
export function keyedSipHash(data: Bytes, keyLow: u64, keyHigh: u64, width: usize, result: Result): void {
  sipHash128Keyed(startOf(data), lengthOf(data), keyLow, keyHigh, result);
  if (width == 8) store<u64>(result, load<u64>(result) ^ load<u64>(result, 8));
}

/** @scalar */
export function referenceSipHash(data: Bytes, keyLow: u64, keyHigh: u64, result: Result): void {
  referenceSipHash128(startOf(data), lengthOf(data), keyLow, keyHigh, result);
}

/** @scalar */
export function seededXxHash(data: Bytes, seed: u64): i64 {
  return <i64>xxHash64(startOf(data), lengthOf(data), seed);
}

/** @scalar */
export function wideMurmurHash(data: Bytes, result: Result): void {
  murmurHash3Of128(startOf(data), lengthOf(data), result);
}

/** Two hashes of 8 or 16 bytes, side by side. @scalar */
export function pairOfHashes(first: Wide, second: Wide, width: usize, result: Result): void {
  v128.store(result, v128.load(first));
  v128.store(result + width, v128.load(second));
}

/** Java's `hashCode` of signed bytes, with only the bits of `mask`. @scalar */
export function javaHashOfBytes(text: Bytes, mask: u32): i32 {
  let hash = 0;
  let at = startOf(text);
  for (; at + 2 <= endOf(text); at += 2) hash = hash * 961 + (<i32>load<i8>(at) * 31 + <i32>load<i8>(at, 1));
  return (at < endOf(text) ? hash * 31 + <i32>load<i8>(at) : hash) & <i32>mask;
}

/** A byte order mark does not count. @scalar */
export function javaHashOfUtf16(text: Bytes): i32 {
  if (lengthOf(text) & 1) return reject();
  let hash = 0;
  for (let at = startOf(text) + (load<u16>(startOf(text)) == 0xfeff ? 2 : 0); at < endOf(text); at += 2) hash = hash * 31 + <i32>load<u16>(at);
  return hash;
}

/** @scalar */
export function javaHashOfLong(value: i64): i32 {
  return <i32>(value ^ (value >> 32));
}

/** By Lamping and Veach. @scalar */
export function jumpHash(key: u64, bucketCount: i64): i32 {
  if (bucketCount < 1 || bucketCount > <i64>i32.MAX_VALUE) return reject();
  let bucket: i64 = -1;
  for (let next: i64 = 0; next < bucketCount; next = <i64>(<f64>(bucket + 1) * (2147483648.0 / <f64><i64>((key >> 33) + 1)))) {
    bucket = next;
    key = key * JUMP_MULTIPLIER + 1;
  }
  return <i32>bucket;
}
