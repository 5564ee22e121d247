// For lists of each group's values.
import { get, sameBytes, set } from '../memory';

/**
 * Lists the rows, in order, that come while their group's u32 count is below the limit, and gives how many they are. With
 * `fromEnd` they are counted backwards, and listed at the end of `rows`. @kernel
 */
export function rowsWithinLimit(groups: usize, count: usize, limit: u32, fromEnd: bool, counts: usize, rows: usize): i32 {
  let kept: usize = 0;
  for (let index: usize = 0; index < count; index++) {
    const row = fromEnd ? count - 1 - index : index;
    const taken = counts + get<u32>(groups, row) * 4;
    if (load<u32>(taken) >= limit) continue;
    store<u32>(taken, load<u32>(taken) + 1);
    set<u32>(rows, fromEnd ? count - 1 - kept : kept, <u32>row);
    kept++;
  }
  return <i32>kept;
}

/** @kernel */
export function areSameBytes(left: usize, right: usize, size: usize): bool {
  return sameBytes(left, right, size);
}
