// The common encodings of Parquet pages, and the levels that say where values are null and where lists begin.
import { copyLoosely, get, set } from '../memory';

/** Unpacks `count` values of up to 32 bits, lowest bit first. @kernel T=u8,u32 */
export function unpackParquetBits<T>(source: usize, bitWidth: u32, count: usize, target: usize): void {
  const mask = (<u64>1 << bitWidth) - 1;
  let bit: u64 = 0;
  for (let index: usize = 0; index < count; index++, bit += bitWidth) {
    set<T>(target, index, <T>((load<u64>(source + <usize>(bit >> 3)) >> (bit & 7)) & mask));
  }
}

/**
 * Decodes runs, each a varint and then either one repeated value or groups of eight packed ones, as its lowest bit
 * says. Gives the greatest value, or -1 if the source ends early. @kernel T=u8,u32
 */
export function decodeParquetRuns<T>(source: usize, sourceBytes: usize, bitWidth: u32, count: usize, target: usize): f64 {
  const end = source + sourceBytes;
  for (let done: usize = 0; done < count; ) {
    let header: u64 = 0;
    for (let shift: u64 = 0, byte: u64 = 0x80; byte >= 0x80; shift += 7) {
      if (source >= end || shift > 28) return -1;
      byte = <u64>load<u8>(source++);
      header |= (byte & 0x7f) << shift;
    }
    const isPacked = (header & 1) != 0;
    const length = <usize>min(isPacked ? (header >> 1) * 8 : header >> 1, <u64>(count - done));
    const sizeBytes = ((isPacked ? <u64>length : 1) * bitWidth + 7) >> 3;
    if (sizeBytes > <u64>(end - source)) return -1;
    if (isPacked) unpackParquetBits<T>(source, bitWidth, length, target + done * sizeof<T>());
    else {
      const value = <T>(load<u64>(source) & ((<u64>1 << bitWidth) - 1));
      if (sizeof<T>() == 1) memory.fill(target + done, <u8>value, length);
      else for (let index = done; index < done + length; index++) set<T>(target, index, value);
    }
    source += <usize>sizeBytes;
    done += length;
  }
  let greatest: u32 = 0;
  for (let index: usize = 0; index < count; index++) greatest = max(greatest, <u32>get<T>(target, index));
  return <f64>greatest;
}

/** Reads strings that each follow a u32 length. Gives their total size, or -1 if the source ends early. @kernel */
export function decodeParquetStrings(source: usize, sourceBytes: usize, count: usize, offsets: usize, bytes: usize): i32 {
  const end = source + sourceBytes;
  let total: usize = 0;
  set<u32>(offsets, 0, 0);
  for (let index: usize = 0; index < count; index++) {
    const size = <usize>load<u32>(source);
    if (end - source < 4 || size > end - source - 4) return -1;
    copyLoosely(bytes + total, source + 4, size);
    source += 4 + size;
    total += size;
    set<usize>(offsets, index + 1, total);
  }
  return <i32>total;
}

/**
 * Turns big-endian signed integers into little-endian ones of `width` bytes. Each has `size` bytes, unless there are
 * `offsets`. Gives false if one does not fit. @kernel
 */
export function reverseIntegers(source: usize, offsets: usize, size: usize, count: usize, width: usize, target: usize): bool {
  for (let index: usize = 0; index < count; index++, source += size, target += width) {
    if (offsets) size = get<usize>(offsets, index + 1) - get<usize>(offsets, index);
    if (size == 8 && width == 8) {
      store<u64>(target, bswap<u64>(load<u64>(source)));
      continue;
    }
    const sign: i8 = size > 0 ? load<i8>(source) >> 7 : 0;
    for (let byte: usize = 0; byte < width; byte++) store<i8>(target + byte, byte < size ? load<i8>(source + size - 1 - byte) : sign);
    for (let byte = width; byte < size; byte++) if (load<i8>(source + size - 1 - byte) != sign) return false;
    if (load<i8>(target + width - 1) >> 7 != sign) return false;
  }
  return true;
}

/** Whether an entry of the levels starts an item of the list with these levels. With zeros, it asks about a row. */
@inline
function startsItem(repetitions: usize, definitions: usize, entry: usize, repetition: u32, definition: u32): bool {
  return (repetitions == 0 || <u32>load<u8>(repetitions + entry) <= repetition) && <u32>load<u8>(definitions + entry) >= definition;
}

/** For each item of the outer list, writes 1 if it is not defined as far as `definition`. Gives their count. @kernel */
export function levelsToNulls(
  repetitions: usize,
  definitions: usize,
  count: usize,
  outerRepetition: u32,
  outerDefinition: u32,
  definition: u32,
  nulls: usize,
): i32 {
  let itemCount: usize = 0;
  for (let entry: usize = 0; entry < count; entry++) {
    store<u8>(nulls + itemCount, <u8>(<u32>load<u8>(definitions + entry) < definition));
    itemCount += <usize>startsItem(repetitions, definitions, entry, outerRepetition, outerDefinition);
  }
  return <i32>itemCount;
}

/** For each item of the outer list, writes where its inner list begins, and then the total. Gives their count. @kernel */
export function levelsToOffsets(
  repetitions: usize,
  definitions: usize,
  count: usize,
  outerRepetition: u32,
  outerDefinition: u32,
  definition: u32,
  offsets: usize,
): i32 {
  let outerCount: usize = 0;
  let innerCount: u32 = 0;
  for (let entry: usize = 0; entry < count; entry++) {
    set<u32>(offsets, outerCount, innerCount);
    outerCount += <usize>startsItem(repetitions, definitions, entry, outerRepetition, outerDefinition);
    innerCount += <u32>startsItem(repetitions, definitions, entry, outerRepetition + 1, definition);
  }
  set<u32>(offsets, outerCount, innerCount);
  return <i32>outerCount;
}

/** Numbers the rows that are not NULL from 0, and gives the others `substitute`. @kernel */
export function numberPresentRows(nulls: usize, count: usize, substitute: u32, target: usize): void {
  let next: u32 = 0;
  for (let row: usize = 0; row < count; row++) {
    const isNull = <u32>load<u8>(nulls + row);
    set<u32>(target, row, select<u32>(substitute, next, isNull));
    next += 1 - isNull;
  }
}
