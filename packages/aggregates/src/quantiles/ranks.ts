// Quantiles of arrays of values, by selecting the few that are needed instead of sorting all.
import {
  type ArrayColumn,
  type Column,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  flatten,
  repeatValue,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { sortWithin, takeOrFallback } from '../arrays.js';
import { fromUnscaledFloats, narrowedIntegers, resized, unscaledFloats } from '../numbers.js';
import { betweenType, noQuantile } from './family.js';

/** Where a level lies among so many sorted values, from 0. */
export type Placing = (level: number, size: number) => number;

/** For each array and level, the number of the item at or before its place. For an empty array it is past the last item. */
function ranksOf(
  { offsets, items, length }: ArrayColumn,
  levels: readonly number[],
  placeOf: Placing,
  arena: Arena,
): Uint32Array {
  const ranks = arena.array(Uint32Array, length * levels.length);
  for (let row = 0, next = 0; row < length; row++) {
    const size = offsets[row + 1] - offsets[row];
    for (const level of levels)
      ranks[next++] =
        size === 0 ? items.length : offsets[row] + Math.max(Math.min(Math.floor(placeOf(level, size)), size - 1), 0);
  }
  return ranks;
}

/** The items, in an order in which those at the ranks, and with `settlesNext` those just after, are as if sorted. */
function settled(arrays: ArrayColumn, type: FixedType, ranks: Uint32Array, settlesNext: boolean, arena: Arena): Column {
  const { offsets, length } = arrays;
  const items = flatten(arrays.items, arena) as FixedColumn;
  const { element } = type;
  const narrow = element ? items : narrowedIntegers(items, type, arena);
  if (!narrow) return sortWithin(arrays, [{ column: items, type }], arena).items;
  const data = arena.inHeap(narrow.data);
  const select = kernels.selectRanks[element ?? 'i64'];
  select(arena.address(offsets), data.byteOffset, length, ranks.byteOffset, ranks.length / length, Number(settlesNext));
  return element ? fixedColumn(data) : resized(fixedColumn(data), types.Int64, type, arena);
}

export function itemsAtPlaces(
  arrays: ArrayColumn,
  type: FixedType,
  levels: readonly number[],
  placeOf: Placing,
  arena: Arena,
): Column {
  const ranks = ranksOf(arrays, levels, placeOf, arena);
  return takeOrFallback(settled(arrays, type, ranks, false, arena), ranks, noQuantile(type, arena), arena);
}

/** For each array and level, the values on either side of its place, and how far that is from the first to the second. */
export interface Neighbours {
  readonly lower: Column;
  /** Zero past the last value. */
  readonly upper: Column;
  /** NaN for an empty array. */
  readonly fractions: Float64Array;
}

export function neighboursOfPlaces(
  arrays: ArrayColumn,
  type: FixedType,
  levels: readonly number[],
  placeOf: Placing,
  arena: Arena,
): Neighbours {
  const { offsets, length } = arrays;
  const ranks = ranksOf(arrays, levels, placeOf, arena);
  const items = settled(arrays, type, ranks, true, arena);
  const nextRanks = arena.array(Uint32Array, ranks.length);
  const fractions = arena.array(Float64Array, ranks.length);
  for (let row = 0, next = 0; row < length; row++) {
    const size = offsets[row + 1] - offsets[row];
    for (const level of levels) {
      const place = placeOf(level, size);
      fractions[next] = size === 0 ? Number.NaN : place > 0 && place < size - 1 ? place - Math.floor(place) : 0;
      nextRanks[next] = ranks[next] + 1 < offsets[row + 1] ? ranks[next] + 1 : items.length;
      next++;
    }
  }
  const zero = flatten(repeatValue(type, 1), arena);
  return {
    lower: takeOrFallback(items, ranks, zero, arena),
    upper: takeOrFallback(items, nextRanks, zero, arena),
    fractions,
  };
}

/** The quantiles of samples, between two values if need be, in the `betweenType`. */
export function sampleQuantiles(
  samples: ArrayColumn,
  type: FixedType,
  levels: readonly number[],
  arena: Arena,
): Column {
  const { lower, upper, fractions } = neighboursOfPlaces(
    samples,
    type,
    levels,
    (level, size) => level * (size - 1),
    arena,
  );
  const lows = unscaledFloats(lower, type, arena);
  const highs = unscaledFloats(upper, type, arena);
  for (let index = 0; index < fractions.length; index++) {
    const fraction = fractions[index];
    fractions[index] = lows[index] * (1 - fraction) + highs[index] * fraction;
  }
  return fromUnscaledFloats(fractions, betweenType(type), arena);
}
