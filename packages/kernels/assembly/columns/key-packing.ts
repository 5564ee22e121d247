// Packs fixed-width key columns side by side into rows of `stride` bytes, and back.
import { copyExactly, get, set } from '../memory';

/** Copies a column into one field of each row. Where `nulls` (0 for none) is set, it writes zero. @kernel T=unsigned */
export function packField<T>(source: usize, nulls: usize, count: usize, target: usize, stride: usize): void {
  if (nulls == 0) {
    for (const end = source + count * sizeof<T>(); source < end; source += sizeof<T>(), target += stride) store<T>(target, load<T>(source));
    return;
  }
  for (let row: usize = 0; row < count; row++, target += stride) store<T>(target, select<T>(0, get<T>(source, row), load<u8>(nulls + row)));
}

/** @kernel T=unsigned */
export function unpackField<T>(source: usize, stride: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++, source += stride) set<T>(target, row, load<T>(source));
}

/** Copies `width` bytes from each row to each row, passing over those where `nulls` (0 for none) is set. @kernel */
export function copyStrided(
  source: usize,
  sourceStride: usize,
  nulls: usize,
  width: usize,
  count: usize,
  target: usize,
  targetStride: usize,
): void {
  for (let row: usize = 0; row < count; row++) {
    if (nulls == 0 || load<u8>(nulls + row) == 0) copyExactly(target + row * targetStride, source + row * sourceStride, width);
  }
}

/**
 * Appends a digit to each row's u32 code: `code * radix + (value - least)`, and the last digit for a NULL.
 * `nulls` is 0 for none. @kernel T=u8,u16,u32
 */
export function appendDigit<T>(values: usize, nulls: usize, least: u32, radix: u32, count: usize, codes: usize): void {
  // A signed value is read as unsigned, so the difference is cut back to its width.
  const widthMask = i32x4.splat(<i32>(<u32>-1 >> (32 - 8 * <u32>sizeof<T>())));
  for (let row: usize = 0; row < count; row += 4) {
    let digits = v128.and(i32x4.sub(loadAsU32<T>(values + row * sizeof<T>()), i32x4.splat(least)), widthMask);
    if (nulls) digits = v128.bitselect(digits, i32x4.splat(radix - 1), i32x4.eq(loadAsU32<u8>(nulls + row), i32x4.splat(0)));
    v128.store(codes + row * 4, i32x4.add(i32x4.mul(v128.load(codes + row * 4), i32x4.splat(radix)), digits));
  }
}

@inline
export function loadAsU32<T>(source: usize): v128 {
  if (sizeof<T>() == 1) return i32x4.extend_low_i16x8_u(v128.load8x8_u(source));
  return sizeof<T>() == 2 ? v128.load16x4_u(source) : v128.load(source);
}

@inline
function areFourSeen(codes: usize, seen: usize): bool {
  const firstTwo = load<u8>(seen + load<u32>(codes)) & load<u8>(seen + load<u32>(codes, 4));
  return (firstTwo & load<u8>(seen + load<u32>(codes, 8)) & load<u8>(seen + load<u32>(codes, 12))) != 0;
}

/** Lists the first row of each distinct u32 code, and gives their count. `seen` has a zero byte for each code. @kernel */
export function firstRowsOfCodes(codes: usize, count: usize, codeCount: usize, seen: usize, rows: usize): i32 {
  let found: usize = 0;
  for (let row: usize = 0; row < count; row++) {
    while (row + 4 < count && areFourSeen(codes + row * 4, seen)) row += 4;
    const entry = seen + get<u32>(codes, row);
    if (load<u8>(entry)) continue;
    store<u8>(entry, 1);
    set<u32>(rows, found, <u32>row);
    if (++found == codeCount) break;
  }
  return <i32>found;
}
