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

/** The offsets of arrays that keep only their marked items. */
export function offsetsOfMarked(offsets: Uint32Array, mask: Uint8Array, arena: Arena): Uint32Array {
  const kept = arena.array(Uint32Array, offsets.length);
  kernels.offsetsOfMarked(
    arena.address(offsets),
    offsets.length - 1,
    arena.address(mask),
    arena.allocate(mask.length * 4 + 4),
    kept.byteOffset,
  );
  return kept;
}

/** The rows at which `bytes` has `byte`. */
export function rowsWithByte(bytes: Uint8Array, byte: number, arena: Arena): Uint32Array {
  const address = arena.address(bytes);
  const rows = arena.array(Uint32Array, kernels.countEqualBytes(address, bytes.length, byte));
  kernels.rowsWithByte(address, bytes.length, byte, rows.byteOffset);
  return rows;
}

/** Sets `target`, which lies in the heap, to `byte` at the rows. */
export function fillRows(target: Uint8Array, rows: Uint32Array, byte: number, arena: Arena): Uint8Array {
  kernels.fillRows(arena.address(rows), rows.length, byte, target.byteOffset);
  return target;
}
