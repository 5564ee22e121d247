// Functions of the bits of a value. `width` is its size in bytes.
import { Bytes, lengthOf, startOf } from '../bytes';
import { set } from '../memory';
import { reject, Result, Wide } from '../scalar';

/** Up to eight bytes of a value, from `offset`. */
@inline
function wordOf(value: usize, width: usize, offset: usize): u64 {
  return load<u64>(value + offset) & (<u64>-1 >> <u64>(64 - min<usize>(width - offset, 8) * 8));
}

@inline
function countBits(value: usize, width: usize): u64 {
  let count: u64 = 0;
  for (let offset: usize = 0; offset < width; offset += 8) count += popcnt(wordOf(value, width, offset));
  return count;
}

/** Writes the offsets of arrays with an item for each bit that is set, and gives the number of items. @kernel */
export function countSetBits(source: usize, width: usize, count: usize, offsets: usize): f64 {
  let total: u64 = 0;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++) set<u32>(offsets, row + 1, <u32>(total += countBits(source + row * width, width)));
  return <f64>total;
}

/** Writes those items into zeros: u64 positions, or values of the same width with just that bit. @kernel */
export function listSetBits(source: usize, width: usize, count: usize, wantsPowers: bool, target: usize): void {
  for (const end = source + count * width; source < end; source += width) {
    for (let offset: usize = 0; offset < width; offset += 8) {
      for (let rest = wordOf(source, width, offset); rest != 0; rest &= rest - 1, target += wantsPowers ? width : 8) {
        if (wantsPowers) store<u64>(target + offset, rest & (0 - rest));
        else store<u64>(target, <u64>offset * 8 + ctz(rest));
      }
    }
  }
}

/** `width` is a power of two. @scalar */
export function swapBytes(value: Wide, width: usize, result: Result): void {
  if (width < 8) store<u64>(result, bswap<u64>(load<u64>(value)) >> <u64>(64 - width * 8));
  else for (let offset: usize = 0; offset < width; offset += 8) store<u64>(result + offset, bswap<u64>(load<u64>(value + width - 8 - offset)));
}

/** @scalar */
export function countBitsOfValue(value: Wide, width: usize): u16 {
  return <u16>(width <= 8 ? popcnt(wordOf(value, width, 0)) : countBits(value, width));
}

/** @scalar */
export function countBitsOfBytes(text: Bytes): u64 {
  return countBits(startOf(text), lengthOf(text));
}

/** Rejects a position outside the value. @scalar */
export function testBit(value: Wide, position: u64, width: usize): u8 {
  return position < <u64>width * 8 ? (load<u8>(value + <usize>(position >> 3)) >> <u8>(position & 7)) & 1 : reject();
}

/** Rotates toward the high end, or with a `direction` of -1 toward the low. `width` is at most 8. @scalar */
export function rotateBits(value: u64, distance: i64, direction: i64, width: usize): u64 {
  const size = <u64>width * 8;
  const bits = value & (<u64>-1 >> (64 - size));
  const leftward = <u64>(distance * direction) & (size - 1);
  return (bits << leftward) | (bits >> ((size - leftward) & (size - 1)));
}
