import { firstIndexWhere } from '@mt/bytes';
import type { Condition } from '@mt/index';
import { type Granules, type MarkRange, rowsInRange } from '@mt/marks';
import type { RowSet } from '@mt/skip';
import type { PartAddress, TablePart } from '../parts/table-part.js';
import type { Split } from './split-reader.js';

export interface Amount {
  readonly parts: number;
  readonly granules: number;
  readonly rows: number;
}

/** The granules of a part that are still to be read. */
export interface Candidate {
  readonly part: TablePart;
  /** The part's own, with its place in this scan. */
  readonly address: PartAddress;
  readonly granules: Granules;
  readonly ranges: readonly MarkRange[];
  /** If an index has picked rows: no others need be read. They count from the part's first. */
  readonly rows?: RowSet;
  /** For each of `rows`, if an index of distances has picked them and those are wanted. */
  readonly distances?: ReadonlyMap<number, number>;
  /** The operands of the condition that are true of all of `rows`. */
  readonly proven?: readonly Condition[];
}

export function amountOf(candidates: readonly Candidate[]): Amount {
  let granuleCount = 0;
  let rows = 0;
  for (const { granules, ranges } of candidates) {
    for (const range of ranges) {
      granuleCount += range.end - range.begin;
      rows += rowsInRange(granules, range);
    }
  }
  return { parts: candidates.length, granules: granuleCount, rows };
}

export function withoutGaps(candidate: Candidate, maxGapGranules = 0): Candidate {
  if (maxGapGranules === 0) return candidate;
  const ranges: MarkRange[] = [];
  for (const { begin, end } of candidate.ranges) {
    const last = ranges.at(-1);
    if (last && begin - last.end <= maxGapGranules) ranges[ranges.length - 1] = { begin: last.begin, end };
    else ranges.push({ begin, end });
  }
  return { ...candidate, ranges };
}

export function splitsOf({ address, granules, ranges }: Candidate, splitRows: number): Split[] {
  const splits: Split[] = [];
  let taken: MarkRange[] = [];
  let rowCount = 0;
  for (const range of ranges) {
    for (let begin = range.begin; begin < range.end; ) {
      const wantedRow = granules.starts[begin] + splitRows - rowCount;
      const end = firstIndexWhere(begin + 1, range.end, (granule) => granules.starts[granule] >= wantedRow);
      rowCount += rowsInRange(granules, { begin, end });
      taken.push({ begin, end });
      begin = end;
      if (rowCount < splitRows) continue;
      splits.push({ part: address, ranges: taken, rowCount });
      [taken, rowCount] = [[], 0];
    }
  }
  return taken.length > 0 ? [...splits, { part: address, ranges: taken, rowCount }] : splits;
}

/** Each split has twice the granules of the one before, until it has about `splitRows`. */
export function growingSplits(
  { address, granules, ranges }: Candidate,
  splitRows: number,
  from: 'start' | 'end',
): Split[] {
  const splits: Split[] = [];
  let granuleCount = 1;
  for (let { begin, end } of from === 'start' ? ranges : ranges.toReversed()) {
    while (begin < end) {
      const count = Math.min(granuleCount, end - begin);
      const range = from === 'start' ? { begin, end: begin + count } : { begin: end - count, end };
      [begin, end] = from === 'start' ? [range.end, end] : [begin, range.begin];
      const rowCount = granules.starts[range.end] - granules.starts[range.begin];
      splits.push({ part: address, ranges: [range], rowCount });
      if (count === granuleCount && rowCount < splitRows) granuleCount *= 2;
    }
  }
  return splits;
}
