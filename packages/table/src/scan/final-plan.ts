// Plans FINAL from the primary indexes. A granule of a merged part whose keys no other part reaches is read as it is.
// The rest are cut, between keys, into stretches that threads merge apart.
import { mapInBatches } from '@mt/bytes';
import type { Value } from '@mt/columns';
import type { MarkRange } from '@mt/marks';
import { compareKeys, type MergeEngine } from '@mt/merge';
import { primaryKeyOf, type TableSchema } from '../schema.js';
import { amountOf, type Candidate, splitsOf } from './candidates.js';
import type { FinalMerge } from './final-rows.js';
import type { Split } from './split-reader.js';

type Key = readonly Value[];

export interface Granule {
  readonly candidate: Candidate;
  readonly index: number;
  readonly low: Key;
  /** No key in it is greater. Absent for the last granule of a part without a final mark. */
  readonly high: Key | undefined;
  /** Whether it may hold a row that the query wants. */
  readonly isWanted: boolean;
}

/** An absent key is greater than any. */
type Comparison = (left: Key | undefined, right: Key | undefined) => number;

export interface FinalOptions extends Pick<FinalMerge, 'columns' | 'now'> {
  readonly splitRows: number;
}

function comparisonFor(schema: TableSchema): Comparison {
  const order = primaryKeyOf(schema).map((_, position) => ({
    position,
    descending: schema.sortingKey?.descending?.[position],
  }));
  return (left, right) => (left && right ? compareKeys(left, right, order) : Number(!left) - Number(!right));
}

export async function granulesOf(candidate: Candidate, wanted: readonly MarkRange[]): Promise<Granule[]> {
  const index = await candidate.part.primaryIndex();
  const columns = index.types.map((_, column) => index.values(column));
  const keyAt = (mark: number): Key => columns.map((values) => values[mark]);
  const isWanted = new Uint8Array(candidate.granules.count);
  for (const { begin, end } of wanted) isWanted.fill(1, begin, end);
  return candidate.ranges.flatMap(({ begin, end }) =>
    Array.from({ length: end - begin }, (_, offset) => {
      const mark = begin + offset;
      const high = mark + 1 < index.entryCount ? keyAt(mark + 1) : undefined;
      return { candidate, index: mark, low: keyAt(mark), high, isWanted: isWanted[mark] === 1 };
    }),
  );
}

/** The granules whose keys meet those of one of the `others`. Both lists are in the order of their low keys. */
function meeting(granules: readonly Granule[], others: readonly Granule[], compare: Comparison): Granule[] {
  let next = 0;
  return granules.filter(({ low, high }) => {
    while (next < others.length && compare(others[next].high, low) < 0) next++;
    return next < others.length && compare(others[next].low, high) <= 0;
  });
}

/** The granules whose keys meet those of a granule of another part. */
function findContested(sorted: readonly Granule[], compare: Comparison): Set<Granule> {
  const contested = new Set<Granule>();
  /** Of the granules so far, the one that reaches farthest, and the same among those of other parts than its. */
  let [farthest, runnerUp]: (Granule | undefined)[] = [];
  for (const granule of sorted) {
    const isSamePart: boolean = farthest?.candidate === granule.candidate;
    const rival: Granule | undefined = isSamePart ? runnerUp : farthest;
    if (rival && compare(rival.high, granule.low) >= 0) contested.add(granule);
    if (!farthest || compare(granule.high, farthest.high) > 0) [farthest, runnerUp] = [granule, rival];
    else if (!isSamePart && (!runnerUp || compare(granule.high, runnerUp.high) > 0)) runnerUp = granule;
  }
  let nextOfOtherPart: Granule | undefined;
  for (let place = sorted.length - 2; place >= 0; place--) {
    if (sorted[place + 1].candidate !== sorted[place].candidate) nextOfOtherPart = sorted[place + 1];
    if (nextOfOtherPart && compare(nextOfOtherPart.low, sorted[place].high) <= 0) contested.add(sorted[place]);
  }
  return contested;
}

/** The granules as ranges of their parts, which come in the order of `candidates`. */
export function byPart(candidates: readonly Candidate[], granules: readonly Granule[]): Candidate[] {
  const rangesOf = new Map<Candidate, { begin: number; end: number }[]>();
  for (const { candidate, index } of granules) {
    const ranges = rangesOf.get(candidate) ?? [];
    rangesOf.set(candidate, ranges);
    const last = ranges.at(-1);
    if (last?.end === index) last.end++;
    else ranges.push({ begin: index, end: index + 1 });
  }
  return candidates.flatMap((candidate) => {
    const ranges = rangesOf.get(candidate);
    return ranges ? { ...candidate, ranges } : [];
  });
}

function mergingSplit(sources: readonly Candidate[], merge: Omit<FinalMerge, 'sources'>): Split {
  const [{ address, ranges }] = sources;
  const all = sources.map((source) => ({ address: source.address, ranges: source.ranges }));
  return { part: address, ranges, rowCount: amountOf(sources).rows, merge: { ...merge, sources: all } };
}

function mergingSplits(
  candidates: readonly Candidate[],
  sorted: readonly Granule[],
  compare: Comparison,
  options: FinalOptions,
): Split[] {
  const { splitRows, columns, now } = options;
  const splits: Split[] = [];
  let stretch: Granule[] = [];
  let rowCount: number = 0;
  let from: Key | undefined;
  for (const granule of sorted) {
    // The granules that straddle a cut are read on both sides of it, so they should be few beside the rest.
    const isFull = rowCount >= splitRows && stretch.length >= 4 * candidates.length;
    if (isFull && compare(stretch[stretch.length - 1].low, granule.low) < 0) {
      splits.push(mergingSplit(byPart(candidates, stretch), { from, to: granule.low, columns, now }));
      from = granule.low;
      [stretch, rowCount] = [stretch.filter(({ high }) => compare(high, from) >= 0), 0];
    }
    stretch.push(granule);
    const { starts } = granule.candidate.granules;
    rowCount += starts[granule.index + 1] - starts[granule.index];
  }
  return stretch.length > 0 ? [...splits, mergingSplit(byPart(candidates, stretch), { from, columns, now })] : splits;
}

/**
 * `candidates` have every row whose key may match, and `wanted` those of their granules that other indexes have left.
 * A row that matches may be outdated by one that does not, so all the granules that meet a wanted one are read.
 */
export async function planFinal(
  schema: TableSchema,
  engine: MergeEngine,
  candidates: readonly Candidate[],
  wanted: readonly Candidate[],
  options: FinalOptions,
): Promise<{ read: Candidate[]; splits: Split[] }> {
  const { columns, now, splitRows } = options;
  if (engine.spansKeys || primaryKeyOf(schema).length === 0)
    return { read: [...candidates], splits: [mergingSplit(candidates, { columns, now })] };
  const compare = comparisonFor(schema);
  const wantedRanges = new Map(wanted.map(({ part, ranges }) => [part, ranges]));
  const lists = await mapInBatches(candidates, (candidate) =>
    granulesOf(candidate, wantedRanges.get(candidate.part) ?? []),
  );
  const all = lists.flat().sort((left, right) => compare(left.low, right.low));
  const needed = meeting(
    all,
    all.filter(({ isWanted }) => isWanted),
    compare,
  );
  const contested = findContested(needed, compare);
  const isFolded = (granule: Granule): boolean =>
    Boolean(engine.mergesAreFinal) && granule.candidate.part.name.level > 0 && !contested.has(granule);
  const plain = needed.filter((granule) => isFolded(granule) && granule.isWanted);
  const unfolded = needed.filter((granule) => !isFolded(granule));
  return {
    read: byPart(
      candidates,
      needed.filter((granule) => granule.isWanted || !isFolded(granule)),
    ),
    splits: [
      ...byPart(candidates, plain).flatMap((candidate) => splitsOf(candidate, splitRows)),
      ...mergingSplits(candidates, unfolded, compare, options),
    ],
  };
}
