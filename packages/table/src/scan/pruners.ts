// Each way of ruling out granules, in the order in which they are tried.
import { type Condition, KeyCondition, searchMarks } from '@mt/index';
import type { Granules, MarkRange } from '@mt/marks';
import type { PartSkipIndex } from '@mt/part';
import { isRowIndex } from '@mt/skip';
import { minMaxFieldsOf, type TablePart } from '../parts/table-part.js';
import { primaryKeyOf, type TableSchema, type TableSkipIndex } from '../schema.js';
import type { Candidate } from './candidates.js';
import { isIndexCurrent, type Remainder, type RowPruning, rowPruning, unionPrunings } from './row-pruning.js';
import { applySkipIndex } from './skip-entries.js';
import { findVirtual, NAME_COLUMNS, PART_OFFSET } from './virtual-columns.js';

export interface IndexUse {
  /** The words of ClickHouse's `EXPLAIN indexes = 1`. */
  readonly type: 'MinMax' | 'Partition' | 'PrimaryKey' | 'Skip';
  /** Whether the index can rule anything out under this condition. A skip index that cannot is not listed at all. */
  readonly isUsed: boolean;
  /** The indexed terms that the condition tests. */
  readonly keys: readonly string[];
  readonly skipIndex?: TableSkipIndex;
  /** Those that serve the other branches of an `or`. */
  readonly otherSkipIndexes?: readonly TableSkipIndex[];
  readonly search?: 'binary search' | 'generic exclusion search';
}

export interface Pruner {
  readonly use: IndexUse;
  prune(part: TablePart, before: Remainder, checkCancelled?: () => void): Promise<Remainder>;
}

function useOf(type: IndexUse['type'], { usesKey, usedColumns, key }: KeyCondition): IndexUse {
  return { type, isUsed: usesKey, keys: usedColumns.map((column) => key[column].name) };
}

function minMaxPruner(schema: TableSchema, condition: Condition): Pruner {
  const bound = new KeyCondition(condition, minMaxFieldsOf(schema));
  return {
    use: useOf('MinMax', bound),
    async prune(part, before) {
      const bounds = await part.bounds();
      return !bounds || bound.mayMatchBounds(bounds) ? before : { ranges: [] };
    },
  };
}

function partitionPruner(bound: KeyCondition): Pruner {
  return {
    use: useOf('Partition', bound),
    async prune(part, before) {
      const values = await part.partition();
      return !values || bound.mayMatchValues(values) ? before : { ranges: [] };
    },
  };
}

function primaryKeyPruner(schema: TableSchema, condition: Condition): Pruner {
  const bound = new KeyCondition(condition, primaryKeyOf(schema));
  return {
    use: { ...useOf('PrimaryKey', bound), search: bound.isContinuous ? 'binary search' : 'generic exclusion search' },
    // The steps before this one keep a part whole or not at all.
    prune: async (part, { ranges: [{ end }] }) => ({
      ranges: searchMarks(bound, await part.primaryIndex(), {
        granuleCount: end,
        descending: schema.sortingKey?.descending,
      }),
    }),
  };
}

function skipUse(indexes: readonly TableSkipIndex[]): IndexUse {
  const keys = indexes.flatMap(({ expression }) => expression.fields.map(({ name }) => name));
  return { type: 'Skip', isUsed: true, keys, skipIndex: indexes[0], otherSkipIndexes: indexes.slice(1) };
}

function rowPruner({ indexes, prune }: RowPruning): Pruner {
  return { use: skipUse(indexes), prune };
}

function skipPruner(schema: TableSchema, skipIndex: TableSkipIndex, condition: Condition): Pruner[] {
  const { index, expression } = skipIndex;
  if (isRowIndex(index)) {
    const pruning = rowPruning(schema, skipIndex, condition);
    return pruning ? [rowPruner(pruning)] : [];
  }
  const bound = index.bind(condition, expression.fields);
  if (!bound) return [];
  const prune: Pruner['prune'] = async (part, before) =>
    (await isIndexCurrent(schema, skipIndex, part))
      ? { ranges: await applySkipIndex(part, skipIndex as PartSkipIndex, bound, before.ranges, schema) }
      : before;
  return [{ use: skipUse([skipIndex]), prune }];
}

export function prunersFor(
  schema: TableSchema,
  condition: Condition,
  skipIndexes: readonly TableSkipIndex[],
): Pruner[] {
  const partitionTerms = schema.partitionKey?.fields ?? [];
  return [
    ...(partitionTerms.length > 0
      ? [minMaxPruner(schema, condition), partitionPruner(new KeyCondition(condition, partitionTerms))]
      : []),
    ...(primaryKeyOf(schema).length > 0 ? [primaryKeyPruner(schema, condition)] : []),
    ...skipIndexes.flatMap((skipIndex) => skipPruner(schema, skipIndex, condition)),
    ...unionPrunings(schema, skipIndexes, condition).map(rowPruner),
  ];
}

/** Tests the virtual columns that take no file of the part. */
export function nameFilterFor(schema: TableSchema, condition: Condition): (part: TablePart) => boolean {
  const terms = NAME_COLUMNS.filter(({ name }) => findVirtual(schema, name));
  const bound = new KeyCondition(condition, terms);
  return ({ address }) => !bound.usesKey || bound.mayMatchValues(terms.map((term) => term.of(address)));
}

/** Keeps the granules whose rows' numbers in their part can meet the condition. */
export function narrowByOffset(
  schema: TableSchema,
  condition: Condition,
  candidates: readonly Candidate[],
): readonly Candidate[] {
  const bound = new KeyCondition(condition, findVirtual(schema, PART_OFFSET.name) ? [PART_OFFSET] : []);
  if (bound.usedColumns.length === 0) return candidates;
  function keptOf({ begin, end }: MarkRange, starts: Granules['starts']): MarkRange[] {
    if (!bound.mayMatchBounds([[BigInt(starts[begin]), BigInt(starts[end] - 1)]])) return [];
    if (end - begin === 1) return [{ begin, end }];
    const middle = (begin + end) >>> 1;
    const left = keptOf({ begin, end: middle }, starts);
    const right = keptOf({ begin: middle, end }, starts);
    const last = left.at(-1);
    if (last?.end !== middle || right[0]?.begin !== middle) return [...left, ...right];
    return [...left.slice(0, -1), { begin: last.begin, end: right[0].end }, ...right.slice(1)];
  }
  return candidates
    .map((each) => ({ ...each, ranges: each.ranges.flatMap((range) => keptOf(range, each.granules.starts)) }))
    .filter(({ ranges }) => ranges.length > 0);
}
