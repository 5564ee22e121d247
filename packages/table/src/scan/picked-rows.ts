// The rows that an index has picked, on their way from the plan to the thread that reads them.
import { firstIndexWhere } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Granules, MarkRange } from '@mt/marks';
import { RowSet } from '@mt/skip';

/** A stretch of a `RowSet`, as plain data. */
export interface PickedRows {
  readonly firstRow: number;
  readonly words: Uint32Array;
}

/** Those of the granules that hold one of the rows. */
export function rangesWithRows(rows: RowSet, { starts }: Granules, ranges: readonly MarkRange[]): MarkRange[] {
  const kept: { begin: number; end: number }[] = [];
  let row = -1;
  for (const { begin, end } of ranges) {
    for (let granule = begin; granule < end; granule++) {
      if (row < starts[granule]) row = rows.next(starts[granule]);
      if (row >= starts[end]) break;
      if (row >= starts[granule + 1]) granule = firstIndexWhere(granule, end, (each) => starts[each + 1] > row);
      const last = kept.at(-1);
      if (last?.end === granule) last.end++;
      else kept.push({ begin: granule, end: granule + 1 });
    }
  }
  return kept;
}

export function countRows(rows: RowSet, { starts }: Granules, ranges: readonly MarkRange[]): number {
  return ranges.reduce((total, { begin, end }) => total + rows.count(starts[begin], starts[end]), 0);
}

export function pickedIn(rows: RowSet, { starts }: Granules, ranges: readonly MarkRange[]): PickedRows {
  const firstWord = Math.floor(starts[ranges[0].begin] / 32);
  const endWord = Math.ceil(starts[ranges[ranges.length - 1].end] / 32);
  let words: Uint32Array | undefined;
  return {
    firstRow: firstWord * 32,
    // Sending a view would send all of its buffer, so it is a copy. A count never asks for it.
    get words() {
      words ??= rows.words.slice(firstWord, endWord);
      return words;
    },
  };
}

/** Its rows count from `firstRow`. */
export function rowSetOf({ words }: PickedRows): RowSet {
  return new RowSet(words.length * 32, words);
}

/** Those from row `begin` of the part up to `end`, counted from `begin`. There are `count`. */
export function listPicked(
  { firstRow, words }: PickedRows,
  begin: number,
  end: number,
  count: number,
  arena: Arena,
): Uint32Array {
  const held = arena.copy(words.subarray((begin - firstRow) >>> 5, Math.ceil((end - firstRow) / 32)));
  held[0] &= -1 << begin;
  held[held.length - 1] &= -1 >>> -end;
  const rows = arena.array(Uint32Array, count);
  kernels.listRowBits(held.byteOffset, held.length, -(begin % 32), rows.byteOffset);
  return rows;
}
