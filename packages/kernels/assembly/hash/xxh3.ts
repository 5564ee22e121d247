// The 64-bit XXH3, with its default secret and a seed of zero.
import { foldedProduct } from './wy';
import { A32, A64, avalanche64, B32, B64, C32, C64, D64, E64 } from './xx';

const SECRET = memory.data<u64>([
  0xbe4ba423396cfeb8, 0x1cad21f72c81017c, 0xdb979083e96dd4de, 0x1f67b3b7a4a44072, 0x78e5c0cc4ee679cb, 0x2172ffcc7dd05a82,
  0x8e2443f7744608b8, 0x4c263a81e69035e0, 0xcb00c391bb52283c, 0xa32e531b8b65d088, 0x4ef90da297486471, 0xd8acdea946ef1938,
  0x3f349ce33f76faa8, 0x1d4f0bc7c7bbdcf9, 0x3159b4cd4be0518a, 0x647378d9c97e9fc8, 0xc3ebd33483acc5ea, 0xeb6313faffa081c5,
  0x49daf0b751dd0d17, 0x9e68d429265516d3, 0xfca1477d58be162b, 0xce31d07ad1b8f88f, 0x280416958f3acb45, 0x7e404bbbcafbd7af,
]);
const SHORT_FACTOR: u64 = 0x9fb21c651e98df25;
const STRIPE_BYTES: usize = 64;
const STRIPES_PER_BLOCK: usize = 16;
const SUMS = memory.data(64, 16);

@inline function secret(offset: usize): u64 {
  return load<u64>(SECRET + offset);
}

@inline function avalanche(hash: u64): u64 {
  hash = (hash ^ (hash >> 37)) * 0x165667919e3779f9;
  return hash ^ (hash >> 32);
}

function mixPair(data: usize, offset: usize): u64 {
  return foldedProduct(load<u64>(data) ^ secret(offset), load<u64>(data, 8) ^ secret(offset + 8));
}

function hashUpTo16(data: usize, length: usize): u64 {
  const end = data + length;
  if (length > 8) {
    const low = load<u64>(data) ^ secret(24) ^ secret(32);
    const high = load<u64>(end - 8) ^ secret(40) ^ secret(48);
    return avalanche(<u64>length + bswap<u64>(low) + high + foldedProduct(low, high));
  }
  if (length >= 4) {
    let hash = (<u64>load<u32>(end - 4) + (<u64>load<u32>(data) << 32)) ^ secret(8) ^ secret(16);
    hash = (hash ^ rotl(hash, 49) ^ rotl(hash, 24)) * SHORT_FACTOR;
    hash = (hash ^ ((hash >> 35) + <u64>length)) * SHORT_FACTOR;
    return hash ^ (hash >> 28);
  }
  if (length == 0) return avalanche64(secret(56) ^ secret(64));
  const packed = (<u32>load<u8>(data) << 16) | (<u32>load<u8>(data + (length >> 1)) << 24) | <u32>load<u8>(end - 1) | (<u32>length << 8);
  return avalanche64(<u64>(packed ^ load<u32>(SECRET) ^ load<u32>(SECRET, 4)));
}

function addStripe(data: usize, offset: usize): void {
  for (let at: usize = 0; at < STRIPE_BYTES; at += 16) {
    const input = v128.load(data + at);
    const keyed = v128.xor(input, v128.load(SECRET + offset + at));
    const product = i64x2.extmul_low_i32x4_u(i32x4.shuffle(keyed, keyed, 0, 2, 0, 2), i32x4.shuffle(keyed, keyed, 1, 3, 1, 3));
    v128.store(SUMS + at, i64x2.add(v128.load(SUMS + at), i64x2.add(product, i64x2.shuffle(input, input, 1, 0))));
  }
}

function scramble(): void {
  for (let at: usize = 0; at < STRIPE_BYTES; at += 8) {
    const sum = load<u64>(SUMS + at);
    store<u64>(SUMS + at, (sum ^ (sum >> 47) ^ secret(128 + at)) * <u64>A32);
  }
}

function hashLong(data: usize, length: usize): u64 {
  v128.store(SUMS, i64x2(<i64><u64>C32, <i64>A64));
  v128.store(SUMS, i64x2(<i64>B64, <i64>C64), 16);
  v128.store(SUMS, i64x2(<i64>D64, <i64><u64>B32), 32);
  v128.store(SUMS, i64x2(<i64>E64, <i64><u64>A32), 48);
  for (let stripe: usize = 0; stripe < (length - 1) / STRIPE_BYTES; stripe++) {
    addStripe(data + stripe * STRIPE_BYTES, (stripe % STRIPES_PER_BLOCK) * 8);
    if ((stripe + 1) % STRIPES_PER_BLOCK == 0) scramble();
  }
  addStripe(data + length - STRIPE_BYTES, 121);
  let hash = <u64>length * A64;
  for (let at: usize = 0; at < STRIPE_BYTES; at += 16) hash += mixPair(SUMS + at, 11 + at);
  return avalanche(hash);
}

export function xxh3(data: usize, length: usize): u64 {
  if (length <= 16) return hashUpTo16(data, length);
  if (length > 240) return hashLong(data, length);
  let hash = <u64>length * A64;
  if (length <= 128) {
    for (let at: usize = 0; at * 2 < length; at += 16) hash += mixPair(data + at, at * 2) + mixPair(data + length - 16 - at, at * 2 + 16);
    return avalanche(hash);
  }
  for (let at: usize = 0; at < 128; at += 16) hash += mixPair(data + at, at);
  hash = avalanche(hash);
  for (let at: usize = 128; at + 16 <= length; at += 16) hash += mixPair(data + at, at - 125);
  return avalanche(hash + mixPair(data + length - 16, 119));
}
