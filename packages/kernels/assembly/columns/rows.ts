// Lists of row numbers, masks and offsets.
import { bitsOfMarks, get, set } from '../memory';

// For each 8-bit mask, the positions of its set bits, a byte each.
const BIT_POSITIONS = memory.data(256 * 8, 8);
for (let bits: usize = 0; bits < 256; bits++) {
  let next = BIT_POSITIONS + bits * 8;
  for (let bit: usize = 0; bit < 8; bit++) if (bits & (1 << bit)) store<u8>(next++, <u8>bit);
}

/** Lists the rows, of eight, whose bits are set. Gives the address after them. */
@inline
export function appendRows(target: usize, firstRow: usize, bits: i32): usize {
  const positions = v128.load8x8_u(BIT_POSITIONS + bits * 8);
  const base = i32x4.splat(<i32>firstRow);
  v128.store(target, i32x4.add(base, i32x4.extend_low_i16x8_u(positions)));
  v128.store(target, i32x4.add(base, i32x4.extend_high_i16x8_u(positions)), 16);
  return target + popcnt(bits) * 4;
}

@inline
function appendThirtyTwo(target: usize, firstRow: usize, bits: i32): usize {
  target = appendRows(appendRows(target, firstRow, bits & 0xff), firstRow + 8, (bits >> 8) & 0xff);
  return appendRows(appendRows(target, firstRow + 16, (bits >> 16) & 0xff), firstRow + 24, bits >>> 24);
}

@inline
function zerosAt(mask: usize): v128 {
  return i8x16.eq(v128.load(mask), i8x16.splat(0));
}

/** A bit for each of the next 64 bytes, or as many as are `left`, set where the byte is zero and flipped by `flip`. */
@inline
function maskBits(mask: usize, left: usize, flip: u64): u64 {
  const bits = bitsOfMarks(zerosAt(mask), zerosAt(mask + 16), zerosAt(mask + 32), zerosAt(mask + 48)) ^ flip;
  return left < 64 ? bits & ((<u64>1 << left) - 1) : bits;
}

/** Writes four rows whether or not there are so many, as a loop's end would be mispredicted. Gives the bits that are left. */
@inline
function writeFourRows(target: usize, firstRow: usize, bits: u64): u64 {
  store<u32>(target, firstRow + <u32>ctz(bits));
  bits &= bits - 1;
  store<u32>(target, firstRow + <u32>ctz(bits), 4);
  bits &= bits - 1;
  store<u32>(target, firstRow + <u32>ctz(bits), 8);
  bits &= bits - 1;
  store<u32>(target, firstRow + <u32>ctz(bits), 12);
  return bits & (bits - 1);
}

/** Lists the rows whose mask byte is non-zero (or, with `invert`, zero), and gives their count. @kernel */
export function maskToRows(mask: usize, count: usize, invert: bool, target: usize): i32 {
  const flip: u64 = invert ? 0 : u64.MAX_VALUE;
  let next = target;
  for (let row: usize = 0; row < count; row += 64) {
    const bits = maskBits(mask + row, count - row, flip);
    if (bits == 0) continue;
    const found = <usize>popcnt(bits);
    if (found <= 8) {
      writeFourRows(next + 16, row, writeFourRows(next, row, bits));
      next += found * 4;
      continue;
    }
    next = appendThirtyTwo(appendThirtyTwo(next, row, <i32>bits), row + 32, <i32>(bits >> 32));
  }
  return <i32>((next - target) >> 2);
}

/** The number of non-zero bytes. @kernel */
export function countNonZeroBytes(mask: usize, count: usize): i32 {
  let total: u64 = 0;
  for (let row: usize = 0; row < count; row += 64) total += popcnt(maskBits(mask + row, count - row, u64.MAX_VALUE));
  return <i32>total;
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
    // Eight at a time, so that a short array takes one step whatever its length. The next writes over the excess.
    const rows = i32x4.splat(<i32>row);
    const end = target + <usize>get<u32>(offsets, row + 1) * 4;
    let at = target + <usize>get<u32>(offsets, row) * 4;
    do {
      v128.store(at, rows);
      v128.store(at, rows, 16);
    } while ((at += 32) < end);
  }
}

/** `target[i] = i`, but `substitute` where the mask byte is non-zero. @kernel */
export function rowsWithSubstitute(mask: usize, count: usize, substitute: u32, target: usize): void {
  for (let row: usize = 0; row < count; row++) set<u32>(target, row, select<u32>(substitute, <u32>row, load<u8>(mask + row)));
}
