// A set of integers as a bitmap: bit n stands for `least + n`. Of its `size` bits and one more, that last is never set,
// and stands for every key outside the range. A signed key is read as unsigned, as the difference wraps either way.
import { loadAsU32 } from '../columns/key-packing';
import { appendRows } from '../columns/rows';
import { get, set } from '../memory';

const CHUNK_ROWS: usize = 512;
const CHUNK_BITS = memory.data(512 * 4 + 32, 16);
const CHUNK_MEMBERS = memory.data(512 / 8);

/** Sets the bit of each key, in a bitmap that starts as zeros. @kernel T=unsigned */
export function setKeyBits<T>(keys: usize, count: usize, least: u64, bitmap: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const bit = <u32>(<T>(get<T>(keys, row) - <T>least));
    set<u32>(bitmap, bit >> 5, get<u32>(bitmap, bit >> 5) | (1 << bit));
  }
}

/** The bits that stand for four keys. */
@inline
function fourBits<T>(keys: usize, least: u64, sizes: v128): v128 {
  if (sizeof<T>() < 8) {
    const widthMask = i32x4.splat(<i32>(<u32>-1 >> (32 - 8 * <u32>sizeof<T>())));
    return i32x4.min_u(v128.and(i32x4.sub(loadAsU32<T>(keys), i32x4.splat(<i32>least)), widthMask), sizes);
  }
  const first = i64x2.sub(v128.load(keys), i64x2.splat(least));
  const second = i64x2.sub(v128.load(keys, 16), i64x2.splat(least));
  const areFar = i32x4.ne(i32x4.shuffle(first, second, 1, 3, 5, 7), i32x4.splat(0));
  return i32x4.min_u(v128.or(i32x4.shuffle(first, second, 0, 2, 4, 6), areFar), sizes);
}

/** Writes the bit of each key, as a u32. @kernel T=unsigned */
export function bitsOfKeys<T>(keys: usize, count: usize, least: u64, size: u32, bits: usize): void {
  for (let row: usize = 0; row < count; row += 4) v128.store(bits + row * 4, fourBits<T>(keys + row * sizeof<T>(), least, i32x4.splat(size)));
}

/** The bitmap's bit for one of the chunk's rows, moved up by `place`. */
@inline
function memberAt(bitmap: usize, bits: usize, place: u32): i32 {
  const bit = load<u32>(bits + place * 4);
  return <i32>(((get<u32>(bitmap, bit >> 5) >> bit) & 1) << place);
}

/** Lists the rows whose keys are in the set, and gives their count. Only fetching the bits is not SIMD. @kernel T=unsigned */
export function rowsInKeyBitmap<T>(keys: usize, count: usize, least: u64, size: u32, bitmap: usize, rows: usize): i32 {
  let next = rows;
  for (let first: usize = 0; first < count; first += CHUNK_ROWS) {
    const chunkRows = min(count - first, CHUNK_ROWS);
    bitsOfKeys<T>(keys + first * sizeof<T>(), chunkRows, least, size, CHUNK_BITS);
    // The rows past the end are outside the range.
    v128.store(CHUNK_BITS + chunkRows * 4, i32x4.splat(size));
    v128.store(CHUNK_BITS + chunkRows * 4, i32x4.splat(size), 16);
    for (let row: usize = 0; row < chunkRows; row += 8) {
      const bits = CHUNK_BITS + row * 4;
      const low = memberAt(bitmap, bits, 0) | memberAt(bitmap, bits, 1) | memberAt(bitmap, bits, 2) | memberAt(bitmap, bits, 3);
      const high = memberAt(bitmap, bits, 4) | memberAt(bitmap, bits, 5) | memberAt(bitmap, bits, 6) | memberAt(bitmap, bits, 7);
      store<u8>(CHUNK_MEMBERS + (row >> 3), <u8>(low | high));
    }
    for (let row: usize = 0; row < chunkRows; row += 8) next = appendRows(next, first + row, load<u8>(CHUNK_MEMBERS + (row >> 3)));
  }
  return <i32>((next - rows) >> 2);
}

/** Writes for each u64 word how many bits are set before it, and gives how many are in all. @kernel */
export function rankWords(bitmap: usize, wordCount: usize, ranks: usize): i32 {
  let total: u32 = 0;
  for (let word: usize = 0; word < wordCount; word++) {
    set<u32>(ranks, word, total);
    total += <u32>popcnt(get<u64>(bitmap, word));
  }
  return total;
}

/** For each listed row, whose key is in the set, writes how many members are less than it. @kernel T=unsigned */
export function rankKeys<T>(keys: usize, rows: usize, count: usize, least: u64, bitmap: usize, ranks: usize, target: usize): void {
  for (let index: usize = 0; index < count; index++) {
    const bit = <u32>(<T>(get<T>(keys, get<u32>(rows, index)) - <T>least));
    const before = get<u64>(bitmap, bit >> 6) & ((<u64>1 << bit) - 1);
    set<u32>(target, index, get<u32>(ranks, bit >> 6) + <u32>popcnt(before));
  }
}
