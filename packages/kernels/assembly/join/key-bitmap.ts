// A set of integers as a bitmap: bit n stands for `least + n`. Of its `size` bits and one more, that last is never set,
// and stands for every key outside the range. A signed key is read as unsigned, as the difference wraps either way.
import { get, set } from '../memory';

@inline
function bitOf<T>(key: T, least: u64, size: u32): u32 {
  const distance = <u64>(<T>(key - <T>least));
  return <u32>select<u64>(distance, size, distance < <u64>size);
}

/** Sets the bit of each key, in a bitmap that starts as zeros. @kernel T=unsigned */
export function setKeyBits<T>(keys: usize, count: usize, least: u64, bitmap: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const bit = <u32>(<T>(get<T>(keys, row) - <T>least));
    set<u32>(bitmap, bit >> 5, get<u32>(bitmap, bit >> 5) | (1 << bit));
  }
}

/** Lists the rows whose keys are in the set, and gives their count. @kernel T=unsigned */
export function rowsInKeyBitmap<T>(keys: usize, count: usize, least: u64, size: u32, bitmap: usize, rows: usize): i32 {
  let found: usize = 0;
  for (let row: usize = 0; row < count; row++) {
    const bit = bitOf<T>(get<T>(keys, row), least, size);
    set<u32>(rows, found, <u32>row);
    found += (get<u32>(bitmap, bit >> 5) >> bit) & 1;
  }
  return <i32>found;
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
