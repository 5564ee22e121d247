// The states of `groupBitmap` to and from lists of u64 members. A state lists up to 32, and is otherwise a Roaring bitmap:
//   u8 kind 0 | varint count | members            or            u8 kind 1 | varint size | the bitmap, in its portable form
// A set of 64-bit members has a u64 count of bitmaps, and each after the u32 high half of its members.
// Roaring's format is at https://github.com/RoaringBitmap/RoaringFormatSpec.
import { get, set } from '../memory';
import { readVarint, writeVarint } from './varint';

/** @shared */
export const MAX_LISTED_MEMBERS: u32 = 32;

const PLAIN_COOKIE: u32 = 12346;
const RUNS_COOKIE: u32 = 12347;
const MAX_IN_ARRAY_CONTAINER: u32 = 4096;
const BITSET_BYTES: u32 = 8192;
const MIN_CONTAINERS_WITH_OFFSETS: u32 = 4;
export const MAX_SIZE_BYTES: usize = 5;

/** Where members go, or 0 while they are only counted. */
let members: usize = 0;
let memberCount: u64 = 0;

@inline function addMember(member: u64): void {
  if (members) set<u64>(members, <usize>memberCount, member);
  memberCount++;
}

// These give the address after what they read, or 0 if it does not end by `end`.

function readRuns(at: usize, end: usize, base: u64): usize {
  if (end - at < 2 || end - at - 2 < <usize>load<u16>(at) * 4) return 0;
  const last = at + 2 + <usize>load<u16>(at) * 4;
  for (at += 2; at < last; at += 4) {
    if (!members) memberCount += <u64>load<u16>(at, 2) + 1;
    else for (let step: u32 = 0; step <= load<u16>(at, 2); step++) addMember(base + load<u16>(at) + step);
  }
  return at;
}

function readContainer(at: usize, end: usize, base: u64, size: u32): usize {
  if (end - at < min(size * 2, BITSET_BYTES)) return 0;
  if (size <= MAX_IN_ARRAY_CONTAINER) {
    if (!members) memberCount += size;
    else for (let index: usize = 0; index < size; index++) addMember(base + get<u16>(at, index));
    return at + size * 2;
  }
  for (let word: usize = 0; word < BITSET_BYTES / 8; word++) {
    let bits = get<u64>(at, word);
    if (!members) memberCount += popcnt(bits);
    else for (; bits; bits &= bits - 1) addMember(base + word * 64 + ctz(bits));
  }
  return at + BITSET_BYTES;
}

function readRoaring(at: usize, end: usize, high: u64): usize {
  const hasRuns = load<u16>(at) == RUNS_COOKIE;
  const count = hasRuns ? <u32>load<u16>(at, 2) + 1 : load<u32>(at, 4);
  if ((!hasRuns && load<u32>(at) != PLAIN_COOKIE) || count > 65536) return 0;
  const flagBytes: u32 = hasRuns ? (count + 7) / 8 : 4;
  const headBytes: u32 = 4 + flagBytes + count * (hasRuns && count < MIN_CONTAINERS_WITH_OFFSETS ? 4 : 8);
  if (end - at < headBytes) return 0;
  const flags = at + 4;
  at += headBytes;
  for (let index: u32 = 0; index < count && at; index++) {
    const header = flags + flagBytes + index * 4;
    const base = high + (<u64>load<u16>(header) << 16);
    const isRuns = hasRuns && (<u32>load<u8>(flags + index / 8) >> (index & 7)) & 1;
    at = isRuns ? readRuns(at, end, base) : readContainer(at, end, base, <u32>load<u16>(header, 2) + 1);
  }
  return at;
}

function readHalves(at: usize, end: usize): usize {
  if (end - at < 8) return 0;
  let left = load<u64>(at);
  for (at += 8; left > 0 && at; left--) at = end - at < 4 ? 0 : readRoaring(at + 4, end, <u64>load<u32>(at) << 32);
  return at;
}

/** The number of members of one bitmap, or -1 if it is not sound. With a `target`, it lists them there. */
export function listBitmap(at: usize, end: usize, width: usize, target: usize): i64 {
  members = target;
  memberCount = 0;
  return (width == 8 ? readHalves(at, end) : readRoaring(at, end, 0)) ? <i64>memberCount : -1;
}

/**
 * Takes states whose lengths are sound, and gives the number of all their members, or -1 if a bitmap is not. With a
 * `target`, it lists them there. @kernel
 */
export function readBitmaps(offsets: usize, bytes: usize, count: usize, width: usize, memberOffsets: usize, target: usize): f64 {
  members = target;
  memberCount = 0;
  for (let row: usize = 0; row < count; row++) {
    const state = bytes + get<u32>(offsets, row);
    const end = bytes + get<u32>(offsets, row + 1);
    let at = readVarint(state + 1);
    if (load<u8>(state) == 0) for (; at < end; at += width) addMember(load<u64>(at));
    else if (!(width == 8 ? readHalves(at, end) : readRoaring(at, end, 0))) return -1;
    set<u32>(memberOffsets, row + 1, <u32>memberCount);
  }
  return <f64>memberCount;
}

/** The end of the members from `start` on that agree above their low `bits`. */
@inline function endOfPrefix(start: usize, end: usize, bits: u64): usize {
  const prefix = load<u64>(start) >> bits;
  while (start < end && load<u64>(start) >> bits == prefix) start += 8;
  return start;
}

function writeContainer(at: usize, start: usize, end: usize): usize {
  if (end - start <= MAX_IN_ARRAY_CONTAINER * 8) {
    for (; start < end; start += 8, at += 2) store<u16>(at, load<u16>(start));
    return at;
  }
  memory.fill(at, 0, BITSET_BYTES);
  for (; start < end; start += 8) {
    const low = <u32>load<u16>(start);
    store<u8>(at + low / 8, <u32>load<u8>(at + low / 8) | (1 << (low & 7)));
  }
  return at + BITSET_BYTES;
}

export function writeRoaring(bitmap: usize, start: usize, end: usize): usize {
  let count: u32 = 0;
  for (let next = start; next < end; next = endOfPrefix(next, end, 16)) count++;
  store<u32>(bitmap, PLAIN_COOKIE);
  store<u32>(bitmap, count, 4);
  let at = bitmap + 8 + count * 8;
  for (let header = bitmap + 8; start < end; header += 4) {
    const next = endOfPrefix(start, end, 16);
    store<u16>(header, load<u16>(start, 2));
    store<u16>(header, (next - start) / 8 - 1, 2);
    store<u32>(header + count * 4, <u32>(at - bitmap));
    at = writeContainer(at, start, next);
    start = next;
  }
  return at;
}

export function writeHalves(bitmaps: usize, start: usize, end: usize): usize {
  let at = bitmaps + 8;
  store<u64>(bitmaps, 0);
  while (start < end) {
    const next = endOfPrefix(start, end, 32);
    store<u64>(bitmaps, load<u64>(bitmaps) + 1);
    store<u32>(at, load<u32>(start, 4));
    at = writeRoaring(at + 4, start, next);
    start = next;
  }
  return at;
}

/** The members come twice: as they are, of `width` bytes, and each set's in order as u64. @kernel */
export function writeBitmaps(memberOffsets: usize, given: usize, sorted: usize, count: usize, width: usize, offsets: usize, bytes: usize): void {
  for (let row: usize = 0, at = bytes; row < count; row++) {
    const first = get<u32>(memberOffsets, row);
    const size = get<u32>(memberOffsets, row + 1) - first;
    const isListed = size <= MAX_LISTED_MEMBERS;
    const body = isListed ? given + first * width : at + 1 + MAX_SIZE_BYTES;
    const start = sorted + first * 8;
    const end = isListed ? body + size * width : width == 8 ? writeHalves(body, start, start + size * 8) : writeRoaring(body, start, start + size * 8);
    store<u8>(at, <u8>!isListed);
    at = writeVarint(at + 1, isListed ? size : end - body);
    memory.copy(at, body, end - body);
    at += end - body;
    set<u32>(offsets, row + 1, <u32>(at - bytes));
  }
}
