// SipHash-2-4. ClickHouse's 128-bit form is not the reference one: it ends as the 64-bit form does, and then keeps
// two words, v0 ^ v1 and v2 ^ v3, instead of joining them.

const HALVES = memory.data(16, 16);

/** Writes 16 bytes to `target`. @kernel */
export function sipHash128Keyed(data: usize, length: usize, keyLow: u64, keyHigh: u64, target: usize): void {
  sipRounds(data, length, keyLow, keyHigh, target, false);
}

/** The 128-bit form of the paper, which has a finish for each half. */
export function referenceSipHash128(data: usize, length: usize, keyLow: u64, keyHigh: u64, target: usize): void {
  sipRounds(data, length, keyLow, keyHigh, target, true);
}

@inline
function sipRounds(data: usize, length: usize, keyLow: u64, keyHigh: u64, target: usize, isReference: bool): void {
  let v0: u64 = keyLow ^ 0x736f6d6570736575;
  let v1: u64 = keyHigh ^ 0x646f72616e646f6d;
  let v2: u64 = keyLow ^ 0x6c7967656e657261;
  let v3: u64 = keyHigh ^ 0x7465646279746573;
  if (isReference) v1 ^= 0xee;
  const wholeWords = length >> 3;
  // After the whole words come the last bytes with the length, and then the finish, which has no message.
  for (let index: usize = 0; index < wholeWords + 2 + <usize>isReference; index++) {
    let message: u64 = 0;
    let rounds = 2;
    if (index < wholeWords) {
      message = load<u64>(data + index * 8);
    } else if (index === wholeWords) {
      message = (load<u64>(data + index * 8) & ((<u64>1 << (<u64>(length & 7) * 8)) - 1)) | (<u64>length << 56);
    } else if (isReference && index > wholeWords + 1) {
      store<u64>(target, v0 ^ v1 ^ v2 ^ v3);
      v1 ^= 0xdd;
      rounds = 4;
    } else {
      v2 ^= isReference ? 0xee : 0xff;
      rounds = 4;
    }
    v3 ^= message;
    for (; rounds > 0; rounds--) {
      v0 += v1;
      v2 += v3;
      v1 = rotl(v1, 13) ^ v0;
      v3 = rotl(v3, 16) ^ v2;
      v0 = rotl(v0, 32) + v3;
      v2 += v1;
      v1 = rotl(v1, 17) ^ v2;
      v3 = rotl(v3, 21) ^ v0;
      v2 = rotl(v2, 32);
    }
    v0 ^= message;
  }
  if (!isReference) store<u64>(target, v0 ^ v1);
  store<u64>(target, isReference ? v0 ^ v1 ^ v2 ^ v3 : v2 ^ v3, 8);
}

/** SQL's `sipHash128` of one String: writes 16 bytes to `target`. @kernel */
export function sipHash128(data: usize, length: usize, target: usize): void {
  sipHash128Keyed(data, length, 0, 0, target);
}

/** SQL's `sipHash64` of one String. @kernel */
export function sipHash64(data: usize, length: usize): u64 {
  sipHash128(data, length, HALVES);
  return load<u64>(HALVES) ^ load<u64>(HALVES, 8);
}
