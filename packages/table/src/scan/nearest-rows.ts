// Narrows a scan to the rows that an index finds nearest to a vector. The search runs on the table's own thread, so
// that a graph is loaded once and not by every worker.
import { withProperties, yieldIfDue } from '@mt/bytes';
import { type PartRowIndex, type PlacedEntry, RowIndexFiles } from '@mt/part';
import { isRowIndex, type NearestRequest, type NearestRows, type NearestSearch, RowSet } from '@mt/skip';
import type { TableSkipIndex } from '../schema.js';
import type { TableStore } from '../store.js';
import type { Candidate } from './candidates.js';
import { OpenPart } from './open-part.js';
import { rangesWithRows } from './picked-rows.js';
import type { IndexUse } from './pruners.js';
import { isIndexCurrent } from './row-pruning.js';
import { type RowFilter, RowTest } from './row-test.js';
import { ROW_EXISTS } from './virtual-columns.js';

/** Only the `count` rows are wanted for which an indexed term is nearest to a vector. */
export interface NearestOptions extends NearestRequest {
  readonly term: string;
  readonly count: number;
  /** Those rows are to be among the ones that pass it. */
  readonly filter?: RowFilter;
  /** Asks that batches give each row's distance, as the index has it, in a Float64 column of this name. */
  readonly distanceColumn?: string;
}

interface NearestSelection {
  readonly use: IndexUse;
  /** All have `distances`, or none. */
  readonly candidates: readonly Candidate[];
}

/** What a search found in one entry. */
interface Finding {
  readonly candidate: Candidate;
  readonly firstRow: number;
  readonly rowCount: number;
  /** Absent if all the entry's rows must be read. */
  readonly found: NearestRows | undefined;
}

/** Rows are tested among this many of the nearest, before all of an entry's are. */
const MIN_TRIED_ROWS = 128;

/** The rows of an entry that the other indexes have left, or `undefined` for all. */
function rowsLeftOf({ ranges, granules: { starts }, rows }: Candidate, entry: PlacedEntry): RowSet | undefined {
  const { firstRow, rowCount } = entry;
  const endRow = firstRow + rowCount;
  if (!rows && ranges.some(({ begin, end }) => starts[begin] <= firstRow && starts[end] >= endRow)) return undefined;
  const left = new RowSet(rowCount);
  for (const { begin, end } of ranges)
    left.addRange(Math.max(starts[begin], firstRow) - firstRow, Math.min(starts[end], endRow) - firstRow);
  return rows ? left.intersect(RowSet.of(rowCount, rows.rows(firstRow, endRow))) : left;
}

function keptOf({ rows, distances }: NearestRows, isKept: (row: number) => boolean, count: number): NearestRows {
  return {
    rows: rows.filter(isKept).slice(0, count),
    distances: distances?.filter((_, place) => isKept(rows[place])).slice(0, count),
  };
}

/** Most filters pass enough of the nearest rows, and then need be tried on no others. */
async function searchPassing(
  search: NearestSearch,
  entry: PlacedEntry,
  count: number,
  within: RowSet | undefined,
  test: RowTest,
): Promise<NearestRows | undefined> {
  const triedCount = Math.max(2 * count, MIN_TRIED_ROWS);
  const tried = await search.search(entry, triedCount, within);
  if (!tried) return undefined;
  const passed = await test.passing(RowSet.of(entry.rowCount, tried.rows), entry.firstRow);
  if (passed.count() >= count || tried.rows.length < triedCount) return keptOf(tried, (row) => passed.has(row), count);
  return search.search(entry, count, await test.passing(within ?? new RowSet(entry.rowCount).invert(), entry.firstRow));
}

interface Searching extends NearestOptions {
  readonly store: TableStore;
  readonly skipIndex: TableSkipIndex;
  readonly search: NearestSearch;
  checkCancelled(): void;
}

async function searchPart(candidate: Candidate, searching: Searching): Promise<Finding[]> {
  const { store, skipIndex, search, count, filter, checkCancelled } = searching;
  const { part, address, ranges } = candidate;
  const metadata = await part.metadata();
  const files = (await isIndexCurrent(store.schema, skipIndex, part))
    ? await RowIndexFiles.open(part.folder, metadata, skipIndex as PartRowIndex, store.schema)
    : undefined;
  if (!files) return [{ candidate, firstRow: 0, rowCount: metadata.rowCount, found: undefined }];
  let opened: OpenPart | undefined;
  try {
    const needsTest = filter || metadata.fields.some(({ name }) => name === ROW_EXISTS.name);
    opened = needsTest ? await OpenPart.open(store, address, metadata) : undefined;
    const test = opened && new RowTest(opened, ranges, filter, checkCancelled);
    const findings: Finding[] = [];
    for (const entry of files.entriesIn(ranges)) {
      checkCancelled();
      const within = rowsLeftOf(candidate, entry);
      const found = await (test
        ? searchPassing(search, entry, count, within, test)
        : search.search(entry, count, within));
      findings.push({ candidate, firstRow: entry.firstRow, rowCount: entry.rowCount, found });
      await yieldIfDue();
    }
    return findings;
  } finally {
    files.close();
    await opened?.close();
  }
}

/** Whether a distance is among the `count` best of all the entries. */
function amongBest(findings: readonly Finding[], { distance, count }: NearestOptions): (distance: number) => boolean {
  const sign = distance === 'dotProduct' ? -1 : 1;
  const all = Float64Array.from(
    findings.flatMap(({ found }) => [...(found?.distances ?? [])]),
    (each) => sign * each,
  );
  const worst = all.sort()[count - 1] ?? Infinity;
  return (each) => sign * each <= worst;
}

function narrowed(
  findings: readonly Finding[],
  isAmongBest: (distance: number) => boolean,
  keepsDistances: boolean,
): Candidate {
  const [{ candidate }] = findings;
  const { granules, ranges } = candidate;
  const rows = new RowSet(granules.starts[granules.count]);
  const distanceOf = new Map<number, number>();
  for (const { firstRow, rowCount, found } of findings) {
    if (!found) rows.addRange(firstRow, firstRow + rowCount);
    for (const [place, row] of found?.rows.entries() ?? []) {
      const distance = found?.distances?.[place];
      if (distance === undefined || isAmongBest(distance)) rows.add(firstRow + row);
      if (distance !== undefined) distanceOf.set(firstRow + row, distance);
    }
  }
  if (candidate.rows) rows.intersect(candidate.rows);
  const distances = keepsDistances ? distanceOf : undefined;
  return withProperties(candidate, { ranges: rangesWithRows(rows, granules, ranges), rows, distances });
}

/** Gives `undefined` if none of the indexes can serve. Parts that lack the one that does are left whole. */
export async function selectNearest(
  store: TableStore,
  skipIndexes: readonly TableSkipIndex[],
  given: readonly Candidate[],
  options: NearestOptions,
  checkCancelled: () => void = () => {},
): Promise<NearestSelection | undefined> {
  for (const skipIndex of skipIndexes) {
    const { index, expression } = skipIndex;
    const search = isRowIndex(index) && expression.fields[0].name === options.term && index.bindNearest?.(options);
    if (!search) continue;
    const byPart: Finding[][] = [];
    for (const each of given)
      byPart.push(await searchPart(each, { ...options, store, skipIndex, search, checkCancelled }));
    const isAmongBest = amongBest(byPart.flat(), options);
    const keepsDistances = options.distanceColumn !== undefined && byPart.flat().every(({ found }) => found?.distances);
    const candidates = byPart.map((findings) => narrowed(findings, isAmongBest, keepsDistances));
    const use = { type: 'Skip', isUsed: true, keys: [options.term], skipIndex } as const;
    return { use, candidates: candidates.filter(({ ranges }) => ranges.length > 0) };
  }
  return undefined;
}
