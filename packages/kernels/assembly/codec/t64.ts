// T64 keeps only the low bits in which values differ. Each group of 64 values is cut into planes, the first holding
// every value's lowest byte. A plane is stored as it is, or split into a u64 for each bit: always under the 'bit'
// variant, and otherwise only for a last plane of which fewer than 8 bits are kept.

const PLANE = memory.data(64, 16);
const VALUES = memory.data(64 * 8, 16);

/** Writes the least and the greatest of at least one value, each widened to 8 bytes. @kernel T=integer */
export function t64Range<T>(source: usize, count: usize, target: usize): void {
  let least = load<T>(source);
  let greatest = least;
  for (let index: usize = 1; index < count; index++) {
    const value = load<T>(source + index * sizeof<T>());
    least = min(least, value);
    greatest = max(greatest, value);
  }
  store<i64>(target, <i64>least);
  store<i64>(target, <i64>greatest, 8);
}

function splitPlane(bitCount: usize, target: usize): void {
  for (let bit: usize = 0; bit < bitCount; bit++) {
    for (let quarter: usize = 0; quarter < 4; quarter++) {
      const raised = i8x16.shl(v128.load(PLANE + quarter * 16), 7 - <i32>bit);
      store<u16>(target + bit * 8 + quarter * 2, <u16>i8x16.bitmask(raised));
    }
  }
}

function joinPlane(source: usize, bitCount: usize): void {
  const byteOfLane = i8x16(0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1);
  const bitOfLane = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 1, 2, 4, 8, 16, 32, 64, -128);
  for (let quarter: usize = 0; quarter < 4; quarter++) {
    let bytes = i8x16.splat(0);
    for (let bit: usize = 0; bit < bitCount; bit++) {
      const spread = i8x16.swizzle(v128.load16_splat(source + bit * 8 + quarter * 2), byteOfLane);
      const isSet = i8x16.eq(v128.and(spread, bitOfLane), bitOfLane);
      bytes = v128.or(bytes, v128.and(isSet, i8x16.splat(<i8>1 << <i8>bit)));
    }
    v128.store(PLANE + quarter * 16, bytes);
  }
}

/** Writes `8 * keptBits` bytes for each 64 values, or part of 64. @kernel T=unsigned */
export function t64Encode<T>(source: usize, count: usize, keptBits: usize, splitsAll: i32, target: usize): void {
  for (let first: usize = 0; first < count; first += 64) {
    const groupSize = min<usize>(count - first, 64);
    for (let plane: usize = 0; plane * 8 < keptBits; plane++) {
      const bitCount = min<usize>(keptBits - plane * 8, 8);
      const bytes = source + first * sizeof<T>() + plane;
      for (let index: usize = 0; index < 64; index++) {
        store<u8>(PLANE + index, index < groupSize ? load<u8>(bytes + index * sizeof<T>()) : 0);
      }
      if (splitsAll || bitCount < 8) splitPlane(bitCount, target);
      else memory.copy(target, PLANE, 64);
      target += bitCount * 8;
    }
  }
}

/** Gives each value the bits of `highBits`, unless `signBit` is not 0 and the value lacks it. @kernel T=unsigned */
export function t64Decode<T>(
  source: usize,
  count: usize,
  keptBits: usize,
  splitsAll: i32,
  highBits: u64,
  signBit: u64,
  target: usize,
): void {
  for (let first: usize = 0; first < count; first += 64) {
    for (let offset: usize = 0; offset < 64 * sizeof<T>(); offset += 16) v128.store(VALUES + offset, i8x16.splat(0));
    for (let plane: usize = 0; plane * 8 < keptBits; plane++) {
      const bitCount = min<usize>(keptBits - plane * 8, 8);
      const isSplit = splitsAll !== 0 || bitCount < 8;
      if (isSplit) joinPlane(source, bitCount);
      const bytes = isSplit ? PLANE : source;
      for (let index: usize = 0; index < 64; index++) store<u8>(VALUES + index * sizeof<T>() + plane, load<u8>(bytes + index));
      source += bitCount * 8;
    }
    for (let index: usize = 0; index < min<usize>(count - first, 64); index++) {
      const kept = <u64>load<T>(VALUES + index * sizeof<T>());
      store<T>(target + (first + index) * sizeof<T>(), <T>(kept | select<u64>(highBits, 0, (kept & signBit) === signBit)));
    }
  }
}
