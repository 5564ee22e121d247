// Integers wider than 64 bits lie in raw bytes, little-endian.

export function readWide(bytes: Uint8Array, offset: number, width: number, signed: boolean): bigint {
  const view = new DataView(bytes.buffer, bytes.byteOffset + offset, width);
  let value = signed ? view.getBigInt64(width - 8, true) : view.getBigUint64(width - 8, true);
  for (let limb = width - 16; limb >= 0; limb -= 8) value = (value << 64n) | view.getBigUint64(limb, true);
  return value;
}

/** A value that does not fit wraps. */
export function writeWide(bytes: Uint8Array, offset: number, width: number, value: bigint): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset + offset, width);
  for (let limb = 0; limb < width; limb += 8) view.setBigUint64(limb, value >> BigInt(limb * 8), true);
}
