// Indexes that answer with rows.
import { type Condition, where } from '@mt/index';
import { rowsInRange } from '@mt/marks';
import { type PartRowIndex, searchRowIndex } from '@mt/part';
import { isRowIndex, type RowCondition, type RowSet } from '@mt/skip';
import type { TablePart } from '../parts/table-part.js';
import type { TableSchema, TableSkipIndex } from '../schema.js';
import type { Candidate } from './candidates.js';
import { rangesWithRows } from './picked-rows.js';
import { isStoredAsIs, ownerOf } from './table-columns.js';

/** What is left of a part. */
export type Remainder = Pick<Candidate, 'ranges' | 'rows' | 'proven'>;

export interface RowPruning {
  readonly indexes: readonly TableSkipIndex[];
  prune(part: TablePart, before: Remainder, checkCancelled?: () => void): Promise<Remainder>;
}

interface BoundIndex {
  readonly skip: TableSkipIndex;
  readonly bound: RowCondition;
}

/** Reading so small a share of a part's column costs less than going through its whole dictionary of tokens. */
const FEW_ROWS_SHARE = 1 / 8;

const conjunctsOf = (condition: Condition): readonly Condition[] =>
  condition.kind === 'and' ? condition.operands : [condition];

const branchesOf = (condition: Condition): readonly Condition[] =>
  condition.kind === 'or' ? condition.operands.flatMap(branchesOf) : [condition];

/** An index describes the columns as they were when it was built. */
export async function isIndexCurrent(
  schema: TableSchema,
  { expression }: TableSkipIndex,
  part: TablePart,
): Promise<boolean> {
  const { fields } = await part.metadata();
  return !part.isAmended && expression.inputs.every((name) => isStoredAsIs(fields, ownerOf(schema.columns, name)));
}

function bindIndex(skip: TableSkipIndex, condition: Condition): BoundIndex | undefined {
  const bound = isRowIndex(skip.index) ? skip.index.bind(condition, skip.expression.fields) : undefined;
  return bound && { skip, bound };
}

/** Gives the search that was used with its rows, or nothing if the index cannot serve this part. */
async function search(
  schema: TableSchema,
  { skip, bound }: BoundIndex,
  part: TablePart,
  { ranges }: Remainder,
  checkCancelled: (() => void) | undefined,
): Promise<{ rows: RowSet; used: RowCondition } | undefined> {
  if (!(await isIndexCurrent(schema, skip, part))) return undefined;
  const metadata = await part.metadata();
  const granules = await part.granules();
  const rowCount = ranges.reduce((total, range) => total + rowsInRange(granules, range), 0);
  const used = (rowCount < metadata.rowCount * FEW_ROWS_SHARE && bound.forFewRows) || bound;
  if (used === 'none') return undefined;
  const rows = await searchRowIndex(part.folder, metadata, skip as PartRowIndex, used, ranges, {
    codecs: schema.codecs,
    checkCancelled,
  });
  return rows && { rows, used };
}

async function narrowed(
  part: TablePart,
  before: Remainder,
  rows: RowSet,
  proven: readonly Condition[],
): Promise<Remainder> {
  if (before.rows) rows.intersect(before.rows);
  const ranges = rangesWithRows(rows, await part.granules(), before.ranges);
  return { ranges, rows, proven: [...(before.proven ?? []), ...proven] };
}

export function rowPruning(schema: TableSchema, skip: TableSkipIndex, condition: Condition): RowPruning | undefined {
  const index = bindIndex(skip, condition);
  if (!index) return undefined;
  return {
    indexes: [skip],
    async prune(part, before, checkCancelled) {
      const found = await search(schema, index, part, before, checkCancelled);
      if (!found) return before;
      return narrowed(
        part,
        before,
        found.rows,
        conjunctsOf(condition).filter((each) => found.used.proves(each)),
      );
    },
  };
}

/** For an `or` that no index serves alone, where each of its branches has one that does. */
function unionPruning(schema: TableSchema, skips: readonly TableSkipIndex[], operand: Condition): RowPruning[] {
  if (operand.kind !== 'or' || skips.some((skip) => bindIndex(skip, operand))) return [];
  const branchesByIndex = new Map<TableSkipIndex, Condition[]>();
  for (const branch of branchesOf(operand)) {
    const skip = skips.find((each) => bindIndex(each, branch));
    if (!skip) return [];
    branchesByIndex.set(skip, [...(branchesByIndex.get(skip) ?? []), branch]);
  }
  const shares = [...branchesByIndex].map(([skip, branches]) => {
    const condition = where.or(...branches);
    return { condition, index: bindIndex(skip, condition) };
  });
  async function prune(part: TablePart, before: Remainder, checkCancelled?: () => void): Promise<Remainder> {
    let rows: RowSet | undefined;
    let isProven = true;
    for (const { condition, index } of shares) {
      const found = index && (await search(schema, index, part, before, checkCancelled));
      if (!found) return before;
      rows = rows?.addAll(found.rows) ?? found.rows;
      isProven &&= found.used.proves(condition);
    }
    return rows ? narrowed(part, before, rows, isProven ? [operand] : []) : before;
  }
  return [{ indexes: [...branchesByIndex.keys()], prune }];
}

export function unionPrunings(schema: TableSchema, all: readonly TableSkipIndex[], condition: Condition): RowPruning[] {
  const skips = all.filter(({ index }) => isRowIndex(index));
  return skips.length > 1 ? conjunctsOf(condition).flatMap((operand) => unionPruning(schema, skips, operand)) : [];
}
