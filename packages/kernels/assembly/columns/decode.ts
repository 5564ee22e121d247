// Reads RowBinary a column at a time. Each row has a cursor, a u32 address, which every step moves on.
// Only `isWholeValue` takes bytes that may be unsound.
import { Bytes, endOf, startOf } from '../bytes';
import { copyLoosely, get, sameBytes, set } from '../memory';
import { count as lastCount, dynamicEnd, NO_END, readCount, typeEnd, TypeTag, valueEnd } from './value-ends';

/** For each tag of one byte, its number plus one. */
const TAG_NUMBERS = memory.data(256 * 4, 16);

/** @scalar */
export function isWholeValue(type: usize, value: Bytes): u8 {
  return <u8>(valueEnd(type, startOf(value), endOf(value), 0) == endOf(value));
}

/** @kernel */
export function readFixedValues(cursors: usize, count: usize, width: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const at = get<u32>(cursors, row);
    copyLoosely(target + row * width, at, width);
    set<u32>(cursors, row, at + width);
  }
}

/** Reads a varint for each row, and writes the `count + 1` running totals of each less `less`. Gives the last. @kernel */
export function readCounts(cursors: usize, count: usize, less: u32, offsets: usize): f64 {
  let total: u64 = 0;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++) {
    set<u32>(cursors, row, readCount(get<u32>(cursors, row), NO_END));
    total += lastCount - less;
    set<u32>(offsets, row + 1, <u32>total);
  }
  return <f64>total;
}

/** Like `readCounts`, with the size of the value at each cursor, which stays. Gives -1 for a value that cannot be measured. @kernel */
export function measureValues(type: usize, cursors: usize, count: usize, offsets: usize): f64 {
  let total: u64 = 0;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++) {
    const end = valueEnd(type, get<u32>(cursors, row), NO_END, 0);
    if (end > NO_END) return -1;
    total += end - get<u32>(cursors, row);
    set<u32>(offsets, row + 1, <u32>total);
  }
  return <f64>total;
}

/** Copies as many bytes from each cursor as `offsets` give its row. @kernel */
export function readSpans(cursors: usize, count: usize, offsets: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const at = get<u32>(cursors, row);
    const size = get<u32>(offsets, row + 1) - get<u32>(offsets, row);
    copyLoosely(target + get<u32>(offsets, row), at, size);
    set<u32>(cursors, row, at + size);
  }
}

/** Writes a cursor for each item of some arrays, whose counts were read. Gives false if one cannot be measured. @kernel */
export function listItemCursors(type: usize, cursors: usize, count: usize, offsets: usize, items: usize): bool {
  for (let row: usize = 0, item: u32 = 0; row < count; row++) {
    let at = <usize>get<u32>(cursors, row);
    for (const last = get<u32>(offsets, row + 1); item < last; item++) {
      set<u32>(items, item, at);
      at = valueEnd(type, at, NO_END, 0);
      if (at > NO_END) return false;
    }
    set<u32>(cursors, row, at);
  }
  return true;
}

/** Copies the pairs of a String and a Dynamic that follow each cursor into two string columns. @kernel */
export function splitMembers(
  cursors: usize,
  count: usize,
  offsets: usize,
  pathOffsets: usize,
  paths: usize,
  valueOffsets: usize,
  values: usize,
): bool {
  let pathBytes: u32 = 0;
  let valueBytes: u32 = 0;
  store<u32>(pathOffsets, 0);
  store<u32>(valueOffsets, 0);
  for (let row: usize = 0, member: u32 = 0; row < count; row++) {
    let at = <usize>get<u32>(cursors, row);
    for (const last = get<u32>(offsets, row + 1); member < last; ) {
      const path = readCount(at, NO_END);
      const value = path + lastCount;
      at = dynamicEnd(value, NO_END, 0);
      if (at > NO_END) return false;
      copyLoosely(paths + pathBytes, path, value - path);
      copyLoosely(values + valueBytes, value, at - value);
      member++;
      set<u32>(pathOffsets, member, (pathBytes += value - path));
      set<u32>(valueOffsets, member, (valueBytes += at - value));
    }
  }
  return true;
}

/**
 * Numbers the distinct tags with which some strings begin: a byte each, or if they are `typeCodes` a type's code. Writes
 * each row's number and a cursor after its tag, and in `firstRows` where each tag first stands. Gives how many there are. @kernel
 */
export function numberTags(offsets: usize, bytes: usize, count: usize, areTypeCodes: bool, numbers: usize, cursors: usize, firstRows: usize): u32 {
  memory.fill(TAG_NUMBERS, 0, 256 * 4);
  let tagCount: u32 = 0;
  for (let row: usize = 0; row < count; row++) {
    const start = bytes + get<u32>(offsets, row);
    const tag = <i32>load<u8>(start);
    const end = areTypeCodes && tag > TypeTag.DateTime && tag != TypeTag.String ? typeEnd(start, NO_END, 0) : start + 1;
    // A longer code is most often the last one that began with the same byte.
    let number = get<u32>(TAG_NUMBERS, tag) - 1;
    if (<i32>number < 0) number = tagCount;
    else if (end - start > 1 && !beginsWith(offsets, bytes, get<u32>(firstRows, number), start, end)) {
      for (number = 0; number < tagCount && !beginsWith(offsets, bytes, get<u32>(firstRows, number), start, end); ) number++;
    }
    if (number == tagCount) set<u32>(firstRows, tagCount++, <u32>row);
    set<u32>(TAG_NUMBERS, tag, number + 1);
    set<u32>(numbers, row, number);
    set<u32>(cursors, row, end);
  }
  return tagCount;
}

/** No type's code is the start of another's. */
@inline
function beginsWith(offsets: usize, bytes: usize, row: u32, start: usize, end: usize): bool {
  return sameBytes(bytes + get<u32>(offsets, row), start, end - start);
}

/** Writes 1 for each string that begins with the tag. None is empty. @kernel */
export function markTag(offsets: usize, bytes: usize, count: usize, tag: u32, mask: usize): void {
  for (let row: usize = 0; row < count; row++) store<u8>(mask + row, <u8>(load<u8>(bytes + get<u32>(offsets, row)) == tag));
}

/** Writes the rows that have the byte, and gives how many do. @kernel */
export function rowsWithByte(bytes: usize, count: usize, byte: u32, target: usize): u32 {
  let found: u32 = 0;
  for (let row: usize = 0; row < count; row += 16) {
    let hits = i8x16.bitmask(i8x16.eq(v128.load(bytes + row), i8x16.splat(<i8>byte)));
    if (count - row < 16) hits &= (1 << <i32>(count - row)) - 1;
    for (; hits != 0; hits &= hits - 1) set<u32>(target, found++, <u32>row + ctz(hits));
  }
  return found;
}

/** Sets the bytes at some rows. @kernel */
export function fillRows(rows: usize, count: usize, byte: u32, target: usize): void {
  for (let index: usize = 0; index < count; index++) store<u8>(target + get<u32>(rows, index), byte);
}

/** For each of some places, the byte that its tag's number has in `byNumber`: written in turn, and also at its row. @kernel */
export function gatherDiscriminators(numbers: usize, byNumber: usize, places: usize, rows: usize, count: usize, inTurn: usize, byRow: usize): void {
  for (let index: usize = 0; index < count; index++) {
    const discriminator = load<u8>(byNumber + get<u32>(numbers, get<u32>(places, index)));
    store<u8>(inTurn + index, discriminator);
    store<u8>(byRow + get<u32>(rows, index), discriminator);
  }
}
