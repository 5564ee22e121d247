import { breathe, CorruptDataError, MergeTreeError, type Portable } from '@mt/bytes';
import { type Condition, KeyCondition } from '@mt/index';
import { type Granules, type MarkRange, rowsInRange } from '@mt/marks';
import type { TablePart } from '../parts/table-part.js';
import type { TableSchema } from '../schema.js';
import { ROW_EXISTS } from './batches.js';
import { type IndexUse, nameFilterFor, type Pruner, prunersFor } from './pruners.js';
import type { Split, SplitReader } from './split-reader.js';

export interface PlanOptions {
  /** `false` passes over every skip index, as `use_skip_indexes = 0` does. */
  readonly useSkipIndexes?: boolean;
  /** As `ignore_data_skipping_indices`. */
  readonly ignoredSkipIndexes?: readonly string[];
  /** A split ends with the granule that brings it to this many rows: 524,288 by default. */
  readonly splitRows?: number;
  /** Splits are made smaller than that, down to 32,768 rows, until there are about this many. */
  readonly splitCount?: number;
  /** About how many rows a batch has: 32,768 by default. */
  readonly batchRows?: number;
}

export interface Amount {
  readonly parts: number;
  readonly granules: number;
  readonly rows: number;
}

export interface PlanStep extends IndexUse {
  readonly before: Amount;
  readonly after: Amount;
}

/** What a query must read. It is valid while its snapshot is. */
export interface ScanPlan {
  readonly steps: readonly PlanStep[];
  readonly total: Amount;
  readonly selected: Amount;
  /** Whether some of the selected rows may be deleted ones, which no batch will have. */
  readonly hasDeletedRows: boolean;
  /** In table order: by partition, then from the oldest part to the newest, then by the sorting key. */
  readonly splits: readonly Split[];
  /** Makes a reader on any thread. Absent if the table's schema or folder is not portable. */
  readonly portableReader?: Portable<SplitReader>;
  /** Makes a reader on this thread. */
  openReader(): SplitReader;
}

interface Candidate {
  readonly part: TablePart;
  readonly granules: Granules;
  readonly ranges: readonly MarkRange[];
}

function amountOf(candidates: readonly Candidate[]): Amount {
  let [granuleCount, rows] = [0, 0];
  for (const { granules, ranges } of candidates) {
    for (const range of ranges) {
      granuleCount += range.end - range.begin;
      rows += rowsInRange(granules, range);
    }
  }
  return { parts: candidates.length, granules: granuleCount, rows };
}

function splitsOf({ part, granules, ranges }: Candidate, splitRows: number): Split[] {
  const splits: Split[] = [];
  let taken: MarkRange[] = [];
  let rowCount = 0;
  for (const range of ranges) {
    for (let begin = range.begin, end = begin + 1; end <= range.end; end++) {
      rowCount += granules.starts[end] - granules.starts[end - 1];
      if (rowCount < splitRows && end < range.end) continue;
      taken.push({ begin, end });
      begin = end;
      if (rowCount < splitRows) continue;
      splits.push({ part: part.address, ranges: taken, rowCount });
      [taken, rowCount] = [[], 0];
    }
  }
  return taken.length > 0 ? [...splits, { part: part.address, ranges: taken, rowCount }] : splits;
}

/** Whether a part's partition can match, going by its name or by any part of the same partition that can be read. */
async function partitionMayMatch(part: TablePart, parts: readonly TablePart[], bound: KeyCondition): Promise<boolean> {
  for (const sibling of parts.filter(({ name }) => name.partitionId === part.name.partitionId)) {
    const values = await sibling.partition().catch(() => undefined);
    if (values) return bound.mayMatchValues(values);
  }
  return true;
}

function withWayOut(error: unknown, { address }: TablePart): unknown {
  if (!(error instanceof CorruptDataError)) return error;
  const advice = `The part ${address.name} is broken: restore it from a backup, or move it into detached/ to do without its rows`;
  return Object.assign(error, { message: `${error.message}. ${advice}` });
}

type Selection = Pick<ScanPlan, 'steps' | 'total' | 'selected' | 'hasDeletedRows' | 'splits'>;

export async function selectGranules(
  schema: TableSchema,
  parts: readonly TablePart[],
  condition: Condition,
  options: PlanOptions,
): Promise<Selection> {
  const { useSkipIndexes = true, ignoredSkipIndexes = [], splitRows = 524288, splitCount = 1, batchRows } = options;
  const skipIndexes = (schema.skipIndexes ?? []).filter(
    ({ name }) => useSkipIndexes && !ignoredSkipIndexes.includes(name),
  );
  /** A part that cannot be read fails the query, unless its partition is ruled out. */
  const excuse = async (part: TablePart, error: unknown): Promise<undefined> => {
    const bound = new KeyCondition(condition, schema.partitionKey?.fields ?? []);
    if (!(error instanceof MergeTreeError) || (await partitionMayMatch(part, parts, bound)))
      throw withWayOut(error, part);
    return undefined;
  };

  let candidates: Candidate[] = [];
  for (const part of parts.filter(nameFilterFor(schema, condition))) {
    const granules = await (part.refusal ? Promise.reject(part.refusal()) : part.granules()).catch((error) =>
      excuse(part, error),
    );
    if (granules?.count) candidates.push({ part, granules, ranges: [{ begin: 0, end: granules.count }] });
    await breathe();
  }
  const total = amountOf(candidates);

  const steps: PlanStep[] = [];
  const narrow = async ({ prune }: Pruner): Promise<Candidate[]> => {
    const kept: Candidate[] = [];
    for (const { part, granules, ranges: before } of candidates) {
      const ranges = await prune(part, before).catch((error) => excuse(part, error));
      if (ranges?.length) kept.push({ part, granules, ranges });
      await breathe();
    }
    return kept;
  };
  for (const pruner of prunersFor(schema, condition, skipIndexes)) {
    if (pruner.use.isUsed) candidates = await narrow(pruner);
    steps.push({ ...pruner.use, before: steps.at(-1)?.after ?? total, after: amountOf(candidates) });
  }

  const metadata = await Promise.all(candidates.map(({ part }) => part.metadata()));
  const evenRows = 2 ** Math.floor(Math.log2(Math.max(32768, (steps.at(-1)?.after ?? total).rows / splitCount)));
  return {
    steps,
    total,
    selected: steps.at(-1)?.after ?? total,
    hasDeletedRows: metadata.some(({ fields }) => fields.some(({ name }) => name === ROW_EXISTS)),
    splits: candidates
      .flatMap((candidate) => splitsOf(candidate, Math.min(splitRows, evenRows)))
      .map((split) => ({ ...split, batchRows })),
  };
}
