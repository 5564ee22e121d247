// Pairs of a probe row and a build row. Each probe row has a group, whose build rows are `members[starts[group]]` up to
// the next start, in ascending order. All numbers are u32.
import { appendRows } from '../columns/rows';
import { get, set } from '../memory';

/**
 * Lists at most `maxCount` pairs for the probe rows in `rows`, and gives their count. Of each group it passes over
 * `skipped` members and takes up to `taken`. `cursor` holds a place in `rows` and how many pairs that row has given,
 * from which the next call goes on. @kernel
 */
export function listPairs(
  groups: usize,
  rows: usize,
  count: usize,
  starts: usize,
  members: usize,
  skipped: u32,
  taken: u32,
  cursor: usize,
  maxCount: u32,
  probeRows: usize,
  buildRows: usize,
): i32 {
  let index = <usize>load<u32>(cursor);
  let given = load<u32>(cursor, 4);
  let found: u32 = 0;
  for (; index < count; index++, given = 0) {
    const row = get<u32>(rows, index);
    const entry = starts + get<u32>(groups, row) * 4;
    const start = load<u32>(entry) + skipped;
    const left = min(load<u32>(entry, 4) - start, taken) - given;
    const size = min(left, maxCount - found);
    const source = members + (start + given) * 4;
    let offset: u32 = 0;
    do {
      v128.store(probeRows + (found + offset) * 4, i32x4.splat(row));
      v128.store(buildRows + (found + offset) * 4, v128.load(source + offset * 4));
      offset += 4;
    } while (offset < size);
    found += size;
    given += size;
    if (size < left) break;
  }
  store<u32>(cursor, <u32>index);
  store<u32>(cursor, given, 4);
  return found;
}

/**
 * As `listPairs` for every probe row, but only with build rows that have no mark. It takes the marked ones out of
 * their groups, which end at `ends[group]`. The cursor's second number is how many members the row has still to visit,
 * or 0 for all. @kernel
 */
export function listUnmarkedPairs(
  groups: usize,
  count: usize,
  starts: usize,
  ends: usize,
  members: usize,
  marks: usize,
  cursor: usize,
  maxCount: u32,
  probeRows: usize,
  buildRows: usize,
): i32 {
  let row = <usize>load<u32>(cursor);
  let left = load<u32>(cursor, 4);
  let found: u32 = 0;
  for (; row < count; row++) {
    const group = get<u32>(groups, row);
    const start = get<u32>(starts, group);
    let end = get<u32>(ends, group);
    if (left == 0) left = end - start;
    for (; left > 0 && found < maxCount; left--) {
      const member = get<u32>(members, start + left - 1);
      if (load<u8>(marks + member)) {
        set<u32>(members, start + left - 1, get<u32>(members, --end));
        continue;
      }
      set<u32>(probeRows, found, <u32>row);
      set<u32>(buildRows, found++, member);
    }
    set<u32>(ends, group, end);
    if (left > 0) break;
  }
  store<u32>(cursor, <u32>row);
  store<u32>(cursor, left, 4);
  return found;
}

/** Lowers each probe row's pick to the first build row that it is paired with. @kernel */
export function pickFirstPairs(probeRows: usize, buildRows: usize, count: usize, picks: usize): void {
  for (let pair: usize = 0; pair < count; pair++) {
    const row = get<u32>(probeRows, pair);
    set<u32>(picks, row, min(get<u32>(picks, row), get<u32>(buildRows, pair)));
  }
}

/** Keeps in `rows` those whose pick is still `none` and whose group has over `tried` members. Gives their count. @kernel */
export function keepUnsettledRows(rows: usize, count: usize, picks: usize, none: u32, groups: usize, starts: usize, tried: u32): i32 {
  let kept: usize = 0;
  for (let index: usize = 0; index < count; index++) {
    const row = get<u32>(rows, index);
    const entry = starts + get<u32>(groups, row) * 4;
    set<u32>(rows, kept, row);
    kept += <usize>(get<u32>(picks, row) == none) & <usize>(load<u32>(entry, 4) - load<u32>(entry) > tried);
  }
  return <i32>kept;
}

/**
 * Copies pairs, which are in the order of their probe rows, and puts among them a pair with `none` for each row that
 * has no other, from the row at `nextRow` up to `endRow`. It moves `nextRow` on, and gives the new count. @kernel
 */
export function addUnmatchedPairs(
  probeRows: usize,
  buildRows: usize,
  count: usize,
  nextRow: usize,
  endRow: u32,
  none: u32,
  probeTarget: usize,
  buildTarget: usize,
): i32 {
  let next = load<u32>(nextRow);
  let total: usize = 0;
  for (let pair: usize = 0; ; pair++) {
    const row = pair < count ? get<u32>(probeRows, pair) : endRow;
    for (; next < row; next++, total++) {
      set<u32>(probeTarget, total, next);
      set<u32>(buildTarget, total, none);
    }
    if (pair == count) break;
    set<u32>(probeTarget, total, row);
    set<u32>(buildTarget, total++, get<u32>(buildRows, pair));
    next = row + 1;
  }
  store<u32>(nextRow, next);
  return <i32>total;
}

/** Lists the places of the numbers that are not `value` (or, with `invert`, are), and gives their count. @kernel */
export function placesOfOthers(numbers: usize, count: usize, value: u32, invert: bool, places: usize): i32 {
  const values = i32x4.splat(value);
  const flip = invert ? 0 : 0xff;
  let next = places;
  for (let place: usize = 0; place < count; place += 8) {
    const at = numbers + place * 4;
    const equal = i16x8.bitmask(i16x8.narrow_i32x4_s(i32x4.eq(v128.load(at), values), i32x4.eq(v128.load(at, 16), values)));
    next = appendRows(next, place, (equal ^ flip) & ((1 << <i32>min<usize>(count - place, 8)) - 1));
  }
  return <i32>((next - places) >> 2);
}

/** Whether the numbers are 0, 1, 2 and so on. @kernel */
export function isSequence(numbers: usize, count: usize): bool {
  for (let place: usize = 0; place < count; place++) if (get<u32>(numbers, place) != place) return false;
  return true;
}

/** Writes the first row of each group that has one. @kernel */
export function firstRowOfEachGroup(groups: usize, count: usize, firstRows: usize): void {
  for (let row = count; row-- > 0; ) set<u32>(firstRows, get<u32>(groups, row), <u32>row);
}

/** Sets the byte of each listed row to 1. @kernel */
export function markRows(rows: usize, count: usize, marks: usize): void {
  for (let index: usize = 0; index < count; index++) store<u8>(marks + get<u32>(rows, index), 1);
}

/** Adds the marks of `source` to those of `target`. @kernel */
export function addMarks(source: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row += 16) v128.store(target + row, v128.or(v128.load(target + row), v128.load(source + row)));
}

/** Lists the places of the rows that have no mark yet, marks each as it goes, and gives their count. @kernel */
export function placesOfNewRows(rows: usize, count: usize, marks: usize, places: usize): i32 {
  let found: usize = 0;
  for (let place: usize = 0; place < count; place++) {
    const mark = marks + get<u32>(rows, place);
    set<u32>(places, found, <u32>place);
    found += load<u8>(mark) ^ 1;
    store<u8>(mark, 1);
  }
  return <i32>found;
}
