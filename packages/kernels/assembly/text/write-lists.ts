// Writes one block of a posting list from ascending u32 rows. docs/format.md has the bytes.
import { writeVarint } from '../aggregates/varint';
import { get } from '../memory';

export const COOKIE_WITHOUT_RUNS: u32 = 12346;
export const COOKIE_WITH_RUNS: u32 = 12347;
/** A bitmap with runs and fewer containers than this lists no offsets. */
export const MIN_CONTAINERS_WITH_OFFSETS: u32 = 4;
export const MAX_ARRAY_ROWS: u32 = 4096;
export const BITSET_BYTES: u32 = 8192;
export const PACKED_ROWS: u32 = 128;
export const PACKED_CODEC: u32 = 1;

/** The most that any of these writes for so many rows. */
@inline
export function listRoom(count: u32): u32 {
  return count * 11 + 64;
}

export function writeRawList(rows: usize, count: u32, target: usize): usize {
  for (let place: u32 = 0; place < count; place++) target = writeVarint(target, get<u32>(rows, place));
  return target;
}

/** The place after the last row that shares its upper 16 bits with the one at `first`. */
@inline
export function containerEnd(rows: usize, first: u32, count: u32): u32 {
  const last = get<u32>(rows, first) | 0xffff;
  let end = first + 1;
  while (end < count && get<u32>(rows, end) <= last) end++;
  return end;
}

function countRuns(rows: usize, first: u32, end: u32): u32 {
  let count: u32 = 1;
  for (let place = first + 1; place < end; place++) count += <u32>(get<u32>(rows, place) != get<u32>(rows, place - 1) + 1);
  return count;
}

@inline
function plainBytes(rowCount: u32): u32 {
  return rowCount > MAX_ARRAY_ROWS ? BITSET_BYTES : rowCount * 2;
}

@inline
function containerBytes(rows: usize, first: u32, end: u32): u32 {
  return min(2 + 4 * countRuns(rows, first, end), plainBytes(end - first));
}

function writeRuns(rows: usize, first: u32, end: u32, target: usize): void {
  let at = target + 2;
  for (let place = first; place < end; at += 4) {
    const start = place++;
    while (place < end && get<u32>(rows, place) == get<u32>(rows, place - 1) + 1) place++;
    store<u16>(at, get<u32>(rows, start));
    store<u16>(at, place - start - 1, 2);
  }
  store<u16>(target, (at - target) >> 2);
}

function writePlain(rows: usize, first: u32, end: u32, target: usize): void {
  if (end - first <= MAX_ARRAY_ROWS) {
    for (let place = first; place < end; place++) store<u16>(target + (place - first) * 2, get<u32>(rows, place));
    return;
  }
  memory.fill(target, 0, BITSET_BYTES);
  for (let place = first; place < end; place++) {
    const low: u32 = get<u32>(rows, place) & 0xffff;
    store<u8>(target + (low >> 3), <u32>load<u8>(target + (low >> 3)) | (1 << (low & 7)));
  }
}

/** Its size, and then a Roaring bitmap in the portable format, with runs wherever those are smaller. */
export function writeRoaringList(rows: usize, count: u32, target: usize): usize {
  let containerCount: u32 = 0;
  let bodyBytes: u32 = 0;
  let hasRuns = false;
  for (let first: u32 = 0, end: u32 = 0; first < count; first = end, containerCount++) {
    end = containerEnd(rows, first, count);
    const sizeBytes = containerBytes(rows, first, end);
    if (sizeBytes < plainBytes(end - first)) hasRuns = true;
    bodyBytes += sizeBytes;
  }
  const cookieBytes = hasRuns ? 4 + ((containerCount + 7) >> 3) : 8;
  const hasOffsets = !hasRuns || containerCount >= MIN_CONTAINERS_WITH_OFFSETS;
  const headerBytes = cookieBytes + containerCount * (hasOffsets ? 8 : 4);
  const start = writeVarint(target, headerBytes + bodyBytes);
  memory.fill(start, 0, cookieBytes);
  store<u32>(start, hasRuns ? COOKIE_WITH_RUNS | ((containerCount - 1) << 16) : COOKIE_WITHOUT_RUNS);
  if (!hasRuns) store<u32>(start, containerCount, 4);
  let at = start + headerBytes;
  for (let first: u32 = 0, end: u32 = 0, index: u32 = 0; first < count; first = end, index++) {
    end = containerEnd(rows, first, count);
    const sizeBytes = hasRuns ? containerBytes(rows, first, end) : plainBytes(end - first);
    store<u32>(start + cookieBytes + index * 4, (get<u32>(rows, first) >> 16) | ((end - first - 1) << 16));
    if (hasOffsets) store<u32>(start + cookieBytes + (containerCount + index) * 4, at - start);
    if (sizeBytes < plainBytes(end - first)) {
      store<u8>(start + (index >> 3), <u32>load<u8>(start + (index >> 3), 4) | (1 << (index & 7)), 4);
      writeRuns(rows, first, end, at);
    } else writePlain(rows, first, end, at);
    at += sizeBytes;
  }
  return at;
}

@inline
function distanceAt(rows: usize, place: u32): u32 {
  return place == 0 ? 0 : get<u32>(rows, place) - get<u32>(rows, place - 1);
}

function bitsOfGroup(rows: usize, first: u32, count: u32): u32 {
  let all: u32 = 0;
  for (let place = first, end = min(first + PACKED_ROWS, count); place < end; place++) all |= distanceAt(rows, place);
  return 32 - clz(all);
}

/** Values are dealt out to four lanes of u32 words. */
@inline
export function packedBytes(count: u32, bits: u32): u32 {
  return ((((count + 3) >> 2) * bits + 31) >> 5) * 16;
}

function writeGroup(rows: usize, first: u32, count: u32, target: usize): usize {
  const bits = bitsOfGroup(rows, first, count);
  const size = min(PACKED_ROWS, count - first);
  store<u8>(target++, bits);
  memory.fill(target, 0, packedBytes(size, bits));
  for (let index: u32 = 0; index < size && bits > 0; index++) {
    const bit = (index >> 2) * bits;
    const word = target + (bit >> 5) * 16 + (index & 3) * 4;
    const shifted = <u64>distanceAt(rows, first + index) << (bit & 31);
    store<u32>(word, load<u32>(word) | <u32>shifted);
    if (shifted >> 32) store<u32>(word, <u32>(shifted >> 32), 16);
  }
  return target + packedBytes(size, bits);
}

@inline
function groupBytes(rows: usize, first: u32, count: u32): u32 {
  return 1 + packedBytes(min(PACKED_ROWS, count - first), bitsOfGroup(rows, first, count));
}

/** A header, groups of distances, and then the last row and the offset of each group. */
export function writePackedList(rows: usize, count: u32, target: usize): usize {
  let payloadBytes: u32 = 0;
  for (let first: u32 = 0; first < count; first += PACKED_ROWS) payloadBytes += groupBytes(rows, first, count);
  target = writeVarint(writeVarint(target, PACKED_CODEC), payloadBytes);
  target = writeVarint(writeVarint(target, count), get<u32>(rows, 0));
  const payload = target;
  for (let first: u32 = 0; first < count; first += PACKED_ROWS) target = writeGroup(rows, first, count, target);
  target = writeVarint(target, (count + PACKED_ROWS - 1) / PACKED_ROWS);
  for (let first: u32 = 0; first < count; first += PACKED_ROWS)
    target = writeVarint(target, get<u32>(rows, min(first + PACKED_ROWS, count) - 1));
  for (let first: u32 = 0, offset: u32 = 0; first < count; first += PACKED_ROWS) {
    target = writeVarint(target, offset);
    offset += 1 + packedBytes(PACKED_ROWS, load<u8>(payload + offset));
  }
  return target;
}
