import { get, set } from '../memory';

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

/** Reorders values, none of them NaN, and gives the one that sorting would put at `rank`. */
function selectRank<T>(values: usize, start: usize, end: usize, rank: usize): T {
  // Pivots are drawn at random, so that no order of the input is slow.
  let random: u64 = 0x2545f4914f6cdd1d;
  while (end - start > 1) {
    random = random * 6364136223846793005 + 1442695040888963407;
    const size = <u64>(end - start);
    const first = get<T>(values, start + <usize>(((random >> 32) * size) >> 32));
    const second = get<T>(values, start + <usize>((<u64>(<u32>(random >> 8)) * size) >> 32));
    // Of two candidates, the one further from the middle on the side of the rank cuts off more.
    const pivot = (first < second) == (rank - start < end - rank) ? first : second;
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

/**
 * For each non-empty array, writes the item that sorting would put at that array's u32 rank.
 * It reorders the items. @kernel T=number
 */
export function selectRanks<T>(offsets: usize, items: usize, ranks: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const start = get<u32>(offsets, row);
    const end = get<u32>(offsets, row + 1);
    if (end > start) set<T>(target, row, selectRank<T>(items, start, end, start + get<u32>(ranks, row)));
  }
}

/** Writes 1 for each NaN, and 0 for the rest. @kernel T=float */
export function maskOfNaN<T>(values: usize, count: usize, mask: usize): void {
  for (let row: usize = 0; row < count; row++) store<u8>(mask + row, <u8>isNaN<T>(get<T>(values, row)));
}
