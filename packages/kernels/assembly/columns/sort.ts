// A stable sort of row numbers. Rows are radix-sorted by one u64 word of their key, and each run of ties goes on to the
// next word. A level of the key is an array of words, or a string column that yields seven bytes at a time.
// The row number travels beside the word and not in it, so that a 64-bit key needs one pass.
import { get, set } from '../memory';
import { takeNext } from './buckets';
import { Level } from './sort-level';

const INSERTION_LIMIT: usize = 24;
const MAX_RADIX_BITS: u32 = 11;
/** More rows than this do not fit the cache, and are first divided by their highest digit. */
const MAX_TWO_DIGIT_ROWS: usize = 1 << 17;
/** Two digits have about this many bits more than it takes to number the rows. */
const SPARE_BITS: u32 = 5;
const STRING_STEP: u32 = 7;

// A run of rows that tie on all that comes before `depth` bytes into `level`.
@unmanaged
class Run {
  start: usize;
  count: usize;
  level: usize;
  depth: u32;
}

/** Seven bytes, high byte first, then how many of them the string has: 8 if it goes on. */
@inline
function stringWord(level: Level, row: usize, depth: u32): u64 {
  const start = get<u32>(level.offsets, row) + depth;
  const remaining = min(get<u32>(level.offsets, row + 1) - start, STRING_STEP + 1);
  const kept = ~(u64.MAX_VALUE >> (<u64>min(remaining, STRING_STEP) * 8));
  const word = (bswap<u64>(load<u64>(level.data + start)) & kept) | remaining;
  return level.descending ? ~word : word;
}

function insertionSort(words: usize, rows: usize, count: usize): void {
  for (let next: usize = 1; next < count; next++) {
    const word = get<u64>(words, next);
    if (get<u64>(words, next - 1) <= word) continue;
    const row = get<u32>(rows, next);
    let place = next;
    do {
      set<u64>(words, place, get<u64>(words, place - 1));
      set<u32>(rows, place, get<u32>(rows, place - 1));
    } while (--place > 0 && get<u64>(words, place - 1) > word);
    set<u64>(words, place, word);
    set<u32>(rows, place, row);
  }
}

/** The bits in which the words differ, or 0 if they are in order already. */
@inline
function unsortedBits(words: usize, count: usize): u64 {
  let differing: u64 = 0;
  let falls = 0;
  for (let index: usize = 1; index < count; index++) {
    differing |= get<u64>(words, index) ^ get<u64>(words, index - 1);
    falls |= <i32>(get<u64>(words, index) < get<u64>(words, index - 1));
  }
  return falls ? differing : 0;
}

/** Moves the rows into buckets by `(word >> shift) & mask`, leaving the end of each bucket in `ends`. */
@inline
function distribute(words: usize, rows: usize, count: usize, shift: u64, mask: usize, spare: usize, ends: usize): void {
  memory.fill(ends, 0, (mask + 1) * 4);
  for (let index: usize = 0; index < count; index++) {
    const entry = ends + (<usize>(get<u64>(words, index) >> shift) & mask) * 4;
    store<u32>(entry, load<u32>(entry) + 1);
  }
  for (let bucket: usize = 0, total: u32 = 0; bucket <= mask; bucket++) {
    const size = get<u32>(ends, bucket);
    set<u32>(ends, bucket, total);
    total += size;
  }
  const spareRows = spare + count * 8;
  for (let index: usize = 0; index < count; index++) {
    const word = get<u64>(words, index);
    const entry = ends + (<usize>(word >> shift) & mask) * 4;
    const place = load<u32>(entry);
    store<u32>(entry, place + 1);
    set<u64>(spare, place, word);
    set<u32>(spareRows, place, get<u32>(rows, index));
  }
  memory.copy(words, spare, count * 8);
  memory.copy(rows, spareRows, count * 4);
}

@inline
function digitOf(word: u64, least: u64, shift: u64, mask: usize): usize {
  return <usize>((word - least) >> shift) & mask;
}

function moveByDigit(words: usize, rows: usize, count: usize, least: u64, shift: u64, mask: usize, places: usize, targetWords: usize, targetRows: usize): void {
  for (let digit: usize = 0, total: u32 = 0; digit <= mask; digit++) {
    const size = get<u32>(places, digit);
    set<u32>(places, digit, total);
    total += size;
  }
  for (let index: usize = 0; index < count; index++) {
    const word = get<u64>(words, index);
    const place = takeNext(places + digitOf(word, least, shift, mask) * 4);
    set<u64>(targetWords, place, word);
    set<u32>(targetRows, place, get<u32>(rows, index));
  }
}

/** The first index from `start` on whose word is less than the one before, or `count`. */
function nextDescent(words: usize, start: usize, count: usize): usize {
  while (start < count && get<u64>(words, start) >= get<u64>(words, start - 1)) start++;
  return start;
}

/**
 * Sorts by the two highest digits of the words' range, the lower first, which has no branch to mispredict. They have
 * many more values than there are rows, so few rows are left out of order, and only their runs are sorted further.
 */
function sortByTwoDigits(words: usize, rows: usize, count: usize, differing: u64, spare: usize, counters: usize): void {
  let least = u64.MAX_VALUE;
  let greatest: u64 = 0;
  for (let index: usize = 0; index < count; index++) {
    least = min(least, get<u64>(words, index));
    greatest = max(greatest, get<u64>(words, index));
  }
  const topBits: u32 = 64 - <u32>clz(greatest - least);
  const spanBits = topBits - <u32>ctz(differing);
  const bits = min<u32>(min<u32>((32 - clz(<u32>count) + SPARE_BITS) >> 1, MAX_RADIX_BITS), (spanBits + 1) >> 1);
  const shift = <u64>(max(topBits, bits * 2) - bits * 2);
  const mask: usize = (1 << bits) - 1;
  const highCounters = counters + (mask + 1) * 4;
  memory.fill(counters, 0, (mask + 1) * 8);
  for (let index: usize = 0; index < count; index++) {
    const digits = digitOf(get<u64>(words, index), least, shift, usize.MAX_VALUE);
    takeNext(counters + (digits & mask) * 4);
    takeNext(highCounters + (digits >> bits) * 4);
  }
  moveByDigit(words, rows, count, least, shift, mask, counters, spare, spare + count * 8);
  moveByDigit(spare, spare + count * 8, count, least, shift + bits, mask, highCounters, words, rows);
  if (spanBits <= bits * 2) return;
  for (let end = nextDescent(words, 1, count); end < count; end = nextDescent(words, end, count)) {
    const digits = (get<u64>(words, end) - least) >> shift;
    let start = end - 1;
    while (start > 0 && (get<u64>(words, start - 1) - least) >> shift == digits) start--;
    while (end < count && (get<u64>(words, end) - least) >> shift == digits) end++;
    radixSort(words + start * 8, rows + start * 4, end - start, spare, counters);
  }
}

function radixSort(words: usize, rows: usize, count: usize, spare: usize, ends: usize): void {
  if (count <= INSERTION_LIMIT) return insertionSort(words, rows, count);
  const differing = unsortedBits(words, count);
  if (differing == 0) return;
  const topBits: u32 = 64 - <u32>clz(differing);
  const isOneDigit = topBits - <u32>ctz(differing) <= min<u32>(31 - clz(<u32>count), MAX_RADIX_BITS);
  if (!isOneDigit && count <= MAX_TWO_DIGIT_ROWS) return sortByTwoDigits(words, rows, count, differing, spare, ends);
  const bits = min<u32>(min<u32>(31 - clz(<u32>count), MAX_RADIX_BITS), topBits);
  const mask: usize = (1 << bits) - 1;
  distribute(words, rows, count, topBits - bits, mask, spare, ends);
  if (<u32>ctz(differing) >= topBits - bits) return;
  for (let bucket: usize = 0, start: usize = 0; bucket <= mask; bucket++) {
    const end = <usize>get<u32>(ends, bucket);
    if (end - start > 1) radixSort(words + start * 8, rows + start * 4, end - start, spare, ends + (mask + 1) * 4);
    start = end;
  }
}

@inline
function pushRun(top: usize, start: usize, count: usize, level: usize, depth: u32): usize {
  const run = changetype<Run>(top);
  run.start = start;
  run.count = count;
  run.level = level;
  run.depth = depth;
  return top + offsetof<Run>();
}

/**
 * Sorts `rows` by the levels. Working memory: `words` has 8 bytes a row, `spare` 12, `runs` 8 (and at least 16),
 * and `counters` 64 KiB. @kernel
 */
export function sortRowsByLevels(
  levels: usize,
  levelCount: usize,
  rows: usize,
  count: usize,
  words: usize,
  spare: usize,
  runs: usize,
  counters: usize,
): void {
  for (let top = pushRun(runs, 0, count, 0, 0); top > runs; ) {
    top -= offsetof<Run>();
    const run = changetype<Run>(top);
    const start = run.start;
    const size = run.count;
    const levelIndex = run.level;
    const depth = run.depth;
    const level = changetype<Level>(levels + levelIndex * offsetof<Level>());
    const runRows = rows + start * 4;
    for (let index: usize = 0; index < size; index++) {
      const row = get<u32>(runRows, index);
      set<u64>(words, index, level.offsets ? stringWord(level, row, depth) : get<u64>(level.data, row));
    }
    radixSort(words, runRows, size, spare, counters);
    const isLast = levelIndex + 1 == levelCount;
    if (isLast && level.offsets == 0) continue;
    for (let first: usize = 0, end: usize = 1; first < size; first = end++) {
      const word = get<u64>(words, first);
      while (end < size && get<u64>(words, end) == word) end++;
      if (end - first == 1) continue;
      const goesOn = level.offsets != 0 && <u32>((level.descending ? ~word : word) & 0xff) > STRING_STEP;
      if (goesOn) top = pushRun(top, start + first, end - first, levelIndex, depth + STRING_STEP);
      else if (!isLast) top = pushRun(top, start + first, end - first, levelIndex + 1, 0);
    }
  }
}
