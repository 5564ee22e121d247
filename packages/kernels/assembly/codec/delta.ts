// Delta and DoubleDelta. All differences wrap at the width of a value.
import { bitsOverran, closeBits, openBits, peekBits, readBits, skipBits, writeBits } from './bits';

/** Each value less the one before it; the first less 0. @kernel T=unsigned */
export function deltaEncode<T>(source: usize, count: usize, target: usize): void {
  let previous: u64 = 0;
  for (let offset: usize = 0; offset < count * sizeof<T>(); offset += sizeof<T>()) {
    const value = <u64>load<T>(source + offset);
    store<T>(target + offset, <T>(value - previous));
    previous = value;
  }
}

/** @kernel T=unsigned */
export function deltaDecode<T>(source: usize, count: usize, target: usize): void {
  let value: u64 = 0;
  for (let offset: usize = 0; offset < count * sizeof<T>(); offset += sizeof<T>()) {
    value += <u64>load<T>(source + offset);
    store<T>(target + offset, <T>value);
  }
}

// DoubleDelta stores the first value, the first difference, and then each change in the difference as bits:
// 0 for none; otherwise a size class of one to five 1s (ended by a 0 if fewer than five), a sign, and the magnitude less 1.
const MAGNITUDE_BITS = memory.data<u8>([0, 6, 8, 11, 31, 63]);

@inline function sizeClassOf(change: i64): u64 {
  if (change > -63 && change < 64) return 1;
  if (change > -255 && change < 256) return 2;
  if (change > -2047 && change < 2048) return 3;
  return change > <i64>i32.MIN_VALUE && change < <i64>i32.MAX_VALUE ? 4 : 5;
}

function writeChange(change: i64): void {
  const sizeClass = sizeClassOf(change);
  if (sizeClass === 5) writeBits(5, 31);
  else writeBits(sizeClass + 1, (<u64>2 << sizeClass) - 2);
  const magnitudeBits = <u64>load<u8>(MAGNITUDE_BITS + <usize>sizeClass);
  writeBits(magnitudeBits + 1, change < 0 ? (<u64>1 << magnitudeBits) | <u64>~change : <u64>(change - 1));
}

/** Gives the number of bytes written. @kernel T=unsigned */
export function doubleDeltaEncode<T>(source: usize, count: usize, target: usize): usize {
  const width = sizeof<T>();
  const unusedBits = <i64>(64 - width * 8);
  deltaEncode<T>(source, min<usize>(count, 2), target);
  if (count <= 2) return count * width;
  let previous = <u64>load<T>(source + width);
  let previousDelta = <u64>load<T>(target + width);
  openBits(target + 2 * width, 0);
  for (let index: usize = 2; index < count; index++) {
    const delta = <u64>load<T>(source + index * width) - previous;
    const change = (<i64>(delta - previousDelta) << unusedBits) >> unusedBits;
    if (change === 0) writeBits(1, 0);
    else writeChange(change);
    previous += delta;
    previousDelta = delta;
  }
  return closeBits() - target;
}

/** Gives 0 if the source ends early, otherwise 1. @kernel T=unsigned */
export function doubleDeltaDecode<T>(source: usize, sourceBytes: usize, count: usize, target: usize): i32 {
  const width = sizeof<T>();
  if (sourceBytes < min<usize>(count, 2) * width) return 0;
  deltaDecode<T>(source, min<usize>(count, 2), target);
  if (count <= 2) return 1;
  let value = <u64>load<T>(target + width);
  let delta = <u64>load<T>(source + width);
  openBits(source + 2 * width, sourceBytes - 2 * width);
  for (let index: usize = 2; index < count; index++) {
    const sizeClass = min<u64>(clz(~peekBits()), 5);
    skipBits(min<u64>(sizeClass + 1, 5));
    if (sizeClass !== 0) {
      const magnitudeBits = <u64>load<u8>(MAGNITUDE_BITS + <usize>sizeClass);
      const bits = readBits(magnitudeBits + 1);
      const magnitude = (bits & ((<u64>1 << magnitudeBits) - 1)) + 1;
      delta += bits >> magnitudeBits ? -magnitude : magnitude;
    }
    if (bitsOverran()) return 0;
    value += delta;
    store<T>(target + index * width, <T>value);
  }
  return 1;
}
