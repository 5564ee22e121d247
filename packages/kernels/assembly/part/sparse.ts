// The index of a sparse column is varints. Before each stored value comes the number of defaults skipped, and each
// granule ends with its number of trailing defaults plus 2^62.
import { copyExactly, get, set } from '../memory';

const END_OF_GRANULE: u64 = <u64>1 << 62;

@inline function writeVarint(output: usize, value: u64): usize {
  for (; value >= 0x80; value >>= 7) store<u8>(output++, <u8>(value | 0x80));
  store<u8>(output, <u8>value);
  return output + 1;
}

/** Writes the index of one granule whose values are at `rows`, and gives its size. @kernel */
export function writeSparseIndex(rows: usize, valueCount: usize, rowCount: u32, target: usize): usize {
  let output = target;
  let nextRow: u32 = 0;
  for (let index: usize = 0; index < valueCount; index++) {
    output = writeVarint(output, <u64>(get<u32>(rows, index) - nextRow));
    nextRow = get<u32>(rows, index) + 1;
  }
  return writeVarint(output, <u64>(rowCount - nextRow) | END_OF_GRANULE) - target;
}

/**
 * Lists the rows that have values, in granules of `rowCount` rows in all. Writes two u32 to `outcome`: the number of
 * values, and of bytes read. Gives 0 if no granule ends at that row, otherwise 1. @kernel
 */
export function readSparseIndex(source: usize, sourceBytes: usize, rowCount: u32, rows: usize, outcome: usize): i32 {
  let input = source;
  let row: u64 = 0;
  let valueCount: usize = 0;
  while (true) {
    // Most gaps take one byte.
    for (; input < source + sourceBytes; input++) {
      const gap = <u64>load<u8>(input);
      if (gap >= 0x80 || row + gap >= <u64>rowCount) break;
      set<u32>(rows, valueCount++, <u32>(row + gap));
      row += gap + 1;
    }
    let entry: u64 = 0;
    for (let shift: u64 = 0; ; shift += 7) {
      if (input >= source + sourceBytes || shift > 56) return 0;
      const byte = <u64>load<u8>(input++);
      entry |= (byte & 0x7f) << shift;
      if (byte < 0x80) break;
    }
    row += entry & ~END_OF_GRANULE;
    if (entry & END_OF_GRANULE && row === <u64>rowCount) break;
    if (row >= <u64>rowCount) return 0;
    if (!(entry & END_OF_GRANULE)) set<u32>(rows, valueCount++, <u32>(row++));
  }
  set<u32>(outcome, 0, <u32>valueCount);
  set<u32>(outcome, 1, <u32>(input - source));
  return 1;
}

/** Writes the offsets of `rowCount` strings that are empty, except for those given, which go to `rows`. @kernel */
export function spreadOffsets(offsets: usize, rows: usize, valueCount: usize, rowCount: usize, target: usize): void {
  let filled: usize = 0;
  for (let index: usize = 0; index <= valueCount; index++) {
    const last = index < valueCount ? <usize>get<u32>(rows, index) : rowCount;
    const offset = v128.load32_splat(offsets + index * 4);
    for (; filled <= last; filled += 4) v128.store(target + filled * 4, offset);
    filled = last + 1;
  }
}

/** `target[rows[i]] = source[i]`, for values of any width. @kernel */
export function spreadValues(source: usize, width: usize, rows: usize, count: usize, target: usize): void {
  for (let index: usize = 0; index < count; index++) {
    copyExactly(target + <usize>get<u32>(rows, index) * width, source + index * width, width);
  }
}

/** Writes 1 for each value with a byte that is not zero, and 0 for the rest. @kernel */
export function maskOfNonZeroWide(source: usize, width: usize, count: usize, target: usize): void {
  for (let index: usize = 0; index < count; index++, source += width) {
    let offset: usize = 0;
    while (offset < width && load<u8>(source + offset) === 0) offset++;
    store<u8>(target + index, <u8>(offset < width));
  }
}
