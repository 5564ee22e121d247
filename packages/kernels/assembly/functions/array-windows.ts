// Many functions give a window on each array: some size, moved by some shift, and filled where it shows no item.
import { get, set } from '../memory';
import { valueOf } from './lanes';

/** `slice` takes a position and a length; `resize`, `shift` and `rotate` take one number. @shared */
export const enum ArrayWindow { slice, resize, shift, rotate, pushBack, pushFront, popBack, popFront, atLeastOne }

@inline
function clamp(value: i64, least: i64, most: i64): i64 {
  return min(max(value, least), most);
}

/**
 * Writes the windows' offsets, and for each an i32: the place in its array of its first item. Gives the number of items,
 * or the size of a resized array that would pass `maxSize`, negated. @kernel
 */
export function placeWindows(
  window: ArrayWindow,
  offsets: usize,
  count: usize,
  firsts: usize,
  firstStep: usize,
  seconds: usize,
  secondStep: usize,
  maxSize: u32,
  targetOffsets: usize,
  shifts: usize,
): f64 {
  let total: i64 = 0;
  store<u32>(targetOffsets, 0);
  for (let row: usize = 0; row < count; row++) {
    const length = <i64>(get<u32>(offsets, row + 1) - get<u32>(offsets, row));
    const first = valueOf<i64>(firsts, firstStep, row);
    let size = length;
    let shift: i64 = 0;
    if (window == ArrayWindow.slice) {
      const wanted = min(valueOf<i64>(seconds, secondStep, row), i64.MAX_VALUE - length);
      const from = min(first > 0 ? first - 1 : length + first, length);
      shift = max(from, 0);
      size = clamp(wanted < 0 ? length + wanted : from + wanted, shift, length) - shift;
    } else if (window == ArrayWindow.resize) {
      size = abs(first);
      if (<u64>size > <u64>maxSize) return -abs(<f64>first);
      shift = first < 0 ? length + first : 0;
    } else if (window == ArrayWindow.shift) shift = clamp(first, -length, length);
    else if (window == ArrayWindow.rotate) {
      shift = length > 0 ? first % length : 0;
      shift += shift < 0 ? length : 0;
    } else if (window == ArrayWindow.atLeastOne) size = max(length, 1);
    else {
      size = window <= ArrayWindow.pushFront ? length + 1 : max(length - 1, 0);
      shift = <i64>(window == ArrayWindow.popFront) - <i64>(window == ArrayWindow.pushFront);
    }
    total += size;
    set<u32>(targetOffsets, row + 1, <u32>total);
    set<i32>(shifts, row, <i32>shift);
  }
  return <f64>total;
}

/**
 * The item at each place of the windows. Past an array's ends that is the row's filler, which follows the items, or with
 * `wraps` an item from its start. It writes four places at a time. @kernel
 */
export function listWindowItems(
  offsets: usize,
  count: usize,
  windowOffsets: usize,
  shifts: usize,
  wraps: bool,
  fillerStep: u32,
  target: usize,
): void {
  const itemCount = get<u32>(offsets, count);
  const steps = i32x4(0, 1, 2, 3);
  const four = i32x4.splat(4);
  for (let row: usize = 0; row < count; row++) {
    const start = i32x4.splat(get<u32>(offsets, row));
    const length = i32x4.sub(i32x4.splat(get<u32>(offsets, row + 1)), start);
    const filler = i32x4.splat(itemCount + <u32>row * fillerStep);
    const end = target + <usize>get<u32>(windowOffsets, row + 1) * 4;
    let places = i32x4.add(i32x4.splat(get<i32>(shifts, row)), steps);
    let at = target + <usize>get<u32>(windowOffsets, row) * 4;
    do {
      const items = i32x4.add(start, places);
      v128.store(at, v128.bitselect(items, wraps ? i32x4.sub(items, length) : filler, i32x4.lt_u(places, length)));
      places = i32x4.add(places, four);
    } while ((at += 16) < end);
  }
}

/** For each item, its position in its array from 1, or if it `mirrors` the item as far from the other end. @kernel */
export function numberItems(offsets: usize, count: usize, mirrors: bool, target: usize): void {
  const steps = mirrors ? i32x4(0, -1, -2, -3) : i32x4(0, 1, 2, 3);
  const stride = i32x4.splat(mirrors ? -4 : 4);
  for (let row: usize = 0; row < count; row++) {
    const end = get<u32>(offsets, row + 1);
    let numbers = i32x4.add(i32x4.splat(mirrors ? end - 1 : 1), steps);
    let item = get<u32>(offsets, row);
    do {
      v128.store(target + <usize>item * 4, numbers);
      numbers = i32x4.add(numbers, stride);
    } while ((item += 4) < end);
  }
}
