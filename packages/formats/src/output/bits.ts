import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';

/** A bit for each byte that is not zero, or with `invert` that is, the lowest bit first. */
export function packBits(bytes: Uint8Array, invert: boolean, arena: Arena): Uint8Array {
  const bits = arena.array(Uint8Array, Math.ceil(bytes.length / 8));
  kernels.packBits(arena.address(bytes), bytes.length, Number(invert), bits.byteOffset);
  return bits;
}
