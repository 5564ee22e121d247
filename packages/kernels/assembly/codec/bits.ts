// A stream of bits, high bit first. One is in use at a time, so its state is global.

let start: usize = 0;
let position: u64 = 0;
let limit: u64 = 0;
/** The bits of the word being written, from its top. */
let pending: u64 = 0;

export function openBits(address: usize, sizeBytes: usize): void {
  start = address;
  position = 0;
  limit = <u64>sizeBytes * 8;
  pending = 0;
}

/** Whether more was read than there is. Ask after each value, which keeps reads within the heap's padding. */
@inline export function bitsOverran(): bool {
  return position > limit;
}

/** The next 57 bits or more, from the top of the result. */
@inline export function peekBits(): u64 {
  return bswap(load<u64>(start + <usize>(position >> 3))) << (position & 7);
}

@inline export function skipBits(count: u64): void {
  position += count;
}

/** `count` is from 1 to 64. */
@inline export function readBits(count: u64): u64 {
  const lastBits = (<u64>load<u8>(start + <usize>(position >> 3), 8) << (position & 7)) >> 8;
  const bits = (peekBits() | lastBits) >> (64 - count);
  position += count;
  return bits;
}

/** `count` is from 1 to 64, and `bits` has none set above it. */
@inline export function writeBits(count: u64, bits: u64): void {
  const room = 64 - (position & 63);
  if (count < room) {
    pending |= bits << (room - count);
  } else {
    store<u64>(start + <usize>(position >> 6) * 8, bswap(pending | (bits >> (count - room))));
    pending = count === room ? 0 : bits << (64 - (count - room));
  }
  position += count;
}

/** Ends writing, and gives the address after the last byte. */
export function closeBits(): usize {
  store<u64>(start + <usize>(position >> 6) * 8, bswap(pending));
  return start + <usize>((position + 7) >> 3);
}
