// Splits that are ranges of the first term of the primary key, each with the rows of all the parts. Whoever groups or
// sorts by that term can then finish a split alone. Only the granules that straddle a cut are looked into.
import { firstIndexWhere, mapInBatches } from '@mt/bytes';
import { type RowBatch, sequence, type Value, valueAt } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { compareKeys } from '@mt/merge';
import { primaryKeyOf, type TableSchema } from '../schema.js';
import { amountOf, type Candidate } from './candidates.js';
import { byPart, type Granule, granulesOf } from './final-plan.js';
import type { Split } from './split-reader.js';

// The granules that straddle a cut are read on both sides of it, so they should be few beside the rest.
const MIN_GRANULES_PER_PART = 4;

// The groups of a range should fit the cache, and few rows gain nothing from ranges.
const KEY_RANGE_ROWS = 2 ** 17;
const MIN_KEY_RANGED_ROWS = 2 ** 17;

const MAX_ROWS_PER_KEY = 16;
const MAX_RISE_PER_ROW = 16;

type Key = readonly Value[];

/** The first value that is inside, and the first that is past it, each as a key of one term. An absent one sets no limit. */
export interface KeyRange {
  readonly from?: Key;
  readonly to?: Key;
}

function comparisonFor({ sortingKey }: TableSchema): (left: Key, right: Key) => number {
  const order = [{ position: 0, descending: sortingKey?.descending?.[0] }];
  return (left, right) => compareKeys(left, right, order);
}

function rowCountOf({ candidate: { granules }, index }: Granule): number {
  return granules.starts[index + 1] - granules.starts[index];
}

/** For each part in turn, its granules at the lower edge, those inside, and those at the upper edge. */
function piecesOf(
  schema: TableSchema,
  candidates: readonly Candidate[],
  granules: readonly Granule[],
  range: KeyRange,
): Split[] {
  const compare = comparisonFor(schema);
  const { from, to } = range;
  const placeOf = ({ low, high }: Granule): number =>
    from && compare(low, from) < 0 ? 0 : to && (!high || compare(high, to) >= 0) ? 2 : 1;
  const places = new Map(candidates.map(({ address }, place) => [address, place]));
  return [0, 1, 2]
    .flatMap((place) =>
      byPart(
        candidates,
        granules.filter((granule) => placeOf(granule) === place),
      ).map((source) => ({
        part: source.address,
        ranges: source.ranges,
        rowCount: amountOf([source]).rows,
        within: place === 1 ? undefined : range,
      })),
    )
    .sort((left, right) => (places.get(left.part) as number) - (places.get(right.part) as number));
}

/**
 * Whether the first term is an integer that rises by about as much as the rows do. The index does not tell how many
 * values lie between two marks, and a key that rises faster may well have few.
 */
async function hasDenseKeys(schema: TableSchema, candidates: readonly Candidate[]): Promise<boolean> {
  if (primaryKeyOf(schema)[0]?.type.kind !== 'Integer') return false;
  const { part, granules } = candidates.reduce((best, each) =>
    each.granules.count > best.granules.count ? each : best,
  );
  const values = (await part.primaryIndex()).values(0);
  let denseCount = 0;
  for (let mark = 1; mark < values.length; mark++) {
    const risePerRow =
      Math.abs(Number(values[mark]) - Number(values[mark - 1])) / (granules.starts[mark] - granules.starts[mark - 1]);
    if (risePerRow >= 1 / MAX_ROWS_PER_KEY && risePerRow <= MAX_RISE_PER_ROW) denseCount++;
  }
  return denseCount * 2 > values.length;
}

/** In the order of the key. Gives nothing if that term is no stored column, or if a split would have over `maxRows`. */
async function planKeyRanges(
  schema: TableSchema,
  candidates: readonly Candidate[],
  splitRows: number,
  maxRows: number,
): Promise<Split[] | undefined> {
  const [term] = primaryKeyOf(schema);
  if (!schema.columns.some(({ name, type }) => name === term?.name && type.name === term.type.name)) return undefined;
  const compare = comparisonFor(schema);
  const lists = await mapInBatches(candidates, (candidate) => granulesOf(candidate, []));
  const sorted = lists.flat().sort((left, right) => compare(left.low, right.low));
  const splits: Split[] = [];
  let stretch: Granule[] = [];
  /** Each granule counts in the first split that reads it. */
  let rowCount = 0;
  let from: Key | undefined;
  function cut(to: Key | undefined): void {
    const pieces = piecesOf(schema, candidates, stretch, { from, to });
    splits.push({ part: pieces[0].part, ranges: [], rowCount, pieces });
    stretch = stretch.filter(({ high }) => to && (!high || compare(high, to) >= 0));
    rowCount = 0;
    from = to;
  }
  for (const granule of sorted) {
    const isFull = rowCount >= splitRows && stretch.length >= MIN_GRANULES_PER_PART * candidates.length;
    if (isFull && compare(stretch[stretch.length - 1].low, granule.low) < 0) cut(granule.low.slice(0, 1));
    stretch.push(granule);
    rowCount += rowCountOf(granule);
    if (rowCount > maxRows) return undefined;
  }
  if (stretch.length > 0) cut(undefined);
  return splits;
}

/** The rows of each batch that lie in the range. */
export async function* batchesWithin(
  schema: TableSchema,
  batches: AsyncIterable<RowBatch>,
  { from, to }: KeyRange,
): AsyncGenerator<RowBatch> {
  const [{ name, type }] = primaryKeyOf(schema);
  const compare = comparisonFor(schema);
  for await (const batch of batches) {
    const scratch = new Arena();
    let start = 0;
    let end = batch.rowCount;
    try {
      const [keys] = await batch.read([name], scratch);
      const countBefore = (key: Key): number =>
        firstIndexWhere(0, batch.rowCount, (row) => compare([valueAt(keys, type, row)], key) >= 0);
      if (from) start = countBefore(from);
      if (to) end = countBefore(to);
    } finally {
      scratch.release();
    }
    const read: RowBatch['read'] = (names, arena, rows) =>
      batch.read(names, arena, rows ? arena.copy(rows.map((row) => row + start)) : sequence(end - start, arena, start));
    if (end > start) yield { rowCount: end - start, read };
  }
}

/** Ranges of the key as splits, where they are asked for and would pay. */
export async function keyRangesIfWanted(
  schema: TableSchema,
  candidates: readonly Candidate[],
  splitRows: number,
  { maxKeyRangeRows = 0, needsDenseKeys }: { readonly maxKeyRangeRows?: number; readonly needsDenseKeys?: boolean },
): Promise<Split[] | undefined> {
  if (maxKeyRangeRows <= 0 || amountOf(candidates).rows < MIN_KEY_RANGED_ROWS) return undefined;
  if (needsDenseKeys && !(await hasDenseKeys(schema, candidates))) return undefined;
  return planKeyRanges(schema, candidates, Math.min(splitRows, KEY_RANGE_ROWS, maxKeyRangeRows / 4), maxKeyRangeRows);
}
