// A BFloat16 is the upper two bytes of a Float32. The lower two are cut off, not rounded, as in ClickHouse.
const SINGLE = new Float32Array(1);
const WORD = new Uint32Array(SINGLE.buffer);

export function bitsOfBFloat16(value: number): number {
  SINGLE[0] = value;
  return WORD[0] >>> 16;
}

export function bFloat16OfBits(bits: number): number {
  WORD[0] = bits << 16;
  return SINGLE[0];
}

export function cutToBFloat16(value: number): number {
  return bFloat16OfBits(bitsOfBFloat16(value));
}
