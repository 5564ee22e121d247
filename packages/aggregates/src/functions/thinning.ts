// A sample that depends on no order: it keeps the rows whose 32-bit hash has `degree` low bits that are zero.
import type { Column, FixedColumn } from '@mt/columns';
import { kernels } from '@mt/kernels/internal';
import type { GroupValues } from '../accumulators/totals.js';
import type { Grouping } from '../aggregate-function.js';
import { groupsOf } from '../grouping.js';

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
  const { scratch, rowCount, groupCount } = grouping;
  const rows = scratch.array(Uint32Array, rowCount);
  const source = scratch.address((hashes as FixedColumn).data);
  const groups = groupsOf(grouping).byteOffset;
  return rows.subarray(
    0,
    kernels.rowsAfterThinning(source, groups, rowCount, degrees.address(groupCount), rows.byteOffset),
  );
}
