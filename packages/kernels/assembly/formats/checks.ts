// Checks on columns that come from outside. An address of 0 for `nulls` means that no row is NULL.
import { get, set } from '../memory';

/** The first row whose value has a zero in the byte table `members`, or -1. @kernel T=u8,u16 */
export function firstNonMember<T>(values: usize, nulls: usize, count: usize, members: usize): i32 {
  for (let row: usize = 0; row < count; row++) {
    if (load<u8>(members + <usize>get<T>(values, row)) == 0 && !(nulls != 0 && load<u8>(nulls + row) != 0)) return <i32>row;
  }
  return -1;
}

/**
 * Writes `value * multiplier / divisor` for each i64, and zero under a NULL. Gives false if a value lies outside
 * `least` to `most`, or if a division leaves a remainder and it may not cut that: toward zero, unless it `roundsDown`. @kernel
 */
export function rescaleExactly(
  source: usize,
  nulls: usize,
  count: usize,
  multiplier: i64,
  divisor: i64,
  cutsDigits: bool,
  roundsDown: bool,
  least: i64,
  most: i64,
  target: usize,
): bool {
  for (let row: usize = 0; row < count; row++) {
    let value: i64 = 0;
    if (nulls == 0 || load<u8>(nulls + row) == 0) {
      value = get<i64>(source, row);
      if (value < least || value > most) return false;
      if (divisor > 1) {
        const quotient = value / divisor;
        if (!cutsDigits && quotient * divisor != value) return false;
        value = quotient - <i64>(roundsDown && quotient * divisor > value);
      }
    }
    set<i64>(target, row, value * multiplier);
  }
  return true;
}

/**
 * Turns `count` u64 ends, the first of which follows `base`, into `count + 1` u32 offsets from zero.
 * Gives false if they decrease or pass 31 bits. @kernel
 */
export function arrayEndsToOffsets(ends: usize, count: usize, base: f64, offsets: usize): bool {
  const first = <u64>base;
  let previous = first;
  set<u32>(offsets, 0, 0);
  for (let row: usize = 0; row < count; row++) {
    const end = get<u64>(ends, row);
    if (end < previous || (end - first) >> 31) return false;
    set<u32>(offsets, row + 1, <u32>(end - first));
    previous = end;
  }
  return true;
}

/** @kernel */
export function hasOnlyAscii(bytes: usize, size: usize): bool {
  let lanes = i8x16.splat(0);
  let at: usize = 0;
  for (; at + 16 <= size; at += 16) lanes = v128.or(lanes, v128.load(bytes + at));
  let rest: u32 = 0;
  for (; at < size; at++) rest |= load<u8>(bytes + at);
  return i8x16.bitmask(lanes) == 0 && rest < 0x80;
}
