// A count-min sketch (Cormode and Muthukrishnan, 2005): a row of u64 counters for each seed.
import { seededMurmurHash3 } from '../hash/murmur';
import { get, set } from '../memory';

/** @shared */
export const COUNT_MIN_ROWS: usize = 7;
/** @shared */
export const COUNT_MIN_BUCKETS: usize = 2718;

const HASH = memory.data(16, 16);

/** Counts values that lie end to end: each of `width` bytes, or with `offsets` of any length. @kernel */
export function addToCountMin(counters: usize, seeds: usize, bytes: usize, offsets: usize, width: usize, count: usize): void {
  for (let item: usize = 0; item < count; item++) {
    const start = offsets ? <usize>get<u32>(offsets, item) : item * width;
    const length = offsets ? get<u32>(offsets, item + 1) - start : width;
    for (let row: usize = 0; row < COUNT_MIN_ROWS; row++) {
      seededMurmurHash3(bytes + start, length, get<u64>(seeds, row), HASH);
      const place = row * COUNT_MIN_BUCKETS + <usize>(load<u64>(HASH) % <u64>COUNT_MIN_BUCKETS);
      set<u64>(counters, place, get<u64>(counters, place) + 1);
    }
  }
}
