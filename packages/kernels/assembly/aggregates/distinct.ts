// The hashes by which `uniq` and `uniqExact` know a value.
import { cityHash64, hash128to64 } from '../hash/city';
import { sipHash128 } from '../hash/sip';
import { get, set } from '../memory';

/** Writes the CityHash64 of each string. With `chains`, each is folded into the hash already there. @kernel */
export function cityHashRows(offsets: usize, bytes: usize, count: usize, chains: bool, hashes: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const hash = cityHash64(bytes + get<u32>(offsets, row), get<u32>(offsets, row + 1) - get<u32>(offsets, row));
    set<u64>(hashes, row, chains ? hash128to64(hash, get<u64>(hashes, row)) : hash);
  }
}

/** Writes the 16-byte SipHash128 of each string. @kernel */
export function sipHashRows(offsets: usize, bytes: usize, count: usize, hashes: usize): void {
  for (let row: usize = 0; row < count; row++) {
    sipHash128(bytes + get<u32>(offsets, row), get<u32>(offsets, row + 1) - get<u32>(offsets, row), hashes + row * 16);
  }
}

/** The finishing step of MurmurHash3. */
@inline
function mix(word: u64): u64 {
  word = (word ^ (word >> 33)) * 0xff51afd7ed558ccd;
  word = (word ^ (word >> 33)) * 0xc4ceb9fe1a85ec53;
  return word ^ (word >> 33);
}

/** Writes the u32 hash that `uniq` keeps for each value. A value of several u64 limbs is first folded into one. @kernel */
export function uniqHashes(words: usize, width: usize, count: usize, hashes: usize): void {
  if (width == 8) {
    for (let row: usize = 0; row < count; row++) set<u32>(hashes, row, <u32>mix(get<u64>(words, row)));
    return;
  }
  for (let row: usize = 0; row < count; row++) {
    let word: u64 = 0;
    for (let limb: usize = 0; limb < width; limb += 8) word ^= load<u64>(words + row * width + limb);
    set<u32>(hashes, row, <u32>mix(mix(word)));
  }
}

/**
 * Lists the rows whose hash survives its group's thinning, and gives their count. A hash survives if its low
 * `degrees[group]` bits are zero. @kernel
 */
export function rowsAfterThinning(hashes: usize, groups: usize, count: usize, degrees: usize, rows: usize): i32 {
  let kept = 0;
  for (let row: usize = 0; row < count; row++) {
    set<u32>(rows, kept, <u32>row);
    kept += <i32>(ctz(get<u32>(hashes, row)) >= <u32>load<u8>(degrees + get<u32>(groups, row)));
  }
  return kept;
}
