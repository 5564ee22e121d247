// Counting sorts by `buckets[row] >> shift`. `starts` has `bucketCount + 1` zeros, and receives the place at which each
// bucket begins.
import { get, set } from '../memory';

const MAX_FEW_BUCKETS: usize = 16;
const STAGGER_ROWS: usize = 80;
/** For each of a few buckets, a u32 for each quarter of the rows. */
const QUARTER_PLACES = memory.data(16 * 16, 16);

/** Gives the u32 at `address`, and adds one to it. */
@inline
export function takeNext(address: usize): u32 {
  const place = load<u32>(address);
  store<u32>(address, place + 1);
  return place;
}

@inline
function valueAt<T>(values: usize, row: usize, isRowNumber: bool): T {
  return isRowNumber ? <T>row : get<T>(values, row);
}

@inline
function placeOf(buckets: usize, row: usize, shift: u32, quarter: usize): usize {
  return QUARTER_PLACES + ((get<u32>(buckets, row) >> shift) << 4) + quarter * 4;
}

/** With few buckets each row would wait for the count that the one before it raised, so four quarters go side by side. */
@inline
function sortIntoFew<T>(buckets: usize, count: usize, shift: u32, bucketCount: usize, starts: usize, values: usize, isRowNumber: bool, target: usize): void {
  // Quarters that lay a power of two apart would contend for the same few lines of the cache.
  const size = count / 4 - min(count / 4, STAGGER_ROWS);
  memory.fill(QUARTER_PLACES, 0, bucketCount * 16);
  for (let row: usize = 0; row < size; row++) {
    takeNext(placeOf(buckets, row, shift, 0));
    takeNext(placeOf(buckets, row + size, shift, 1));
    takeNext(placeOf(buckets, row + size * 2, shift, 2));
    takeNext(placeOf(buckets, row + size * 3, shift, 3));
  }
  for (let row = size * 4; row < count; row++) takeNext(placeOf(buckets, row, shift, 3));
  let total: u32 = 0;
  for (let entry: usize = 0; entry < bucketCount * 4; entry++) {
    const taken = get<u32>(QUARTER_PLACES, entry);
    set<u32>(QUARTER_PLACES, entry, total);
    total += taken;
    set<u32>(starts, entry / 4 + 1, total);
  }
  for (let row: usize = 0; row < size; row++) {
    set<T>(target, takeNext(placeOf(buckets, row, shift, 0)), valueAt<T>(values, row, isRowNumber));
    set<T>(target, takeNext(placeOf(buckets, row + size, shift, 1)), valueAt<T>(values, row + size, isRowNumber));
    set<T>(target, takeNext(placeOf(buckets, row + size * 2, shift, 2)), valueAt<T>(values, row + size * 2, isRowNumber));
    set<T>(target, takeNext(placeOf(buckets, row + size * 3, shift, 3)), valueAt<T>(values, row + size * 3, isRowNumber));
  }
  for (let row = size * 4; row < count; row++) set<T>(target, takeNext(placeOf(buckets, row, shift, 3)), valueAt<T>(values, row, isRowNumber));
}

@inline
function sortIntoMany<T>(buckets: usize, count: usize, shift: u32, bucketCount: usize, starts: usize, values: usize, isRowNumber: bool, target: usize): void {
  // Entry b + 1 holds the size of bucket b and then its start, and placing its rows moves that on to the start of b + 1.
  const entries = starts + 4;
  for (let row: usize = 0; row < count; row++) takeNext(entries + (get<u32>(buckets, row) >> shift) * 4);
  let total: u32 = 0;
  for (let bucket: usize = 0; bucket < bucketCount; bucket++) {
    const size = get<u32>(entries, bucket);
    set<u32>(entries, bucket, total);
    total += size;
  }
  for (let row: usize = 0; row < count; row++) {
    set<T>(target, takeNext(entries + (get<u32>(buckets, row) >> shift) * 4), valueAt<T>(values, row, isRowNumber));
  }
}

/** Writes the rows' numbers in that order. @kernel */
export function sortByBucket(buckets: usize, count: usize, shift: u32, bucketCount: usize, starts: usize, rows: usize): void {
  if (bucketCount <= MAX_FEW_BUCKETS) sortIntoFew<u32>(buckets, count, shift, bucketCount, starts, 0, true, rows);
  else sortIntoMany<u32>(buckets, count, shift, bucketCount, starts, 0, true, rows);
}

/** Writes the rows' values in that order. @kernel T=unsigned */
export function sortValuesByBucket<T>(buckets: usize, count: usize, shift: u32, bucketCount: usize, starts: usize, values: usize, target: usize): void {
  if (bucketCount <= MAX_FEW_BUCKETS) sortIntoFew<T>(buckets, count, shift, bucketCount, starts, values, false, target);
  else sortIntoMany<T>(buckets, count, shift, bucketCount, starts, values, false, target);
}
