// Reads stored bytes of a text index without leaving them. A read that would do so gives 0 and spoils the input.

export let cursor: usize = 0;
export let limit: usize = 0;
export let isSound = true;

@inline
export function beginInput(start: usize, end: usize): void {
  cursor = start;
  limit = end;
  isSound = true;
}

/** Spoils the input unless the condition holds. Gives whether it is still sound. */
@inline
export function demand(condition: bool): bool {
  if (!condition) isSound = false;
  return isSound;
}

export function nextVarint(): u64 {
  let value: u64 = 0;
  for (let shift: u64 = 0; cursor < limit && shift < 56; shift += 7) {
    const byte = load<u8>(cursor++);
    value |= <u64>(byte & 0x7f) << shift;
    if (byte < 0x80) return value;
  }
  isSound = false;
  return 0;
}

/** Passes over some bytes, and gives their address. It may be read only if the input is still sound. */
@inline
export function nextBytes(size: u64): usize {
  const start = cursor;
  if (demand(size <= <u64>(limit - cursor))) cursor += <usize>size;
  return start;
}
