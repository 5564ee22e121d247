// Unsigned LEB128. Reading checks nothing.

/** What `readVarint` last read. */
export let varint: u64 = 0;

function readLongVarint(at: usize): usize {
  let value: u64 = 0;
  for (let shift: u64 = 0; ; shift += 7) {
    const byte = load<u8>(at++);
    value |= <u64>(byte & 0x7f) << shift;
    if (byte < 0x80) break;
  }
  varint = value;
  return at;
}

/** Gives the address after it. */
@inline
export function readVarint(at: usize): usize {
  varint = load<u8>(at);
  return varint < 0x80 ? at + 1 : readLongVarint(at);
}

@inline
export function writeVarint(at: usize, value: u64): usize {
  for (; value >= 0x80; value >>= 7) store<u8>(at++, <u8>value | 0x80);
  store<u8>(at, <u8>value);
  return at + 1;
}
