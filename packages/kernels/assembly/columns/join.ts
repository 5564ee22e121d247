import { get, set } from '../memory';

const NOT_FOUND: u32 = 0xffffffff;

/**
 * Lists the pairs of rows that a hash join matches, at most `most` of them, and gives their count. Each left row has a
 * group, whose right rows are `members[starts[group]]` up to the next start. `cursor` holds two u32 values, the left
 * row and how many of its matches were given, from which the next call goes on. @kernel
 */
export function listMatches(
  groups: usize,
  count: usize,
  starts: usize,
  members: usize,
  cursor: usize,
  most: usize,
  leftRows: usize,
  rightRows: usize,
): i32 {
  let row = <usize>load<u32>(cursor);
  let given = load<u32>(cursor, 4);
  let found: usize = 0;
  for (; row < count; row++, given = 0) {
    const group = get<u32>(groups, row);
    if (group == NOT_FOUND) continue;
    const start = get<u32>(starts, group);
    const size = get<u32>(starts, group + 1) - start;
    for (; given < size && found < most; given++, found++) {
      set<u32>(leftRows, found, <u32>row);
      set<u32>(rightRows, found, get<u32>(members, start + given));
    }
    if (given < size) break;
  }
  store<u32>(cursor, <u32>row);
  store<u32>(cursor, given, 4);
  return <i32>found;
}
