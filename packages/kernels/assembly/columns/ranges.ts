// Finds between which of some bounds each row lies. The bounds ascend, and follow the rows in the keys' levels.
// One word of each row mostly decides, and a search by it alone has no branch to mispredict.
import { get, orderOfBytes, set } from '../memory';
import { precedes } from './merge-runs';
import { Level } from './sort-level';

/** A word for each string that never falls as they rise: its eight bytes after the prefix that all the bounds share. */
function fillStringWords(level: Level, count: usize, end: usize, words: usize): void {
  const first = level.data + get<u32>(level.offsets, count);
  const last = level.data + get<u32>(level.offsets, end - 1);
  const shortest = min(level.data + get<u32>(level.offsets, count + 1) - first, level.data + get<u32>(level.offsets, end) - last);
  let shared: usize = 0;
  while (shared < shortest && load<u8>(first + shared) == load<u8>(last + shared)) shared++;
  const flip: u64 = level.descending ? u64.MAX_VALUE : 0;
  for (let row: usize = 0; row < end; row++) {
    const start = level.data + get<u32>(level.offsets, row);
    const size = level.data + get<u32>(level.offsets, row + 1) - start;
    const order = shared == 0 ? 0 : orderOfBytes(start, min(size, shared), first, shared);
    let word: u64 = order > 0 ? u64.MAX_VALUE : 0;
    if (order == 0) {
      word = bswap<u64>(load<u64>(start + shared));
      if (size - shared < 8) word &= ~(u64.MAX_VALUE >> (<u64>(size - shared) * 8));
    }
    set<u64>(words, row, word ^ flip);
  }
}

@inline
function stepPast(bounds: usize, place: usize, half: usize, word: u64): usize {
  return place + (half & (0 - <usize>(get<u64>(bounds, place + half - 1) < word)));
}

/** Writes how many bounds have a lesser word. Four searches go side by side, as each step waits for the one before. */
function countLesser(words: usize, count: usize, boundCount: usize, places: usize): void {
  const bounds = words + count * 8;
  for (let row: usize = 0; row < count; row += 4) {
    const word0 = get<u64>(words, row);
    const word1 = get<u64>(words, row + 1);
    const word2 = get<u64>(words, row + 2);
    const word3 = get<u64>(words, row + 3);
    let place0: usize = 0;
    let place1: usize = 0;
    let place2: usize = 0;
    let place3: usize = 0;
    for (let size = boundCount + 1; size > 1; size -= size >> 1) {
      place0 = stepPast(bounds, place0, size >> 1, word0);
      place1 = stepPast(bounds, place1, size >> 1, word1);
      place2 = stepPast(bounds, place2, size >> 1, word2);
      place3 = stepPast(bounds, place3, size >> 1, word3);
    }
    set<u32>(places, row, <u32>place0);
    set<u32>(places, row + 1, <u32>place1);
    set<u32>(places, row + 2, <u32>place2);
    set<u32>(places, row + 3, <u32>place3);
  }
}

/**
 * Writes for each row twice the number of bounds that it follows, plus one if it equals the next. `spare` has a u64 for
 * each row and bound if the first level is of strings. @kernel
 */
export function rangesOfRows(levels: usize, levelCount: usize, count: usize, boundCount: usize, spare: usize, ranges: usize): void {
  const levelsEnd = levels + levelCount * offsetof<Level>();
  const first = changetype<Level>(levels);
  const end = count + boundCount;
  if (first.offsets != 0) fillStringWords(first, count, end, spare);
  const words = first.offsets != 0 ? spare : first.data;
  const isWordAll = levelCount == 1 && first.offsets == 0;
  countLesser(words, count, boundCount, ranges);
  for (let row: usize = 0; row < count; row++) {
    const word = get<u64>(words, row);
    let bound = count + get<u32>(ranges, row);
    let isEqual = <u32>(bound < end) & <u32>(get<u64>(words, bound) == word);
    if (!isWordAll && isEqual) {
      let last = bound + 1;
      if (last < end && get<u64>(words, last) == word) last = end;
      while (bound < last) {
        const middle = (bound + last) >> 1;
        if (precedes(levels, levelsEnd, middle, row, false)) bound = middle + 1;
        else last = middle;
      }
      isEqual = <u32>(bound < end && !precedes(levels, levelsEnd, row, bound, false));
    }
    set<u32>(ranges, row, <u32>(bound - count) * 2 + isEqual);
  }
}
