// A stable merge of sorted runs of row numbers, two at a time. Parts seldom interleave row by row, so a run that keeps
// winning is searched by galloping, in steps that double, and copied in one piece.
import { copyExactly, get, orderOfBytes } from '../memory';
import { Level } from './sort-level';

const SINGLE_STEPS: usize = 6;

/** Whether row `first` sorts before row `second`, or else `onTie` if their keys are equal. */
@inline
export function precedes(levels: usize, levelsEnd: usize, first: usize, second: usize, onTie: bool): bool {
  for (let at = levels; at < levelsEnd; at += offsetof<Level>()) {
    const level = changetype<Level>(at);
    if (level.offsets == 0) {
      const firstWord = get<u64>(level.data, first);
      const secondWord = get<u64>(level.data, second);
      if (firstWord != secondWord) return firstWord < secondWord;
    } else {
      const order = orderOfStrings(level, first, second);
      if (order != 0) return (order < 0) != (level.descending != 0);
    }
  }
  return onTie;
}

@inline
function orderOfStrings(level: Level, first: usize, second: usize): i32 {
  const firstStart = get<u32>(level.offsets, first);
  const secondStart = get<u32>(level.offsets, second);
  const firstSize = get<u32>(level.offsets, first + 1) - firstStart;
  const secondSize = get<u32>(level.offsets, second + 1) - secondStart;
  return orderOfBytes(level.data + firstStart, firstSize, level.data + secondStart, secondSize);
}

/** `precedes` with `onTie`, for two levels of words, which may be the same. Which level decides is hard to predict, so it has no branch. */
@inline
function precedesByWords(high: usize, low: usize, first: usize, second: usize): bool {
  const firstHigh = get<u64>(high, first);
  const secondHigh = get<u64>(high, second);
  return <bool>(<u32>(firstHigh < secondHigh) | (<u32>(firstHigh == secondHigh) & <u32>(get<u64>(low, first) <= get<u64>(low, second))));
}

/** The words of the last level if there are one or two and both hold words, and otherwise 0. */
@inline
function lowWordsOf(levels: usize, levelsEnd: usize): usize {
  const last = changetype<Level>(levelsEnd - offsetof<Level>());
  const isFew = levelsEnd - levels <= 2 * offsetof<Level>();
  return isFew && changetype<Level>(levels).offsets == 0 && last.offsets == 0 ? last.data : 0;
}

/** How many of `count` rows precede `rival`. */
function countPreceding(levels: usize, levelsEnd: usize, rows: usize, count: usize, rival: usize, onTie: bool): usize {
  let known: usize = 0;
  let step: usize = 1;
  while (known + step <= count && precedes(levels, levelsEnd, get<u32>(rows, known + step - 1), rival, onTie)) {
    known += step;
    step *= 2;
  }
  while ((step >>= 1) > 0) {
    if (known + step <= count && precedes(levels, levelsEnd, get<u32>(rows, known + step - 1), rival, onTie)) known += step;
  }
  return known;
}

/** Merges the rows from `left` up to `middle` with those from there up to `end`. All three are addresses. */
function mergeTwo(levels: usize, levelsEnd: usize, left: usize, middle: usize, end: usize, target: usize): void {
  const high = changetype<Level>(levels).data;
  const low = lowWordsOf(levels, levelsEnd);
  let right = middle;
  while (left < middle && right < end) {
    const leftBefore = left;
    const rightBefore = right;
    for (let step: usize = 0; step < SINGLE_STEPS && left < middle && right < end; step++, target += 4) {
      const leftRow = load<u32>(left);
      const rightRow = load<u32>(right);
      const takesLeft = low ? precedesByWords(high, low, leftRow, rightRow) : precedes(levels, levelsEnd, leftRow, rightRow, true);
      store<u32>(target, select<u32>(leftRow, rightRow, takesLeft));
      left += <usize>takesLeft * 4;
      right += <usize>!takesLeft * 4;
    }
    const isLeftAhead = right == rightBefore;
    if (!isLeftAhead && left != leftBefore) continue;
    const winner = isLeftAhead ? left : right;
    const remaining = ((isLeftAhead ? middle : end) - winner) / 4;
    const size = countPreceding(levels, levelsEnd, winner, remaining, load<u32>(isLeftAhead ? right : left), isLeftAhead) * 4;
    copyExactly(target, winner, size);
    target += size;
    if (isLeftAhead) left += size;
    else right += size;
  }
  copyExactly(target, left, middle - left);
  copyExactly(target + middle - left, right, end - right);
}

/** Sorts `rows`, given that each run is sorted. `starts` has `runCount + 1` places, and `spare` 4 bytes a row. @kernel */
export function mergeRunsByLevels(levels: usize, levelCount: usize, rows: usize, starts: usize, runCount: usize, spare: usize): void {
  const levelsEnd = levels + levelCount * offsetof<Level>();
  let source = rows;
  for (let width: usize = 1; width < runCount; width *= 2) {
    const target = source == rows ? spare : rows;
    for (let run: usize = 0; run < runCount; run += width * 2) {
      const start = get<u32>(starts, run) * 4;
      const middle = get<u32>(starts, min(run + width, runCount)) * 4;
      const end = get<u32>(starts, min(run + width * 2, runCount)) * 4;
      mergeTwo(levels, levelsEnd, source + start, source + middle, source + end, target + start);
    }
    source = target;
  }
  if (source != rows) memory.copy(rows, spare, get<u32>(starts, runCount) * 4);
}

/** The first row from `start` on that sorts before the one ahead of it, or `count` if none does. @kernel */
export function firstDescent(levels: usize, levelCount: usize, start: usize, count: usize): usize {
  const levelsEnd = levels + levelCount * offsetof<Level>();
  const first = changetype<Level>(levels);
  const low = lowWordsOf(levels, levelsEnd);
  let row = start;
  if (levelCount == 1 && first.offsets == 0) {
    const words = first.data;
    while (row < count && get<u64>(words, row - 1) <= get<u64>(words, row)) row++;
  } else if (low) {
    const high = first.data;
    while (row < count && precedesByWords(high, low, row - 1, row)) row++;
  } else {
    while (row < count && precedes(levels, levelsEnd, row - 1, row, true)) row++;
  }
  return row;
}
