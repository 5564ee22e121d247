// Marks the first few rows of each group, in the order of some keys, without sorting the rest.
import { get, set } from '../memory';
import { precedes } from './merge-runs';
import { Level } from './sort-level';

/** Restores a max-heap of row numbers, in which ties go by the row's number, from `place` down. */
@inline
function siftDown(levels: usize, levelsEnd: usize, heap: usize, size: usize, place: usize): void {
  const row = get<u32>(heap, place);
  for (let child = place * 2 + 1; child < size; child = place * 2 + 1) {
    let later = get<u32>(heap, child);
    if (child + 1 < size) {
      const sibling = get<u32>(heap, child + 1);
      if (precedes(levels, levelsEnd, later, sibling, later < sibling)) {
        later = sibling;
        child++;
      }
    }
    if (precedes(levels, levelsEnd, later, row, later < row)) break;
    set<u32>(heap, place, later);
    place = child;
  }
  set<u32>(heap, place, row);
}

/**
 * `rows` has each group's rows in turn, ascending, from `starts[group]` on, and is left in another order. Sets the byte
 * of the zeroed `mask` for the first `limit` of each, and with `keepsTies` for those level with the last. @kernel
 */
export function markBestOfGroups(
  levels: usize,
  levelCount: usize,
  rows: usize,
  starts: usize,
  groupCount: usize,
  limit: usize,
  keepsTies: bool,
  mask: usize,
): void {
  const levelsEnd = levels + levelCount * offsetof<Level>();
  for (let group: usize = 0; group < groupCount; group++) {
    const heap = rows + get<u32>(starts, group) * 4;
    const count = <usize>(get<u32>(starts, group + 1) - get<u32>(starts, group));
    if (count > limit) {
      for (let place = limit >> 1; place > 0; place--) siftDown(levels, levelsEnd, heap, limit, place - 1);
      for (let place = limit; place < count; place++) {
        const row = get<u32>(heap, place);
        const last = get<u32>(heap, 0);
        if (!precedes(levels, levelsEnd, row, last, false)) continue;
        set<u32>(heap, place, last);
        set<u32>(heap, 0, row);
        siftDown(levels, levelsEnd, heap, limit, 0);
      }
      for (let place = limit; keepsTies && place < count; place++) {
        const row = get<u32>(heap, place);
        store<u8>(mask + row, <u8>precedes(levels, levelsEnd, row, get<u32>(heap, 0), true));
      }
    }
    for (let place: usize = 0; place < min(count, limit); place++) store<u8>(mask + get<u32>(heap, place), 1);
  }
}

/** `markBestOfGroups` for one row of each. Groups are numbered as they first appear. `best` has a u32 for each. @kernel */
export function markFirstOfGroups(levels: usize, levelCount: usize, groups: usize, count: u32, best: usize, mask: usize): void {
  const levelsEnd = levels + levelCount * offsetof<Level>();
  let groupCount: u32 = 0;
  for (let row: u32 = 0; row < count; row++) {
    const group = get<u32>(groups, row);
    const isNew = group == groupCount;
    groupCount += <u32>isNew;
    if (isNew || precedes(levels, levelsEnd, row, get<u32>(best, group), false)) set<u32>(best, group, row);
  }
  for (let group: u32 = 0; group < groupCount; group++) store<u8>(mask + get<u32>(best, group), 1);
}

/**
 * Narrows each span that is not empty to its first row in the order of the keys. Neither their starts nor their ends may
 * fall. `queue` has a u32 for each row, and holds those that may yet be the first of a span. @kernel
 */
export function narrowSpansToBest(levels: usize, levelCount: usize, starts: usize, ends: usize, spanCount: usize, queue: usize): void {
  const levelsEnd = levels + levelCount * offsetof<Level>();
  for (let span: usize = 0, head: usize = 0, tail: usize = 0, next: u32 = 0; span < spanCount; span++) {
    const start = get<u32>(starts, span);
    const end = get<u32>(ends, span);
    if (start == end) continue;
    for (; next < end; next++) {
      while (tail > head && precedes(levels, levelsEnd, next, get<u32>(queue, tail - 1), false)) tail--;
      set<u32>(queue, tail++, next);
    }
    while (get<u32>(queue, head) < start) head++;
    set<u32>(starts, span, get<u32>(queue, head));
    set<u32>(ends, span, get<u32>(queue, head) + 1);
  }
}
