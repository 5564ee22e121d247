// Wang Yi's wyhash, final version 3, with a seed of zero.

const S0: u64 = 0xa0761d6478bd642f;
const S1: u64 = 0xe7037ed1a0b428db;
const S2: u64 = 0x8ebc6af09c88c6e3;
const S3: u64 = 0x589965cc75374cc3;
const LOW_HALF: u64 = 0xffffffff;

/** The two halves of the 128-bit product, joined by XOR. */
export function foldedProduct(left: u64, right: u64): u64 {
  const middle = (left >> 32) * (right & LOW_HALF) + (((left & LOW_HALF) * (right & LOW_HALF)) >> 32);
  const carry = ((left & LOW_HALF) * (right >> 32) + (middle & LOW_HALF)) >> 32;
  return (left * right) ^ ((left >> 32) * (right >> 32) + (middle >> 32) + carry);
}

@inline function absorb(state: u64, data: usize, secret: u64): u64 {
  return foldedProduct(load<u64>(data) ^ secret, load<u64>(data, 8) ^ state);
}

export function wyHash64(data: usize, length: usize): u64 {
  const end = data + length;
  let state = S0;
  let low: u64 = 0, high: u64 = 0;
  if (length > 16) {
    let second = state, third = state;
    for (; data + 48 < end; data += 48) {
      state = absorb(state, data, S1);
      second = absorb(second, data + 16, S2);
      third = absorb(third, data + 32, S3);
    }
    for (state ^= second ^ third; data + 16 < end; data += 16) state = absorb(state, data, S1);
    low = load<u64>(end - 16);
    high = load<u64>(end - 8);
  } else if (length >= 4) {
    const step = (length >> 3) << 2;
    low = (<u64>load<u32>(data) << 32) | <u64>load<u32>(data + step);
    high = (<u64>load<u32>(end - 4) << 32) | <u64>load<u32>(end - 4 - step);
  } else if (length > 0) {
    low = (<u64>load<u8>(data) << 16) | (<u64>load<u8>(data + (length >> 1)) << 8) | <u64>load<u8>(end - 1);
  }
  return foldedProduct(S1 ^ <u64>length, foldedProduct(low ^ S1, high ^ state));
}
