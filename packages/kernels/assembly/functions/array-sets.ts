// Equal items within arrays. Each item comes as a u32 that numbers its value, and `stamps`, zero at first, notes for each
// value the last row that had it, counted from 1. So nothing is cleared between rows.
import { get, set } from '../memory';

/** Marks each item that has no equal before it. `owners` are the items' rows. @kernel */
export function markFirstItems(owners: usize, values: usize, itemCount: usize, stamps: usize, mask: usize): void {
  for (let item: usize = 0; item < itemCount; item++) {
    const stamp = get<u32>(owners, item) + 1;
    const value = get<u32>(values, item);
    store<u8>(mask + item, <u8>(get<u32>(stamps, value) != stamp));
    set<u32>(stamps, value, stamp);
  }
}

/**
 * For each item, how often its value has come so far, or with `isDense` the value's place among the different ones.
 * `firsts` is what `markFirstItems` wrote, and `numbers` is scratch for each value. @kernel
 */
export function numberEqualItems(
  owners: usize,
  values: usize,
  firsts: usize,
  itemCount: usize,
  isDense: bool,
  numbers: usize,
  target: usize,
): void {
  let owner: u32 = 0;
  let distinctCount: u32 = 0;
  for (let item: usize = 0; item < itemCount; item++) {
    const value = get<u32>(values, item);
    const isFirst = <u32>load<u8>(firsts + item);
    distinctCount = select<u32>(distinctCount, 0, get<u32>(owners, item) == owner) + isFirst;
    owner = get<u32>(owners, item);
    const number = select<u32>(isDense ? distinctCount : 1, get<u32>(numbers, value) + <u32>!isDense, isFirst);
    set<u32>(numbers, value, number);
    set<u32>(target, item, number);
  }
}

/** Marks the items that their row's other array has too. A value from `valueCount` up is in none of those. @kernel */
export function markSharedItems(
  offsets: usize,
  values: usize,
  otherOffsets: usize,
  otherValues: usize,
  count: usize,
  valueCount: u32,
  stamps: usize,
  mask: usize,
): void {
  let item: u32 = 0;
  let other: u32 = 0;
  for (let row: u32 = 1; row <= <u32>count; row++) {
    for (const end = get<u32>(otherOffsets, row); other < end; other++) set<u32>(stamps, get<u32>(otherValues, other), row);
    for (const end = get<u32>(offsets, row); item < end; item++) {
      store<u8>(mask + item, <u8>(get<u32>(stamps, min(get<u32>(values, item), valueCount)) == row));
    }
  }
}
