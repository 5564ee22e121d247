import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';

/** The rows whose mask byte is not zero, or with `invert` those where it is. */
export function maskToRows(mask: Uint8Array, arena: Arena, invert = false): Uint32Array {
  const rows = arena.array(Uint32Array, mask.length);
  return rows.subarray(0, kernels.maskToRows(arena.address(mask), mask.length, Number(invert), rows.byteOffset));
}

/** `count` numbers: `first`, `first + step`, and so on. */
export function sequence(count: number, arena: Arena, first = 0, step = 1): Uint32Array {
  const numbers = arena.array(Uint32Array, count);
  kernels.fillSequence32(first, step, count, numbers.byteOffset);
  return numbers;
}

/** For each item of an array column, the row that holds it. `takeRows` with these repeats a value for each item. */
export function rowsOfItems(offsets: Uint32Array, arena: Arena): Uint32Array {
  const rows = arena.array(Uint32Array, offsets[offsets.length - 1]);
  kernels.rowsOfItems(arena.address(offsets), offsets.length - 1, rows.byteOffset);
  return rows;
}

export interface Buckets {
  /** Row numbers, bucket by bucket, each in its original order. */
  readonly rows: Uint32Array;
  /** Where each bucket begins in `rows`, and last where the final one ends. */
  readonly starts: Uint32Array;
}

/** Orders rows by their bucket, which is `buckets[row] >>> shift` and less than `bucketCount`. */
export function sortByBucket(buckets: Uint32Array, bucketCount: number, arena: Arena, shift = 0): Buckets {
  const rows = arena.array(Uint32Array, buckets.length);
  const starts = arena.zeros(Uint32Array, bucketCount + 1);
  kernels.sortByBucket(arena.address(buckets), buckets.length, shift, bucketCount, starts.byteOffset, rows.byteOffset);
  return { rows, starts };
}
