// Gorilla stores the first value, then each value xor the one before it, as bits:
//   0    the same value
//   10   the bits within the window last given
//   11   a new window (its leading zeros, then its length), and the bits within it
import { bitsOverran, closeBits, openBits, readBits, writeBits } from './bits';

/** The bits that state a window's length. Its leading zeros take one fewer. */
@inline function lengthFieldBits<T>(): u64 {
  return <u64>alignof<T>() + 4;
}

/** Gives the number of bytes written. @kernel T=unsigned */
export function gorillaEncode<T>(source: usize, count: usize, target: usize): usize {
  if (count === 0) return 0;
  const valueBits = <u64>sizeof<T>() * 8;
  let previous = <u64>load<T>(source);
  let windowBits: u64 = 0;
  let windowShift: u64 = 0;
  store<T>(target, <T>previous);
  openBits(target + sizeof<T>(), 0);
  for (let index: usize = 1; index < count; index++) {
    const changed = <u64>load<T>(source + index * sizeof<T>()) ^ previous;
    previous ^= changed;
    if (changed === 0) {
      writeBits(1, 0);
      continue;
    }
    const top = 64 - clz(changed);
    if (top <= windowShift + windowBits && ctz(changed) >= windowShift) {
      writeBits(2, 2);
    } else {
      windowShift = ctz(changed);
      windowBits = top - windowShift;
      writeBits(2, 3);
      writeBits(lengthFieldBits<T>() - 1, valueBits - top);
      writeBits(lengthFieldBits<T>(), windowBits);
    }
    writeBits(windowBits, changed >> windowShift);
  }
  return closeBits() - target;
}

/** Gives 0 if the source ends early or states an impossible window, otherwise 1. @kernel T=unsigned */
export function gorillaDecode<T>(source: usize, sourceBytes: usize, count: usize, target: usize): i32 {
  if (count === 0) return 1;
  if (sourceBytes < sizeof<T>()) return 0;
  const valueBits = <u64>sizeof<T>() * 8;
  let value = <u64>load<T>(source);
  let leadingZeros: u64 = 0;
  let windowBits: u64 = 0;
  store<T>(target, <T>value);
  openBits(source + sizeof<T>(), sourceBytes - sizeof<T>());
  for (let index: usize = 1; index < count; index++) {
    if (readBits(1) !== 0) {
      if (readBits(1) !== 0) {
        leadingZeros = readBits(lengthFieldBits<T>() - 1);
        windowBits = readBits(lengthFieldBits<T>());
      }
      if (windowBits === 0 || leadingZeros + windowBits > valueBits) return 0;
      value ^= readBits(windowBits) << (valueBits - leadingZeros - windowBits);
    }
    if (bitsOverran()) return 0;
    store<T>(target + index * sizeof<T>(), <T>value);
  }
  return 1;
}
