// What to make of several searches of one block. Each gives a number for each row, which is 0 where it found nothing.
import { type ArrayColumn, arrayColumn, type FixedColumn, fixedColumn, sequence, types } from '@mt/columns';
import { checkColumnBytes } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { scalars } from '@mt/kernels/internal';
import { columnOf } from '../define/scalar.js';
import { numbersAs } from './numbers.js';

export type Hits = Uint8Array | Uint32Array;

function asUInt64(numbers: Uint32Array, arena: Arena): FixedColumn {
  return numbersAs(fixedColumn(numbers), types.UInt32, types.UInt64, arena);
}

/** The least of the numbers, or with `wantsIndex` the first search to have one, counted from 1. */
export function firstHit(searches: readonly Hits[], wantsIndex: boolean, rowCount: number, arena: Arena): FixedColumn {
  let best: FixedColumn = fixedColumn(arena.zeros(Uint32Array, rowCount));
  for (const [index, hits] of searches.entries()) {
    const next = scalars.earlierHit(best, fixedColumn(hits), wantsIndex ? index + 1 : 0);
    best = columnOf(next, types.UInt32, rowCount, arena) as FixedColumn;
  }
  return asUInt64(best.data as Uint32Array, arena);
}

/** For each row, an array of all its numbers. */
export function allHits(searches: readonly Hits[], rowCount: number, arena: Arena): ArrayColumn {
  const count = searches.length;
  checkColumnBytes(rowCount * count * 8);
  const items = arena.array(Uint32Array, rowCount * count);
  for (const [index, hits] of searches.entries())
    for (let row = 0; row < rowCount; row++) items[row * count + index] = hits[row];
  return arrayColumn(sequence(rowCount + 1, arena, 0, count), asUInt64(items, arena));
}

/** For each row, an array of the searches that found something, counted from 1. */
export function indexesOfHits(searches: readonly Hits[], rowCount: number, arena: Arena): ArrayColumn {
  checkColumnBytes(rowCount * searches.length * 8);
  const offsets = arena.zeros(Uint32Array, rowCount + 1);
  const items = arena.array(Uint32Array, rowCount * searches.length + 1);
  let size = 0;
  for (let row = 0; row < rowCount; row++) {
    for (let index = 0; index < searches.length; index++) {
      items[size] = index + 1;
      size += Math.min(searches[index][row], 1);
    }
    offsets[row + 1] = size;
  }
  return arrayColumn(offsets, asUInt64(items.subarray(0, size), arena));
}
