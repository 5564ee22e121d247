// On disk, strings and arrays have a length each; in memory they have offsets.
import { copyLoosely, get, sameBytes, set } from '../memory';

/** Each lane becomes the sum of itself and those before it. */
@inline
function runningSums32(lanes: v128): v128 {
  const zeros = i32x4.splat(0);
  const inPairs = i32x4.add(lanes, i32x4.shuffle(zeros, lanes, 3, 4, 5, 6));
  return i32x4.add(inPairs, i32x4.shuffle(zeros, inPairs, 2, 3, 4, 5));
}

/** Writes the `count + 1` u32 offsets of u64 lengths. Gives their total, or -1 if that passes 32 bits. @kernel */
export function streamLengthsToOffsets(lengths: usize, count: usize, offsets: usize): f64 {
  let index: usize = 0;
  let running = i32x4.splat(0);
  let allLanes = running;
  let wideTotals = running;
  set<u32>(offsets, 0, 0);
  for (; index + 4 <= count; index += 4) {
    const first = v128.load(lengths + index * 8);
    const second = v128.load(lengths + index * 8, 16);
    allLanes = v128.or(allLanes, v128.or(first, second));
    wideTotals = i64x2.add(wideTotals, i64x2.add(first, second));
    const sums = runningSums32(i32x4.shuffle(first, second, 0, 2, 4, 6));
    v128.store(offsets + index * 4, i32x4.add(running, sums), 4);
    running = i32x4.add(running, i32x4.shuffle(sums, sums, 3, 3, 3, 3));
  }
  let total = <u64>(i64x2.extract_lane(wideTotals, 0) + i64x2.extract_lane(wideTotals, 1));
  let allBits = <u64>(i64x2.extract_lane(allLanes, 0) | i64x2.extract_lane(allLanes, 1));
  for (; index < count; index++) {
    const length = get<u64>(lengths, index);
    allBits |= length;
    total += length;
    store<u32>(offsets + index * 4, <u32>total, 4);
  }
  return (allBits | total) >> 32 ? -1 : <f64>total;
}

/** Writes `count` u64 lengths. @kernel */
export function offsetsToStreamLengths(offsets: usize, count: usize, lengths: usize): void {
  for (let index: usize = 0; index < count; index += 4) {
    const four = i32x4.sub(v128.load(offsets + index * 4, 4), v128.load(offsets + index * 4));
    v128.store(lengths + index * 8, i64x2.extend_low_i32x4_u(four));
    v128.store(lengths + index * 8, i64x2.extend_high_i32x4_u(four), 16);
  }
}

/** 1 if two runs of `count` u32 are the same, otherwise 0. @kernel */
export function haveSameNumbers(left: usize, right: usize, count: usize): i32 {
  return <i32>sameBytes(left, right, count * 4);
}

/**
 * Writes the offsets of `count` strings, each stored as a varint length and its bytes. Gives how much of the source
 * they take, or -1 if it ends early. @kernel
 */
export function measurePrefixedStrings(source: usize, sourceBytes: usize, count: usize, offsets: usize): f64 {
  const end = source + sourceBytes;
  let input = source;
  let total: u32 = 0;
  set<u32>(offsets, 0, 0);
  for (let index: usize = 0; index < count; index++) {
    let length: u64 = 0;
    for (let shift: u64 = 0; ; shift += 7) {
      if (input >= end || shift > 28) return -1;
      const byte = <u64>load<u8>(input++);
      length |= (byte & 0x7f) << shift;
      if (byte < 0x80) break;
    }
    if (length > <u64>(end - input)) return -1;
    input += <usize>length;
    total += <u32>length;
    set<u32>(offsets, index + 1, total);
  }
  return <f64>(input - source);
}

/** Copies the bare bytes of strings that `measurePrefixedStrings` has measured. @kernel */
export function stripStringPrefixes(source: usize, offsets: usize, count: usize, bytes: usize): void {
  for (let index: usize = 0; index < count; index++) {
    while (load<u8>(source++) >= 0x80) {}
    const start = <usize>get<u32>(offsets, index);
    const length = <usize>get<u32>(offsets, index + 1) - start;
    copyLoosely(bytes + start, source, length);
    source += length;
  }
}
