// Removes the repeats of arrays of numbers, one array at a time, in a table that stays in the cache.
import { asBytes } from '@mt/bytes';
import {
  type ArrayColumn,
  arrayColumn,
  type FixedColumn,
  hashRows,
  integerType,
  KeyTable,
  sliceColumn,
  type UnsignedElement,
} from '@mt/columns';
import { unsignedOfWidth } from '@mt/columns/internal';
import { type Arena, withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { numbersByBucket } from './lists.js';

const MAX_CACHED_LIST_LENGTH = 2 ** 17;
const BUCKET_BITS = 8;
const SLOT_BYTES_PER_ITEM = 64;

/** Gives the distinct values of an array that is too long for the cache. */
type Shortening = (values: FixedColumn, scratch: Arena) => FixedColumn;

/** For a bucket that is still long, which as a rule has few values. */
const byTable: Shortening = (values, scratch) => {
  const table = new KeyTable([integerType(false, values.width)], scratch);
  table.insert([values], values.length, scratch);
  return table.keyColumns(scratch)[0] as FixedColumn;
};

const byBuckets: Shortening = (values, scratch) => {
  const hashes = hashRows([values], [integerType(false, values.width)], values.length, scratch);
  const buckets = numbersByBucket(values, hashes, 2 ** BUCKET_BITS, scratch, 32 - BUCKET_BITS);
  return withoutRepeats(buckets, scratch, byTable).items as FixedColumn;
};

/** Moves the distinct values of each long array to its start, and gives their counts. */
function shortenLongArrays({ offsets, items, length }: ArrayColumn, shorten: Shortening): Uint32Array {
  const counts: number[] = [];
  for (let row = 0; row < length; row++) {
    if (offsets[row + 1] - offsets[row] <= MAX_CACHED_LIST_LENGTH) continue;
    withArena((scratch) => {
      const values = sliceColumn(items, offsets[row], offsets[row + 1], scratch) as FixedColumn;
      const distinct = shorten(values, scratch);
      asBytes(values.data).set(asBytes(distinct.data));
      counts.push(distinct.length);
    });
  }
  return Uint32Array.from(counts);
}

/** It overwrites the arrays, which lie in the heap. A short one keeps its values in the order in which they first come. */
export function withoutRepeats(arrays: ArrayColumn, arena: Arena, shorten = byBuckets): ArrayColumn {
  const { offsets, length } = arrays;
  const items = arrays.items as FixedColumn;
  const longest = kernels.longestArray(offsets.byteOffset, length);
  const counts = longest > MAX_CACHED_LIST_LENGTH ? shortenLongArrays(arrays, shorten) : new Uint32Array();
  withArena((scratch) => {
    const slots = scratch.allocate(Math.min(longest, MAX_CACHED_LIST_LENGTH) * SLOT_BYTES_PER_ITEM);
    const remove = kernels.removeRepeats[unsignedOfWidth(items.width) as UnsignedElement];
    remove(offsets.byteOffset, items.data.byteOffset, length, MAX_CACHED_LIST_LENGTH, scratch.address(counts), slots);
  });
  return arrayColumn(offsets, sliceColumn(items, 0, offsets[length], arena));
}
