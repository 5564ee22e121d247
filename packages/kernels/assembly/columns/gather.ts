// Picking rows by number. Row numbers and offsets are u32.
import { copyLoosely, get, set } from '../memory';

/** `target[i] = source[rows[i]]`, for u32 `rows`. @kernel T=unsigned */
export function gather<T>(source: usize, rows: usize, count: usize, target: usize): void {
  const end = rows + count * 4;
  for (; end - rows >= 16; rows += 16, target += 4 * sizeof<T>()) {
    store<T>(target, get<T>(source, load<u32>(rows)));
    store<T>(target, get<T>(source, load<u32>(rows, 4)), sizeof<T>());
    store<T>(target, get<T>(source, load<u32>(rows, 8)), 2 * sizeof<T>());
    store<T>(target, get<T>(source, load<u32>(rows, 12)), 3 * sizeof<T>());
  }
  for (; rows < end; rows += 4, target += sizeof<T>()) store<T>(target, get<T>(source, load<u32>(rows)));
}

/** `gather` from at most 32 bytes, which two shuffles look up for 16 rows at once. @kernel */
export function gatherFewBytes(source: usize, rows: usize, count: usize, target: usize): void {
  const low = v128.load(source);
  const high = v128.load(source, 16);
  const sixteens = i8x16.splat(16);
  for (const end = target + count; target < end; target += 16, rows += 64) {
    const firstEight = i16x8.narrow_i32x4_u(v128.load(rows), v128.load(rows, 16));
    const places = i8x16.narrow_i16x8_u(firstEight, i16x8.narrow_i32x4_u(v128.load(rows, 32), v128.load(rows, 48)));
    v128.store(target, v128.or(i8x16.swizzle(low, places), i8x16.swizzle(high, i8x16.sub(places, sixteens))));
  }
}

/** `target[rows[i]] = source[i]`, for u32 `rows`. @kernel T=unsigned */
export function scatter<T>(source: usize, rows: usize, count: usize, target: usize): void {
  for (let index: usize = 0; index < count; index++) set<T>(target, get<u32>(rows, index), get<T>(source, index));
}

/** `gather` for values of any width. @kernel */
export function gatherWide(source: usize, width: usize, rows: usize, count: usize, target: usize): void {
  for (let index: usize = 0; index < count; index++) {
    copyLoosely(target + index * width, source + get<u32>(rows, index) * width, width);
  }
}

/** Writes the `count + 1` offsets of the picked rows, and gives their total size, which may pass 32 bits. @kernel */
export function gatherOffsets(offsets: usize, rows: usize, count: usize, target: usize): f64 {
  let total: u64 = 0;
  store<u32>(target, 0);
  for (let index: usize = 0; index < count; index++) {
    const entry = offsets + get<u32>(rows, index) * 4;
    total += load<u32>(entry, 4) - load<u32>(entry);
    set<u32>(target, index + 1, <u32>total);
  }
  return <f64>total;
}

/** Copies the picked strings, or arrays whose items have `width` bytes, end to end. @kernel */
export function gatherRuns(offsets: usize, items: usize, width: usize, rows: usize, count: usize, target: usize): void {
  for (let index: usize = 0; index < count; index++) {
    const entry = offsets + get<u32>(rows, index) * 4;
    const size = (load<u32>(entry, 4) - load<u32>(entry)) * width;
    const source = items + load<u32>(entry) * width;
    // Lengths are hard to predict, so the first three vectors are copied whatever the length is.
    v128.store(target, v128.load(source));
    v128.store(target, v128.load(source, 16), 16);
    v128.store(target, v128.load(source, 32), 32);
    if (size > 48) copyLoosely(target + 48, source + 48, size - 48);
    target += size;
  }
}

/** Lists the item numbers of the picked arrays, end to end. @kernel */
export function gatherItemRows(offsets: usize, rows: usize, count: usize, target: usize): void {
  for (let index: usize = 0; index < count; index++) {
    const entry = offsets + get<u32>(rows, index) * 4;
    for (let item = load<u32>(entry); item < load<u32>(entry, 4); item++, target += 4) store<u32>(target, item);
  }
}

/** Whether each string, or array, has exactly one item. @kernel */
export function areAllSingle(offsets: usize, count: usize): bool {
  let differing = i32x4.splat(0);
  let row: usize = 0;
  for (; row + 4 <= count; row += 4) {
    const lengths = i32x4.sub(v128.load(offsets + row * 4, 4), v128.load(offsets + row * 4));
    differing = v128.or(differing, v128.xor(lengths, i32x4.splat(1)));
  }
  for (; row < count; row++) if (get<u32>(offsets, row + 1) - get<u32>(offsets, row) != 1) return false;
  return !v128.any_true(differing);
}
