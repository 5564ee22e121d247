// Lists of row numbers, masks and offsets.
import { get, set } from '../memory';

// For each 8-bit mask, the positions of its set bits, a byte each.
const BIT_POSITIONS = memory.data(256 * 8, 8);
for (let bits: usize = 0; bits < 256; bits++) {
  let next = BIT_POSITIONS + bits * 8;
  for (let bit: usize = 0; bit < 8; bit++) if (bits & (1 << bit)) store<u8>(next++, <u8>bit);
}

@inline
function appendRows(target: usize, firstRow: usize, bits: i32): usize {
  const positions = v128.load8x8_u(BIT_POSITIONS + bits * 8);
  const base = i32x4.splat(<i32>firstRow);
  v128.store(target, i32x4.add(base, i32x4.extend_low_i16x8_u(positions)));
  v128.store(target, i32x4.add(base, i32x4.extend_high_i16x8_u(positions)), 16);
  return target + popcnt(bits) * 4;
}

/** Lists the rows whose mask byte is non-zero (or, with `invert`, zero), and gives their count. @kernel */
export function maskToRows(mask: usize, count: usize, invert: bool, target: usize): i32 {
  const flip = invert ? 0 : 0xffff;
  let next = target;
  for (let row: usize = 0; row < count; row += 16) {
    let bits = i8x16.bitmask(i8x16.eq(v128.load(mask + row), i8x16.splat(0))) ^ flip;
    if (count - row < 16) bits &= (1 << <i32>(count - row)) - 1;
    if (bits == 0) continue;
    next = appendRows(appendRows(next, row, bits & 0xff), row + 8, bits >> 8);
  }
  return <i32>((next - target) >> 2);
}

/** The number of non-zero bytes. @kernel */
export function countNonZeroBytes(mask: usize, count: usize): i32 {
  let total = 0;
  for (let row: usize = 0; row < count; row += 16) {
    let bits = i8x16.bitmask(i8x16.ne(v128.load(mask + row), i8x16.splat(0)));
    if (count - row < 16) bits &= (1 << <i32>(count - row)) - 1;
    total += popcnt(bits);
  }
  return total;
}

/** Writes the u32 values `first`, `first + step`, and so on. @kernel */
export function fillSequence32(first: u32, step: u32, count: usize, target: usize): void {
  let values = i32x4.add(i32x4.splat(first), i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(step)));
  for (let index: usize = 0; index < count; index += 4) {
    v128.store(target + index * 4, values);
    values = i32x4.add(values, i32x4.splat(step * 4));
  }
}

/** Writes the u64 values `first`, `first + step`, and so on. @kernel */
export function fillSequence64(first: u64, step: u64, count: usize, target: usize): void {
  for (let index: usize = 0; index < count; index++, first += step) set<u64>(target, index, first);
}

/** `target[i] = source[i] + shift`, for u32 values, wrapping. @kernel */
export function shiftOffsets(source: usize, count: usize, shift: u32, target: usize): void {
  for (let index: usize = 0; index < count; index += 4) {
    v128.store(target + index * 4, i32x4.add(v128.load(source + index * 4), i32x4.splat(shift)));
  }
}

/** For each item of `count` arrays, writes the number of the array that holds it. @kernel */
export function rowsOfItems(offsets: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    for (let item = get<u32>(offsets, row); item < get<u32>(offsets, row + 1); item++) set<u32>(target, item, <u32>row);
  }
}

/** `target[i] = i`, but `substitute` where the mask byte is non-zero. @kernel */
export function rowsWithSubstitute(mask: usize, count: usize, substitute: u32, target: usize): void {
  for (let row: usize = 0; row < count; row++) set<u32>(target, row, select<u32>(substitute, <u32>row, load<u8>(mask + row)));
}
