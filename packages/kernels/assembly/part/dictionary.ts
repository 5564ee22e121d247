// The indexes of a LowCardinality column are as narrow as they can be on disk, and u32 in memory.
import { get, set } from '../memory';

@inline function fourIndexes<T>(source: usize): v128 {
  if (sizeof<T>() === 1) return i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(source)));
  return sizeof<T>() === 2 ? v128.load16x4_u(source) : v128.load(source);
}

/** Writes four indexes from the `first` on, shifted, and gives them as they were. */
@inline function widenFour<T>(source: usize, first: usize, shifts: v128, target: usize): v128 {
  const four = fourIndexes<T>(source + first * sizeof<T>());
  v128.store(target + first * 4, i32x4.add(four, shifts));
  return four;
}

/** Writes each index plus `shift` as a u32, and gives the greatest index read. @kernel T=unsigned */
export function widenIndexes<T>(source: usize, count: usize, shift: u32, target: usize): f64 {
  let index: usize = 0;
  let greatest: u64 = 0;
  if (sizeof<T>() < 8) {
    const shifts = i32x4.splat(<i32>shift);
    let lanes = i32x4.splat(0);
    for (; index + 16 <= count; index += 16) {
      const from = source + index * sizeof<T>();
      const to = target + index * 4;
      const firstEight = i32x4.max_u(widenFour<T>(from, 0, shifts, to), widenFour<T>(from, 4, shifts, to));
      lanes = i32x4.max_u(i32x4.max_u(lanes, firstEight), i32x4.max_u(widenFour<T>(from, 8, shifts, to), widenFour<T>(from, 12, shifts, to)));
    }
    lanes = i32x4.max_u(lanes, i32x4.shuffle(lanes, lanes, 2, 3, 0, 1));
    greatest = <u64>max(<u32>i32x4.extract_lane(lanes, 0), <u32>i32x4.extract_lane(lanes, 1));
  }
  for (; index < count; index++) {
    const value = <u64>get<T>(source, index);
    greatest = max(greatest, value);
    set<u32>(target, index, <u32>value + shift);
  }
  return <f64>greatest;
}

/** @kernel T=u8,u16 */
export function narrowIndexes<T>(source: usize, count: usize, target: usize): void {
  for (let index: usize = 0; index < count; index += 8) {
    const eight = i16x8.narrow_i32x4_u(v128.load(source + index * 4), v128.load(source + index * 4, 16));
    v128.store(target + index * sizeof<T>(), sizeof<T>() === 1 ? i8x16.narrow_i16x8_u(eight, eight) : eight);
  }
}
