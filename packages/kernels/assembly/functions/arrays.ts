import { get, set } from '../memory';
import { valueOf } from './lanes';

/** The offsets that arrays have once only their marked items are kept. `sums` is scratch: a u32 an item, and one more. @kernel */
export function offsetsOfMarked(offsets: usize, count: usize, mask: usize, sums: usize, target: usize): void {
  // Running sums have no branch on an array's length, which would be mispredicted for short arrays.
  const itemCount = <usize>get<u32>(offsets, count);
  let total: u32 = 0;
  for (let item: usize = 0; item < itemCount; item++) {
    set<u32>(sums, item, total);
    total += <u32>(load<u8>(mask + item) != 0);
  }
  set<u32>(sums, itemCount, total);
  for (let row: usize = 0; row <= count; row++) set<u32>(target, row, get<u32>(sums, get<u32>(offsets, row)));
}

/** The u32 position, from 1, of the first or last marked item of each array, or 0 if it has none. @kernel */
export function positionsOfMarked(offsets: usize, count: usize, mask: usize, wantsLast: bool, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const start = get<u32>(offsets, row);
    const end = get<u32>(offsets, row + 1);
    let position: u32 = 0;
    for (let item = start; item < end && (wantsLast || position == 0); item++) {
      if (load<u8>(mask + item) != 0) position = item - start + 1;
    }
    set<u32>(target, row, position);
  }
}

/**
 * The item at each i64 position, which counts from 1, or if negative from the end. Where there is none it writes item 0,
 * and marks the row in `missing`. Gives the number of such rows. @kernel
 */
export function itemsAtPositions(offsets: usize, offsetStep: usize, positions: usize, positionStep: usize, count: usize, target: usize, missing: usize): i32 {
  let missingCount = 0;
  for (let row: usize = 0; row < count; row++, offsets += offsetStep * 4) {
    const size = <i64>(load<u32>(offsets, 4) - load<u32>(offsets));
    const position = valueOf<i64>(positions, positionStep, row);
    const index = select<i64>(size + position, position - 1, position < 0);
    const isMissing = <u64>index >= <u64>size;
    set<u32>(target, row, select<u32>(0, load<u32>(offsets) + <u32>index, isMissing));
    store<u8>(missing + row, <u8>isMissing);
    missingCount += <i32>isMissing;
  }
  return missingCount;
}

/** The sum of each array. @kernel T=u64,f64 */
export function sumArrays<T>(offsets: usize, count: usize, items: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    let sum = <T>0;
    for (let item = get<u32>(offsets, row); item < get<u32>(offsets, row + 1); item++) sum += get<T>(items, item);
    set<T>(target, row, sum);
  }
}

/** Fills each array with u64 values that go from its start by its step. @kernel */
export function fillRanges(offsets: usize, count: usize, starts: usize, startStep: usize, strides: usize, strideStep: usize, items: usize): void {
  for (let row: usize = 0; row < count; row++) {
    let value = valueOf<u64>(starts, startStep, row);
    for (let item = get<u32>(offsets, row); item < get<u32>(offsets, row + 1); item++) {
      set<u64>(items, item, value);
      value += valueOf<u64>(strides, strideStep, row);
    }
  }
}
