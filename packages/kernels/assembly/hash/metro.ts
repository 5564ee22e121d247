// J. Andrew Rogers's MetroHash, in its first 64-bit form, with a seed of zero.

const K0: u64 = 0xc83a91e1;
const K1: u64 = 0x8648dbdb;
const K2: u64 = 0x7bdec03b;
const K3: u64 = 0x2f5870a5;

@inline function stir(hash: u64, piece: u64, turn: u64): u64 {
  hash += piece * K3;
  return hash ^ (rotr(hash, turn) * K1);
}

export function metroHash64(data: usize, length: usize): u64 {
  const end = data + length;
  let hash = K2 * K0 + <u64>length;
  if (length >= 32) {
    let first = hash, second = hash, third = hash, fourth = hash;
    for (; data + 32 <= end; data += 32) {
      first = rotr(first + load<u64>(data) * K0, 29) + third;
      second = rotr(second + load<u64>(data, 8) * K1, 29) + fourth;
      third = rotr(third + load<u64>(data, 16) * K2, 29) + first;
      fourth = rotr(fourth + load<u64>(data, 24) * K3, 29) + second;
    }
    third ^= rotr((first + fourth) * K0 + second, 33) * K1;
    fourth ^= rotr((second + third) * K1 + first, 33) * K0;
    first ^= rotr((first + third) * K0 + fourth, 33) * K1;
    hash += first ^ second ^ (rotr((second + fourth) * K1 + third, 33) * K0);
  }
  if (length & 16) {
    const low = rotr(hash + load<u64>(data) * K0, 33) * K1;
    const high = rotr(hash + load<u64>(data, 8) * K1, 33) * K2;
    hash += high ^ (rotr(high * K3, 35) + (low ^ (rotr(low * K0, 35) + high)));
  }
  if (length & 8) hash = stir(hash, load<u64>(end - (length & 15)), 33);
  if (length & 4) hash = stir(hash, <u64>load<u32>(end - (length & 7)), 15);
  if (length & 2) hash = stir(hash, <u64>load<u16>(end - (length & 3)), 13);
  if (length & 1) hash = stir(hash, <u64>load<u8>(end - 1), 25);
  hash = (hash ^ rotr(hash, 33)) * K0;
  return hash ^ rotr(hash, 33);
}
