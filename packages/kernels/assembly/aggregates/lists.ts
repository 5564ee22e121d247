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

/** Adds the second value to the first, or with a `sign` of -1 takes it away. They are f64, or integers of u64 limbs that wrap. */
@inline
function addValue(target: usize, value: usize, width: usize, isFloat: bool, sign: i32): void {
  if (isFloat) return store<f64>(target, load<f64>(target) + <f64>sign * load<f64>(value));
  const flip = <u64>(<i64>sign >> 1);
  let carry = flip & 1;
  for (let limb: usize = 0; limb < width; limb += 8) {
    const addend = (load<u64>(value + limb) ^ flip) + carry;
    const total = load<u64>(target + limb) + addend;
    carry = <u64>(addend < carry || total < addend);
    store<u64>(target + limb, total);
  }
}

/** Replaces each item with the sum of its array up to it. @kernel */
export function sumAlongArrays(offsets: usize, items: usize, width: usize, isFloat: bool, count: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const end = items + get<u32>(offsets, row + 1) * width;
    for (let at = items + (get<u32>(offsets, row) + 1) * width; at < end; at += width) addValue(at, at - width, width, isFloat, 1);
  }
}

/** @kernel */
export function subtractInPlace(values: usize, others: usize, width: usize, isFloat: bool, count: usize): void {
  for (let offset: usize = 0; offset < count * width; offset += width) addValue(values + offset, others + offset, width, isFloat, -1);
}
