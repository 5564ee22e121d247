// Kernels that make strings. A range is two u32 values: where a piece starts in the bytes, and where it ends.
import { bitsOfMarks, copyLoosely, get, set } from '../memory';
import { valueOf } from './lanes';

/** The u64 length of each string or array. @kernel */
export function lengthsOfOffsets(offsets: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row += 4, offsets += 16, target += 32) {
    const lengths = i32x4.sub(v128.load(offsets, 4), v128.load(offsets));
    v128.store(target, i64x2.extend_low_i32x4_u(lengths));
    v128.store(target, i64x2.extend_high_i32x4_u(lengths), 16);
  }
}

/** The u64 number of UTF-8 code points in each string: of its bytes, those that do not continue one. @kernel */
export function countCodePoints(offsets: usize, bytes: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const end = get<u32>(offsets, row + 1);
    let total = 0;
    for (let at = get<u32>(offsets, row); at < end; at += 16) {
      const leads = i8x16.bitmask(i8x16.gt_s(v128.load(bytes + at), i8x16.splat(-65)));
      total += popcnt(leads & ((1 << <i32>min<u32>(end - at, 16)) - 1));
    }
    set<u64>(target, row, total);
  }
}

/** Changes the case of the 26 letters from `first` on. Gives whether all bytes are ASCII. @kernel */
export function flipLetterCase(source: usize, size: usize, first: u8, target: usize): bool {
  let high = 0;
  for (let at: usize = 0; at < size; at += 16) {
    const bytes = v128.load(source + at);
    const isLetter = i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(first)), i8x16.splat(26));
    v128.store(target + at, v128.xor(bytes, v128.and(isLetter, i8x16.splat(32))));
    high |= i8x16.bitmask(bytes) & ((1 << <i32>min<usize>(size - at, 16)) - 1);
  }
  return high == 0;
}

/** Makes a string column of the ranges. @kernel */
export function copyRanges(source: usize, ranges: usize, count: usize, offsets: usize, bytes: usize): void {
  let total: u32 = 0;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++, ranges += 8) {
    const size = load<u32>(ranges, 4) - load<u32>(ranges);
    copyLoosely(bytes + total, source + load<u32>(ranges), size);
    total += size;
    set<u32>(offsets, row + 1, total);
  }
}

/**
 * The ranges for SQL's `substring`, from i64 positions and lengths. A position counts from 1, or if negative from
 * the end. A negative length leaves that much off the end. @kernel
 */
export function locateSlices(offsets: usize, positions: usize, positionStep: usize, lengths: usize, lengthStep: usize, count: usize, ranges: usize): void {
  const limit: i64 = 1 << 40;
  for (let row: usize = 0; row < count; row++, ranges += 8) {
    const first = get<u32>(offsets, row);
    const size = <i64>(get<u32>(offsets, row + 1) - first);
    const position = min(max(valueOf<i64>(positions, positionStep, row), -limit), limit);
    const length = min(valueOf<i64>(lengths, lengthStep, row), limit * 2);
    const from = position > 0 ? position - 1 : size + position;
    const start = min(max(from, 0), size);
    const end = min(max(length < 0 ? size + length : from + length, start), size);
    store<u32>(ranges, first + <u32>start);
    store<u32>(ranges, first + <u32>end, 4);
  }
}

/** The ranges left once the bytes marked in a table of 256 are taken off the chosen ends. @kernel */
export function locateTrimmed(offsets: usize, bytes: usize, marked: usize, trimsStart: bool, trimsEnd: bool, count: usize, ranges: usize): void {
  for (let row: usize = 0; row < count; row++, ranges += 8) {
    let start = get<u32>(offsets, row);
    let end = get<u32>(offsets, row + 1);
    while (trimsStart && start < end && load<u8>(marked + load<u8>(bytes + start)) != 0) start++;
    while (trimsEnd && start < end && load<u8>(marked + load<u8>(bytes + end - 1)) != 0) end--;
    store<u32>(ranges, start);
    store<u32>(ranges, end, 4);
  }
}

/** Joins strings row by row. Each operand in the table is three u32 values: offsets, bytes and step. @kernel */
export function concatStrings(operands: usize, operandCount: usize, count: usize, offsets: usize, bytes: usize): void {
  let total: u32 = 0;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++) {
    for (let operand = operands; operand < operands + operandCount * 12; operand += 12) {
      const entry = load<usize>(operand) + row * load<usize>(operand, 8) * 4;
      const size = load<u32>(entry, 4) - load<u32>(entry);
      copyLoosely(bytes + total, load<usize>(operand, 4) + load<u32>(entry), size);
      total += size;
    }
    set<u32>(offsets, row + 1, total);
  }
}

/**
 * Cuts each string at every separator byte. Writes the offsets of the arrays and of the pieces, and the pieces' bytes.
 * There can be a piece for each byte and for each row. @kernel
 */
export function splitAtByte(sourceOffsets: usize, source: usize, count: usize, separator: u8, arrayOffsets: usize, offsets: usize, bytes: usize): void {
  const separators = i8x16.splat(separator);
  let pieceCount: usize = 0;
  let total: u32 = 0;
  store<u32>(arrayOffsets, 0);
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++) {
    const end = get<u32>(sourceOffsets, row + 1);
    let start = get<u32>(sourceOffsets, row);
    // The row's end counts as a separator.
    for (let block = start; block <= end; block += 64) {
      const at = source + block;
      let marks = bitsOfMarks(i8x16.eq(v128.load(at), separators), i8x16.eq(v128.load(at, 16), separators), i8x16.eq(v128.load(at, 32), separators), i8x16.eq(v128.load(at, 48), separators));
      const last = <u64>1 << <u64>(end - block);
      if (end - block < 64) marks = (marks & (last - 1)) | last;
      for (; marks != 0; marks &= marks - 1) {
        const size = block + <u32>ctz(marks) - start;
        v128.store(bytes + total, v128.load(source + start));
        v128.store(bytes + total, v128.load(source + start, 16), 16);
        if (size > 32) copyLoosely(bytes + total + 32, source + start + 32, size - 32);
        set<u32>(offsets, ++pieceCount, (total += size));
        start += size + 1;
      }
    }
    set<u32>(arrayOffsets, row + 1, pieceCount);
  }
}
