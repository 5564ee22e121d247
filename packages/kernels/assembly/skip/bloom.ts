// The hashing of bloom_filter indexes: a value becomes one u64, and that is hashed again with each seed.
import { cityHash64, hash128to64 } from '../hash/city';

const SEEDS = memory.data<u64>([
  13635471485423070496, 10336109063487487899, 17779957404565211594, 8988612159822229247, 4954614162757618085,
  12980113590177089081, 9263883436177860930, 3656772712723269762, 10362091744962961274, 7582936617938287249,
  15033938188484401405, 18286745649494826751, 6852245486148412312,
]);

@inline function mix(word: u64): u64 {
  word = (word ^ (word >> 33)) * 0xff51afd7ed558ccd;
  word = (word ^ (word >> 33)) * 0xc4ceb9fe1a85ec53;
  return word ^ (word >> 33);
}

/** Sets bit `position` of a filter, wrapping round at its end. */
@inline export function setFilterBit(filter: usize, filterBytes: usize, position: u64): void {
  const bit = position % (<u64>filterBytes * 8);
  const address = filter + <usize>(bit >> 3);
  store<u8>(address, load<u8>(address) | (1 << <u8>(bit & 7)));
}

/** Hashes values of `width` bytes: a short one extended with zeros, a long one as the xor of its first three words. @kernel */
export function bloomHashWords(data: usize, width: usize, count: usize, hashes: usize): void {
  const mask: u64 = width >= 8 ? u64.MAX_VALUE : ((<u64>1) << (<u64>width * 8)) - 1;
  for (let row: usize = 0; row < count; row++, data += width) {
    let word = load<u64>(data) & mask;
    for (let offset: usize = 8; offset < min<usize>(width, 24); offset += 8) word ^= load<u64>(data + offset);
    store<u64>(hashes + row * 8, mix(word));
  }
}

/** @kernel */
export function bloomHashFloat32(data: usize, count: usize, hashes: usize): void {
  for (let row: usize = 0; row < count; row++) {
    store<u64>(hashes + row * 8, mix(reinterpret<u64>(<f64>load<f32>(data + row * 4))));
  }
}

/** @kernel */
export function bloomHashStrings(offsets: usize, bytes: usize, count: usize, hashes: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const start = <usize>load<u32>(offsets + row * 4);
    store<u64>(hashes + row * 8, cityHash64(bytes + start, <usize>load<u32>(offsets + row * 4, 4) - start));
  }
}

/** Moves the distinct hashes to the front and counts them. `table` is zeros, a power of two of u64 above `count`. @kernel */
export function bloomKeepDistinct(hashes: usize, count: usize, table: usize, slotCount: usize): i32 {
  let kept: usize = 0;
  let sawZero = false;
  for (let index: usize = 0; index < count; index++) {
    const hash = load<u64>(hashes + index * 8);
    if (hash == 0) {
      if (sawZero) continue;
      sawZero = true;
    } else {
      let slot = <usize>hash & (slotCount - 1);
      while (load<u64>(table + slot * 8) != 0 && load<u64>(table + slot * 8) != hash) slot = (slot + 1) & (slotCount - 1);
      if (load<u64>(table + slot * 8) == hash) continue;
      store<u64>(table + slot * 8, hash);
    }
    store<u64>(hashes + kept++ * 8, hash);
  }
  return <i32>kept;
}

/** Where a hash puts its bit for one seed, before wrapping round. @kernel */
export function bloomPosition(hash: u64, seedNumber: usize): u64 {
  return hash128to64(hash, load<u64>(SEEDS + seedNumber * 8));
}

/** @kernel */
export function bloomAdd(hashes: usize, count: usize, seedCount: usize, filter: usize, filterBytes: usize): void {
  for (let index: usize = 0; index < count; index++) {
    const hash = load<u64>(hashes + index * 8);
    for (let seed: usize = 0; seed < seedCount; seed++) setFilterBit(filter, filterBytes, bloomPosition(hash, seed));
  }
}
