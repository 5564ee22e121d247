import { gather } from '../columns/gather';
import { get, set } from '../memory';
import { valueOf } from './lanes';

/** Eight bytes of 0 or 1 become, in 32 bits each, `total` plus their running sums. Gives the last of those. */
@inline
function storeRunningSums(target: usize, flags: u64, total: u32): u32 {
  const sums = flags * 0x0101010101010101;
  const halves = i16x8.extend_low_i8x16_u(i64x2.splat(sums));
  v128.store(target, i32x4.add(i32x4.splat(total), i32x4.extend_low_i16x8_u(halves)));
  v128.store(target, i32x4.add(i32x4.splat(total), i32x4.extend_high_i16x8_u(halves)), 16);
  return total + <u32>(sums >> 56);
}

/** The offsets that arrays have once only their marked items are kept. `sums` is scratch: a u32 an item, and one more. @kernel */
export function offsetsOfMarked(offsets: usize, count: usize, mask: usize, sums: usize, target: usize): void {
  // Running sums have no branch on an array's length, which would be mispredicted for short arrays.
  const itemCount = <usize>get<u32>(offsets, count);
  const ones = i8x16.splat(1);
  let total: u32 = 0;
  set<u32>(sums, 0, 0);
  for (let item: usize = 0; item < itemCount; item += 16) {
    const flags = i8x16.min_u(v128.load(mask + item), ones);
    total = storeRunningSums(sums + item * 4 + 4, i64x2.extract_lane(flags, 0), total);
    total = storeRunningSums(sums + item * 4 + 36, i64x2.extract_lane(flags, 1), total);
  }
  gather<u32>(sums, offsets, count + 1, target);
}

/** The u32 position, from 1, of the first or last marked item of each array, or 0 if it has none. @kernel */
export function positionsOfMarked(offsets: usize, count: usize, mask: usize, wantsLast: bool, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const start = get<u32>(offsets, row);
    const end = get<u32>(offsets, row + 1);
    let position: u32 = 0;
    let item = start;
    do {
      const marks = ~i8x16.bitmask(i8x16.eq(v128.load(mask + item), i8x16.splat(0))) & ((1 << <i32>min(end - item, 16)) - 1);
      position = select<u32>(item - start + <u32>(wantsLast ? 32 - clz(marks) : ctz(marks) + 1), position, marks != 0);
    } while ((item += 16) < end && (wantsLast || position == 0));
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

/** @shared */
export const enum Running { sums, sumsAboveZero, differences }

/** A number for each item, from it and those before it in its array. @kernel T=i64,f64 */
export function runAlongArrays<T>(running: Running, offsets: usize, count: usize, items: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const start = get<u32>(offsets, row);
    let sum = <T>0;
    for (let item = start; item < get<u32>(offsets, row + 1); item++) {
      if (running == Running.differences) sum = item == start ? <T>0 : get<T>(items, item) - get<T>(items, item - 1);
      else sum += get<T>(items, item);
      if (running == Running.sumsAboveZero) sum = select<T>(<T>0, sum, sum < <T>0);
      set<T>(target, item, sum);
    }
  }
}

/** The product of each array of f64, or 0 for an empty one. @kernel */
export function multiplyArrays(offsets: usize, count: usize, items: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const end = get<u32>(offsets, row + 1);
    let product = <f64>(get<u32>(offsets, row) < end);
    for (let item = get<u32>(offsets, row); item < end; item++) product *= get<f64>(items, item);
    set<f64>(target, row, product);
  }
}
