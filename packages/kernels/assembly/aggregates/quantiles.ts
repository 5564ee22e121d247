import { get, set } from '../memory';

const MIN_SAMPLED_VALUES: usize = 65536;
const SAMPLE_SIZE: usize = 2048;
/** In places of the sample. It is over twice the greatest standard deviation of the rank's place there. */
const SAMPLE_MARGIN: usize = 56;
const SAMPLE = memory.data(2048 * 8, 16);

/** Moves the values below `pivot` (or, with `orEqual`, not above it) to the front, without branching on them. */
@inline
function partition<T>(values: usize, start: usize, end: usize, pivot: T, orEqual: bool): usize {
  let boundary = start;
  for (let index = start; index < end; index++) {
    const value = get<T>(values, index);
    set<T>(values, index, get<T>(values, boundary));
    set<T>(values, boundary, value);
    boundary += <usize>(orEqual ? value <= pivot : value < pivot);
  }
  return boundary;
}

@inline
function nextRandom(random: u64): u64 {
  return random * 6364136223846793005 + 1442695040888963407;
}

/** A value that is likely to lie just beside the rank, toward the middle, so that one pass cuts off the longer side. */
function sampledPivot<T>(values: usize, start: usize, end: usize, rank: usize, random: u64): T {
  const size = <u64>(end - start);
  for (let index: usize = 0; index < SAMPLE_SIZE; index++) {
    random = nextRandom(random);
    set<T>(SAMPLE, index, get<T>(values, start + <usize>(((random >> 32) * size) >> 32)));
  }
  const place = <usize>((<u64>(rank - start) * SAMPLE_SIZE) / size);
  return selectRank<T>(SAMPLE, 0, SAMPLE_SIZE, place < SAMPLE_SIZE / 2 ? place + SAMPLE_MARGIN : place - SAMPLE_MARGIN);
}

/** Reorders values, none of them NaN, and gives the one that sorting would put at `rank`. */
export function selectRank<T>(values: usize, start: usize, end: usize, rank: usize): T {
  // Pivots are drawn at random, so that no order of the input is slow.
  let random: u64 = 0x2545f4914f6cdd1d;
  while (end - start > 1) {
    random = nextRandom(random);
    const size = <u64>(end - start);
    const first = get<T>(values, start + <usize>(((random >> 32) * size) >> 32));
    const second = get<T>(values, start + <usize>((<u64>(<u32>(random >> 8)) * size) >> 32));
    // Of two candidates, the one further from the middle on the side of the rank cuts off more.
    let pivot = (first < second) == (rank - start < end - rank) ? first : second;
    if (end - start >= MIN_SAMPLED_VALUES) pivot = sampledPivot<T>(values, start, end, rank, random);
    const below = partition<T>(values, start, end, pivot, false);
    if (rank < below) end = below;
    else if (below > start) start = below;
    else {
      start = partition<T>(values, start, end, pivot, true);
      if (rank < start) return pivot;
    }
  }
  return get<T>(values, rank);
}

/** Puts the values of some u32 ranks, which never fall, where sorting would. */
function selectAll<T>(values: usize, start: usize, end: usize, ranks: usize, rankCount: usize): void {
  if (rankCount == 0) return;
  const middle = rankCount / 2;
  const rank = <usize>get<u32>(ranks, middle);
  // A rank outside the range is a repeat, and is settled.
  if (rank >= start && rank < end) selectRank<T>(values, start, end, rank);
  selectAll<T>(values, start, min(max(rank, start), end), ranks, middle);
  selectAll<T>(values, max(min(rank + 1, end), start), end, ranks + (middle + 1) * 4, rankCount - middle - 1);
}

/** Moves the least value from `start` up to `end` to the front. */
@inline
function bringLeastForward<T>(values: usize, start: usize, end: usize): void {
  let place = start;
  let least = get<T>(values, start);
  for (let index = start + 1; index < end; index++) {
    if (!(get<T>(values, index) < least)) continue;
    least = get<T>(values, index);
    place = index;
  }
  set<T>(values, place, get<T>(values, start));
  set<T>(values, start, least);
}

/**
 * Reorders each array so that the items at its ranks, and with `settlesNext` those just after, are as sorting would
 * leave them. Each array has `rankCount` u32 ranks, which count from the first of all items and never fall. @kernel T=number
 */
export function selectRanks<T>(offsets: usize, items: usize, count: usize, ranks: usize, rankCount: usize, settlesNext: bool): void {
  for (let row: usize = 0; row < count; row++, ranks += rankCount * 4) {
    const end = <usize>get<u32>(offsets, row + 1);
    if (end - get<u32>(offsets, row) < 2) continue;
    selectAll<T>(items, get<u32>(offsets, row), end, ranks, rankCount);
    for (let index: usize = 0; settlesNext && index < rankCount; index++) {
      const next = <usize>get<u32>(ranks, index) + 1;
      const settled = index + 1 < rankCount ? <usize>get<u32>(ranks, index + 1) : end;
      if (next + 1 < settled) bringLeastForward<T>(items, next, settled);
    }
  }
}

/** Writes 1 for each NaN, and 0 for the rest. @kernel T=float */
export function maskOfNaN<T>(values: usize, count: usize, mask: usize): void {
  for (let row: usize = 0; row < count; row++) store<u8>(mask + row, <u8>isNaN<T>(get<T>(values, row)));
}
