// MD4, by RFC 1320.
import { Bytes, endOf, lengthOf, startOf } from '../bytes';
import { Result } from '../scalar';

const TAIL = memory.data(128, 16);
const TURNS = memory.data<u8>([3, 7, 11, 19, 3, 5, 9, 13, 3, 9, 11, 15]);
const LAST_ORDER = memory.data<u8>([0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15]);

function compress(state: usize, block: usize): void {
  let a = load<u32>(state), b = load<u32>(state, 4), c = load<u32>(state, 8), d = load<u32>(state, 12);
  for (let step: usize = 0; step < 48; step++) {
    const place = step & 15;
    if (step < 16) a += ((b & c) | (~b & d)) + load<u32>(block + place * 4);
    else if (step < 32) a += ((b & c) | (b & d) | (c & d)) + load<u32>(block + (place & 3) * 16 + (place & 12)) + 0x5a827999;
    else a += (b ^ c ^ d) + load<u32>(block + <usize>load<u8>(LAST_ORDER + place) * 4) + 0x6ed9eba1;
    const turned = rotl<u32>(a, <u32>load<u8>(TURNS + (step >> 4) * 4 + (step & 3)));
    a = d;
    d = c;
    c = b;
    b = turned;
  }
  v128.store(state, i32x4.add(v128.load(state), i32x4(a, b, c, d)));
}

/** @scalar */
export function md4(data: Bytes, result: Result): void {
  v128.store(result, i32x4(0x67452301, <i32>0xefcdab89, <i32>0x98badcfe, 0x10325476));
  let at = startOf(data);
  for (; at + 64 <= endOf(data); at += 64) compress(result, at);
  const rest = endOf(data) - at;
  const size: usize = rest < 56 ? 64 : 128;
  memory.fill(TAIL, 0, size);
  memory.copy(TAIL, at, rest);
  store<u8>(TAIL + rest, 0x80);
  store<u64>(TAIL + size - 8, <u64>lengthOf(data) * 8);
  for (let block = TAIL; block < TAIL + size; block += 64) compress(result, block);
}
