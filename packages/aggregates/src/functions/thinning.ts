// A sample that depends on no order: it keeps the rows whose 32-bit hash has `degree` low bits that are zero.
import { type Column, type FixedColumn, maskToRows } from '@mt/columns';
import { kernels } from '@mt/kernels/internal';
import type { GroupValues } from '../accumulators/totals.js';
import type { Grouping } from '../aggregate-function.js';

const MAX_DEGREE = 32;

export function trailingZeros(hash: number): number {
  return MAX_DEGREE - Math.clz32(~hash & (hash - 1));
}

/** The least degree, from `degree` up, that leaves at most `limit` of the hashes. */
export function degreeFor(hashes: Uint32Array, degree: number, limit: number): number {
  const countByZeros = new Uint32Array(MAX_DEGREE + 1);
  for (let index = 0; index < hashes.length; index++) countByZeros[trailingZeros(hashes[index])]++;
  let least = degree;
  while (least < MAX_DEGREE && countByZeros.subarray(least).reduce((total, count) => total + count, 0) > limit) least++;
  return least;
}

/** The rows whose hash survives the UInt8 degree of its group. */
export function rowsAfterThinning(hashes: Column, degrees: GroupValues, grouping: Grouping): Uint32Array {
  const { scratch, rowCount, groupCount, groups } = grouping;
  const mask = scratch.array(Uint8Array, rowCount);
  const source = scratch.address((hashes as FixedColumn).data);
  kernels.maskAfterThinning(source, groups?.byteOffset ?? 0, rowCount, degrees.address(groupCount), mask.byteOffset);
  return maskToRows(mask, scratch);
}
