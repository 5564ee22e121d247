// A mask is a byte for each row. These take any non-zero byte as true, and give 0 or 1.
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';

function combine(left: Uint8Array, right: Uint8Array, needsBoth: boolean, arena: Arena): Uint8Array {
  const mask = arena.array(Uint8Array, left.length);
  kernels.combineMasks(arena.address(left), arena.address(right), Number(needsBoth), left.length, mask.byteOffset);
  return mask;
}

export function bothMasks(left: Uint8Array, right: Uint8Array, arena: Arena): Uint8Array {
  return combine(left, right, true, arena);
}

export function eitherMask(left: Uint8Array, right: Uint8Array, arena: Arena): Uint8Array {
  return combine(left, right, false, arena);
}

export function invertMask(source: Uint8Array, arena: Arena): Uint8Array {
  const mask = arena.array(Uint8Array, source.length);
  kernels.invertMask(arena.address(source), source.length, mask.byteOffset);
  return mask;
}
