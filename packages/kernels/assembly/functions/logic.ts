import { copyLoosely, set } from '../memory';
import { lanesLess } from './lanes';

/** Writes 1 where both bytes are non-zero, or without `needsBoth` where either is. @kernel */
export function combineMasks(left: usize, right: usize, needsBoth: bool, count: usize, target: usize): void {
  const ones = i8x16.splat(1);
  for (let row: usize = 0; row < count; row += 16) {
    const first = v128.load(left + row);
    const second = v128.load(right + row);
    v128.store(target + row, i8x16.min_u(needsBoth ? i8x16.min_u(first, second) : v128.or(first, second), ones));
  }
}

/** Writes 1 for each zero byte, and 0 for the rest. @kernel */
export function invertMask(source: usize, count: usize, target: usize): void {
  const ones = i8x16.splat(1);
  for (let row: usize = 0; row < count; row += 16) v128.store(target + row, i8x16.sub_sat_u(ones, v128.load(source + row)));
}

/** A lane of ones for each zero among the next bytes of a mask. */
@inline
function zeroLanes<T>(mask: usize): v128 {
  let lanes = i8x16.eq(v128.load(mask), i8x16.splat(0));
  if (sizeof<T>() >= 2) lanes = i16x8.extend_low_i8x16_s(lanes);
  if (sizeof<T>() >= 4) lanes = i32x4.extend_low_i16x8_s(lanes);
  if (sizeof<T>() == 8) lanes = i64x2.extend_low_i32x4_s(lanes);
  return lanes;
}

/** Takes the left value where the mask byte is non-zero, and otherwise the right one. @kernel T=unsigned */
export function selectNumbers<T>(mask: usize, left: usize, leftStep: usize, right: usize, rightStep: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row += 16 / sizeof<T>(), left += leftStep * 16, right += rightStep * 16) {
    v128.store(target + row * sizeof<T>(), v128.bitselect(v128.load(right), v128.load(left), zeroLanes<T>(mask + row)));
  }
}

/** `selectNumbers` for strings. @kernel */
export function selectStrings(mask: usize, leftOffsets: usize, leftBytes: usize, leftStep: usize, rightOffsets: usize, rightBytes: usize, rightStep: usize, count: usize, offsets: usize, bytes: usize): void {
  let total: u32 = 0;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++, leftOffsets += leftStep * 4, rightOffsets += rightStep * 4) {
    const isLeft = load<u8>(mask + row) != 0;
    const entry = select<usize>(leftOffsets, rightOffsets, isLeft);
    const size = load<u32>(entry, 4) - load<u32>(entry);
    copyLoosely(bytes + total, select<usize>(leftBytes, rightBytes, isLeft) + load<u32>(entry), size);
    total += size;
    set<u32>(offsets, row + 1, total);
  }
}

/** The lesser or the greater of each pair. If they have no order, it is the left one. @kernel T=number */
export function extremeOfNumbers<T>(wantsGreater: bool, left: usize, leftStep: usize, right: usize, rightStep: usize, count: usize, target: usize): void {
  for (let offset: usize = 0; offset < count * sizeof<T>(); offset += 16, left += leftStep * 16, right += rightStep * 16) {
    const first = v128.load(left);
    const second = v128.load(right);
    const takesSecond = wantsGreater ? lanesLess<T>(first, second) : lanesLess<T>(second, first);
    v128.store(target + offset, v128.bitselect(second, first, takesSecond));
  }
}
