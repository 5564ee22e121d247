// Austin Appleby's MurmurHash, versions 2 and 3.

const PAIR = memory.data(16, 16);

/** The last `count` bytes, which are fewer than eight, as a little-endian number. */
@inline
function tail(data: usize, count: usize): u64 {
  return load<u64>(data) & ((<u64>1 << (<u64>count * 8)) - 1);
}

/** The finaliser of MurmurHash3. */
@inline
export function mix(value: u64): u64 {
  value = (value ^ (value >> 33)) * 0xff51afd7ed558ccd;
  value = (value ^ (value >> 33)) * 0xc4ceb9fe1a85ec53;
  return value ^ (value >> 33);
}

export function murmurHash2Of32(data: usize, length: usize, seed: u32): u32 {
  const factor: u32 = 0x5bd1e995;
  let hash = seed ^ <u32>length;
  for (; length >= 4; length -= 4, data += 4) {
    const word = load<u32>(data) * factor;
    hash = (hash * factor) ^ ((word ^ (word >> 24)) * factor);
  }
  if (length > 0) hash = (hash ^ <u32>tail(data, length)) * factor;
  hash = (hash ^ (hash >> 13)) * factor;
  return hash ^ (hash >> 15);
}

export function murmurHash2Of64(data: usize, length: usize, seed: u64): u64 {
  const factor: u64 = 0xc6a4a7935bd1e995;
  let hash = seed ^ (<u64>length * factor);
  for (; length >= 8; length -= 8, data += 8) {
    const word = load<u64>(data) * factor;
    hash = (hash ^ ((word ^ (word >> 47)) * factor)) * factor;
  }
  if (length > 0) hash = (hash ^ tail(data, length)) * factor;
  hash = (hash ^ (hash >> 47)) * factor;
  return hash ^ (hash >> 47);
}

@inline
function scramble32(word: u32): u32 {
  return rotl<u32>(word * 0xcc9e2d51, 15) * 0x1b873593;
}

export function murmurHash3Of32(data: usize, length: usize): u32 {
  let hash: u32 = 0;
  for (let left = length; left >= 4; left -= 4, data += 4) hash = rotl<u32>(hash ^ scramble32(load<u32>(data)), 13) * 5 + 0xe6546b64;
  hash ^= scramble32(<u32>tail(data, length & 3)) ^ <u32>length;
  hash = (hash ^ (hash >> 16)) * 0x85ebca6b;
  hash = (hash ^ (hash >> 13)) * 0xc2b2ae35;
  return hash ^ (hash >> 16);
}

const FIRST_FACTOR: u64 = 0x87c37b91114253d5;
const SECOND_FACTOR: u64 = 0x4cf5ad432745937f;

@inline
function scrambleLow(word: u64): u64 {
  return rotl<u64>(word * FIRST_FACTOR, 31) * SECOND_FACTOR;
}

@inline
function scrambleHigh(word: u64): u64 {
  return rotl<u64>(word * SECOND_FACTOR, 33) * FIRST_FACTOR;
}

/** The form for 64-bit machines. Writes 16 bytes to `target`. @kernel */
export function murmurHash3Of128(data: usize, length: usize, target: usize): void {
  seededMurmurHash3(data, length, 0, target);
}

@inline
export function seededMurmurHash3(data: usize, length: usize, seed: u64, target: usize): void {
  let low = seed;
  let high = seed;
  let left = length;
  for (; left >= 16; left -= 16, data += 16) {
    low = (rotl<u64>(low ^ scrambleLow(load<u64>(data)), 27) + high) * 5 + 0x52dce729;
    high = (rotl<u64>(high ^ scrambleHigh(load<u64>(data, 8)), 31) + low) * 5 + 0x38495ab5;
  }
  low ^= scrambleLow(left >= 8 ? load<u64>(data) : tail(data, left)) ^ <u64>length;
  high ^= scrambleHigh(left >= 8 ? tail(data + 8, left - 8) : 0) ^ <u64>length;
  low += high;
  high = mix(high + low);
  low = mix(low) + high;
  store<u64>(target, low);
  store<u64>(target, high + low, 8);
}

export function murmurHash3Of64(data: usize, length: usize): u64 {
  murmurHash3Of128(data, length, PAIR);
  return load<u64>(PAIR) ^ load<u64>(PAIR, 8);
}
