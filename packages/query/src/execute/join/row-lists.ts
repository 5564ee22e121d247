import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';

/** The places of the numbers that are not `value`, or with `invert` are. */
export function placesOfOthers(numbers: Uint32Array, value: number, arena: Arena, invert = false): Uint32Array {
  const places = arena.array(Uint32Array, numbers.length);
  const count = kernels.placesOfOthers(numbers.byteOffset, numbers.length, value, Number(invert), places.byteOffset);
  return places.subarray(0, count);
}

/** A number for each of `rowCount` rows: its own for those listed, and `filler` for the rest. */
export function spreadNumbers(
  numbers: Uint32Array,
  rows: Uint32Array | undefined,
  rowCount: number,
  filler: number,
  arena: Arena,
): Uint32Array {
  if (!rows || rows.length === rowCount) return numbers;
  const spread = arena.array(Uint32Array, rowCount).fill(filler);
  kernels.scatter.u32(numbers.byteOffset, rows.byteOffset, rows.length, spread.byteOffset);
  return spread;
}

/** The places at which a row first comes that has no mark. All the rows have one afterwards. */
export function placesOfNewRows(rows: Uint32Array, marks: Uint8Array, arena: Arena): Uint32Array {
  const places = arena.array(Uint32Array, rows.length);
  return places.subarray(0, kernels.placesOfNewRows(rows.byteOffset, rows.length, marks.byteOffset, places.byteOffset));
}
