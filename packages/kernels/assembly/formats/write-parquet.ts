// Makes the levels and the encodings of Parquet pages.
//
// Levels are built from the outermost type inwards. The entries whose definition is `reached`, the greatest so far,
// stand for the rows of the column at that depth, in order. The others have ended in a NULL or an empty list.
import { writeVarint } from '../aggregates/varint';
import { copyLoosely, get, orderOfBytes, set } from '../memory';

/** @kernel */
export function addNullLevel(definitions: usize, count: usize, reached: u8, nulls: usize): void {
  for (let entry: usize = 0; entry < count; entry++) {
    if (load<u8>(definitions + entry) == reached) store<u8>(definitions + entry, reached + 1 - load<u8>(nulls++));
  }
}

/** Gives the count of new entries, at most that of the old ones and the items together. @kernel */
export function addListLevel(
  repetitions: usize,
  definitions: usize,
  count: usize,
  reached: u8,
  repetition: u8,
  offsets: usize,
  newRepetitions: usize,
  newDefinitions: usize,
): i32 {
  const repeated = i8x16.splat(repetition);
  let newCount: usize = 0;
  for (let entry: usize = 0; entry < count; entry++) {
    const definition = load<u8>(definitions + entry);
    let length: usize = 0;
    if (definition == reached) {
      length = <usize>(load<u32>(offsets, 4) - load<u32>(offsets));
      offsets += 4;
    }
    const defined = i8x16.splat(definition + <u8>(length > 0));
    let done: usize = 0;
    do {
      v128.store(newRepetitions + newCount + done, repeated);
      v128.store(newDefinitions + newCount + done, defined);
    } while ((done += 16) < length);
    store<u8>(newRepetitions + newCount, load<u8>(repetitions + entry));
    newCount += max<usize>(length, 1);
  }
  return <i32>newCount;
}

/** Shorter runs are packed with their neighbours. */
const MIN_RUN_LENGTH: usize = 16;

@inline
function runLength<T>(values: usize, start: usize, count: usize): usize {
  let end = start + 1;
  while (end < count && get<T>(values, end) == get<T>(values, start)) end++;
  return end - start;
}

@inline
function startsRun<T>(values: usize, start: usize, count: usize): bool {
  if (start + MIN_RUN_LENGTH > count) return false;
  const first = v128.splat<T>(get<T>(values, start));
  let differences = i8x16.splat(0);
  for (let offset: usize = 0; offset < MIN_RUN_LENGTH * sizeof<T>(); offset += 16) {
    differences = v128.or(differences, v128.xor(first, v128.load(values + start * sizeof<T>() + offset)));
  }
  return !v128.any_true(differences);
}

/** The reverse of `decodeParquetRuns`. Gives the size, at most `bitWidth` + 1 bytes for eight values. @kernel T=u8,u32 */
export function encodeParquetRuns<T>(values: usize, count: usize, bitWidth: u32, target: usize): i32 {
  let output = target;
  for (let start: usize = 0; start < count; ) {
    if (startsRun<T>(values, start, count)) {
      const length = runLength<T>(values, start, count);
      output = writeVarint(output, length << 1);
      store<u32>(output, get<T>(values, start));
      output += <usize>((bitWidth + 7) >> 3);
      start += length;
      continue;
    }
    let end = start + 8;
    while (end < count && !startsRun<T>(values, end, count)) end += 8;
    output = writeVarint(output, ((end - start) >> 2) | 1);
    let bits: u64 = 0;
    let bitCount: u32 = 0;
    for (; start < end; start++) {
      bits |= <u64>(start < count ? get<T>(values, start) : 0) << bitCount;
      bitCount += bitWidth;
      store<u64>(output, bits);
      output += <usize>(bitCount >> 3);
      bits >>= bitCount & 56;
      bitCount &= 7;
    }
  }
  return <i32>(output - target);
}

/** Writes each string after its u32 length. @kernel */
export function encodeParquetStrings(offsets: usize, bytes: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const start = get<u32>(offsets, row);
    const size = <usize>(get<u32>(offsets, row + 1) - start);
    store<u32>(target, size);
    copyLoosely(target + 4, bytes + start, size);
    target += 4 + size;
  }
}

/** A bit for each byte that is not zero, or with `invert` that is, the lowest bit first. @kernel */
export function packBits(bytes: usize, count: usize, invert: bool, target: usize): void {
  for (let at: usize = 0; at < count; at += 16) {
    const bits = i8x16.bitmask(i8x16.eq(v128.load(bytes + at), i8x16.splat(0))) ^ (invert ? 0 : 0xffff);
    store<u16>(target + (at >> 3), count - at < 16 ? bits & ((1 << <i32>(count - at)) - 1) : bits);
  }
}

@inline
function orderOfRows(offsets: usize, bytes: usize, left: usize, right: usize, signed: bool): i32 {
  const leftStart = bytes + get<u32>(offsets, left);
  const rightStart = bytes + get<u32>(offsets, right);
  const leftSize = bytes + get<u32>(offsets, left + 1) - leftStart;
  const order = orderOfBytes(leftStart, leftSize, rightStart, bytes + get<u32>(offsets, right + 1) - rightStart);
  return signed && (load<i8>(leftStart) ^ load<i8>(rightStart)) < 0 ? -order : order;
}

/** Writes the rows of the least and the greatest string. `signed` ones are big-endian integers of one size. @kernel */
export function findExtremeStrings(offsets: usize, bytes: usize, count: usize, signed: bool, rows: usize): void {
  let least: usize = 0;
  let most: usize = 0;
  for (let row: usize = 1; row < count; row++) {
    if (orderOfRows(offsets, bytes, row, least, signed) < 0) least = row;
    else if (orderOfRows(offsets, bytes, row, most, signed) > 0) most = row;
  }
  set<u32>(rows, 0, <u32>least);
  set<u32>(rows, 1, <u32>most);
}
