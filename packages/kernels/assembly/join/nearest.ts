// ASOF joins. The members of the groups lie end to end as in pairs.ts, and each has a u64 code that orders as its value.
import { get, set } from '../memory';

const MAX_INSERTION_SORTED: u32 = 48;

@inline
function sortByInsertion(start: u32, end: u32, codes: usize, members: usize): void {
  for (let next = start + 1; next < end; next++) {
    const code = get<u64>(codes, next);
    const member = get<u32>(members, next);
    let place = next;
    for (; place > start && get<u64>(codes, place - 1) > code; place--) {
      set<u64>(codes, place, get<u64>(codes, place - 1));
      set<u32>(members, place, get<u32>(members, place - 1));
    }
    set<u64>(codes, place, code);
    set<u32>(members, place, member);
  }
}

/** Sorts each small group, stably. Lists the places of the large groups that are out of order, and gives their count. @kernel */
export function sortSmallGroups(starts: usize, groupCount: usize, codes: usize, members: usize, places: usize): i32 {
  let found: usize = 0;
  for (let group: usize = 0; group < groupCount; group++) {
    const start = get<u32>(starts, group);
    const end = get<u32>(starts, group + 1);
    if (end - start <= MAX_INSERTION_SORTED) {
      sortByInsertion(start, end, codes, members);
      continue;
    }
    let next = start + 1;
    while (next < end && get<u64>(codes, next - 1) <= get<u64>(codes, next)) next++;
    if (next < end) for (let place = start; place < end; place++) set<u32>(places, found++, place);
  }
  return <i32>found;
}

/** For each probe row, picks the last member of its group whose code is less than its own, or equal too, or else `none`. @kernel */
export function pickNearest(
  groups: usize,
  probeCodes: usize,
  count: usize,
  isStrict: bool,
  starts: usize,
  codes: usize,
  members: usize,
  none: u32,
  picks: usize,
): void {
  for (let row: usize = 0; row < count; row++) {
    const entry = starts + get<u32>(groups, row) * 4;
    const code = get<u64>(probeCodes, row);
    const bound = code - <u64>isStrict;
    let place = load<u32>(entry);
    let size = load<u32>(entry, 4) - place;
    const canMatch = size > 0 && bound <= code && get<u64>(codes, place) <= bound;
    for (; size > 1; size -= size >> 1) place += select<u32>(size >> 1, 0, get<u64>(codes, place + (size >> 1)) <= bound);
    set<u32>(picks, row, canMatch ? get<u32>(members, place) : none);
  }
}
