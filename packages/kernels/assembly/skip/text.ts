// Cuts strings into tokens or n-grams, and adds each to a Bloom filter.
import { cityHash64, seedCityHash64 } from '../hash/city';
import { setFilterBit } from './bloom';

@inline function addPiece(data: usize, length: usize, hashCount: u32, seed: u64, filter: usize, filterBytes: usize): void {
  const hash = cityHash64(data, length);
  const first = seedCityHash64(hash, seed);
  const step = seedCityHash64(hash, seed * 845897321 + 217728422);
  for (let round: u64 = 0; round < <u64>hashCount; round++) {
    setFilterBit(filter, filterBytes, first + round * step + round * round);
  }
}

@inline function isTokenByte(byte: u32): bool {
  return byte >= 0x80 || byte - 0x30 < 10 || (byte | 0x20) - 0x61 < 26;
}

/** The length that a UTF-8 sequence claims by its first byte. A byte that starts none stands alone. */
@inline function sequenceBytes(byte: u32): usize {
  return byte < 0xc0 || byte >= 0xf8 ? 1 : <usize>clz<u32>(~(byte << 24));
}

/** A token is a longest run of ASCII letters, digits and bytes from 0x80 up. @kernel */
export function addTokensToFilter(
  offsets: usize, bytes: usize, count: usize, hashCount: u32, seed: u64, filter: usize, filterBytes: usize
): void {
  for (let row: usize = 0; row < count; row++) {
    const end = bytes + <usize>load<u32>(offsets + row * 4, 4);
    for (let next = bytes + <usize>load<u32>(offsets + row * 4); next < end; next++) {
      const start = next;
      while (next < end && isTokenByte(load<u8>(next))) next++;
      if (next > start) addPiece(start, next - start, hashCount, seed, filter, filterBytes);
    }
  }
}

/** An n-gram is `size` code points in a row. @kernel */
export function addNgramsToFilter(
  offsets: usize, bytes: usize, count: usize, hashCount: u32, seed: u64, filter: usize, filterBytes: usize, size: u32
): void {
  for (let row: usize = 0; row < count; row++) {
    const end = bytes + <usize>load<u32>(offsets + row * 4, 4);
    let start = bytes + <usize>load<u32>(offsets + row * 4);
    let held: u32 = 0;
    for (let next = start; next < end; ) {
      next += sequenceBytes(load<u8>(next));
      if (++held < size) continue;
      addPiece(start, min(next, end) - start, hashCount, seed, filter, filterBytes);
      start += sequenceBytes(load<u8>(start));
    }
  }
}
