// The least, greatest, first or last row of each group, or that of the majority.
import { get, orderOfBytes, sameBytes, set } from '../memory';
import { copyBytes, extend, Sketches, Vector } from './pool';

const NO_ROW: u32 = 0xffffffff;

/** Any number beats NaN. */
@inline
function beats<T>(value: T, holder: T, greatest: bool): bool {
  return (greatest ? value > holder : value < holder) || (isFloat<T>() && holder != holder && value == value);
}

/** Each caller passes a constant for `greatest`, so that it gets a loop of its own. */
@inline
function keepAll<T>(values: usize, groups: usize, count: usize, greatest: bool, seen: usize, kept: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const group = get<u32>(groups, row);
    const value = get<T>(values, row);
    if (load<u8>(seen + group)) {
      if (!beats<T>(value, get<T>(kept, group), greatest)) continue;
    }
    store<u8>(seen + group, 1);
    set<T>(kept, group, value);
  }
}

/** Keeps the least or greatest value of each group in `kept`. `seen` has a byte for each group. @kernel T=number */
export function keepExtremes<T>(values: usize, groups: usize, count: usize, greatest: bool, seen: usize, kept: usize): void {
  if (greatest) keepAll<T>(values, groups, count, true, seen, kept);
  else keepAll<T>(values, groups, count, false, seen, kept);
}

// The kernels below keep a u32 row number for each group in `chosen`, which starts as 2^32 - 1 throughout.
// On a tie the earlier row stays.

/** @kernel T=number */
export function chooseByNumber<T>(values: usize, groups: usize, count: usize, greatest: bool, chosen: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const group = get<u32>(groups, row);
    const holder = get<u32>(chosen, group);
    if (holder == NO_ROW || beats<T>(get<T>(values, row), get<T>(values, holder), greatest)) set<u32>(chosen, group, <u32>row);
  }
}

/** @kernel */
export function chooseByString(offsets: usize, bytes: usize, groups: usize, count: usize, greatest: bool, chosen: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const group = get<u32>(groups, row);
    const holder = get<u32>(chosen, group);
    if (holder != NO_ROW) {
      const start = get<u32>(offsets, row);
      const holderStart = get<u32>(offsets, holder);
      const holderSize = get<u32>(offsets, holder + 1) - holderStart;
      const order = orderOfBytes(bytes + start, get<u32>(offsets, row + 1) - start, bytes + holderStart, holderSize);
      if (greatest ? order <= 0 : order >= 0) continue;
    }
    set<u32>(chosen, group, <u32>row);
  }
}

/** Chooses each group's first row, or its last, in the order that `rows` lists them. @kernel */
export function chooseByPlace(rows: usize, groups: usize, count: usize, last: bool, chosen: usize): void {
  for (let place: usize = 0; place < count; place++) {
    const row = get<u32>(rows, place);
    const group = get<u32>(groups, row);
    if (last || get<u32>(chosen, group) == NO_ROW) set<u32>(chosen, group, row);
  }
}

/** Lists the chosen rows in order, gives their count, and leaves `chosen` as it started. @kernel */
export function collectChosen(groups: usize, count: usize, chosen: usize, rows: usize): i32 {
  let found = 0;
  for (let row: usize = 0; row < count; row++) {
    const group = get<u32>(groups, row);
    if (get<u32>(chosen, group) != row) continue;
    set<u32>(chosen, group, NO_ROW);
    set<u32>(rows, found++, <u32>row);
  }
  return found;
}

// The bytes of a candidate, or none.
@unmanaged
class Candidate extends Vector {
  lead: u64;
}

/** Boyer and Moore's vote among strings. Each row has a u64 of `votes`, or without them one. An empty string abstains. @kernel */
export function voteByGroup(pool: usize, offsets: usize, bytes: usize, votes: usize, groups: usize, count: usize): void {
  const sketches = changetype<Sketches>(pool);
  for (let row: usize = 0; row < count; row++) {
    const candidate = changetype<Candidate>(sketches.states + get<u32>(groups, row) * 24);
    const value = bytes + get<u32>(offsets, row);
    const size = get<u32>(offsets, row + 1) - get<u32>(offsets, row);
    const weight = votes ? get<u64>(votes, row) : 1;
    if (size == 0) continue;
    if (size == candidate.size && sameBytes(candidate.data, value, size)) candidate.lead += weight;
    else if (candidate.size > 0 && candidate.lead >= weight) candidate.lead -= weight;
    else {
      candidate.lead = weight - candidate.lead;
      candidate.size = 0;
      copyBytes(extend(sketches, candidate, size), value, size);
    }
  }
}
