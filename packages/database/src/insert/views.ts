// Feeds materialized views with the rows of an insert.

import { MergeTreeError, withContext } from '@mt/bytes';
import { type Block, byteSize } from '@mt/columns';
import type { InputBlock } from '@mt/formats';
import { blocksRelation, type QueryPlan, type ScanRequest } from '@mt/query';
import type { CreateView } from '@mt/sql';
import type { TableEntry } from '../catalog/entry.js';
import { relationColumns } from '../columns/columns.js';
import { planInSnapshot } from '../context/plan-in-snapshot.js';
import type { StatementContext } from '../context/statement-context.js';
import { blocksFromQuery } from '../input/from-query.js';
import type { TableColumn } from '../interfaces/column.js';
import { StatementSnapshot } from '../monitor/statement-snapshot.js';
import { displayName, type QualifiedName } from '../syntax/names.js';
import { contextOfView } from '../views/definer.js';

/** A query's columns go to those of the target that have the same names, or that `givenNames` has them for. */
export function blocksByName(
  query: QueryPlan,
  target: readonly TableColumn[],
  context: StatementContext,
  givenNames?: ReadonlyMap<string, string>,
): AsyncIterable<InputBlock> {
  const pairs = target.flatMap(({ name, type, kind }) => {
    const output = query.outputs.find((each) => each.name === (givenNames?.get(name) ?? name));
    return output && kind !== 'alias' ? [{ output, field: { name, type } }] : [];
  });
  return blocksFromQuery(
    { ...query, outputs: pairs.map(({ output }) => output) },
    pairs.map(({ field }) => field),
    context,
  );
}

export interface NewRows {
  readonly columns: readonly TableColumn[];
  readonly blocks: readonly Block[];
}

/** What a view's query makes of the new rows, which stand in for its source table. */
export async function* rowsOfView(
  view: TableEntry,
  { columns, blocks }: NewRows,
  target: readonly TableColumn[],
  outer: StatementContext,
): AsyncGenerator<InputBlock> {
  const rows = blocksRelation(relationColumns(columns), () => blocks);
  const relation = {
    ...rows,
    scan: (request: ScanRequest) => rows.scan({ ...request, final: false }),
  };
  // The other tables that it reads are as of these rows, however long ago the insert began.
  const snapshot = new StatementSnapshot(outer.instance);
  const context = (await contextOfView(view, outer))
    .forStoredQuery(view.name.database)
    .with({ snapshot, inserted: { table: view.source as QualifiedName, relation } });
  try {
    if ((view.definition as CreateView).to && view.target)
      context.run.rights?.demand('INSERT', [view.target.database, view.target.name]);
    const plan = await planInSnapshot((view.definition as CreateView).query, context);
    const givenNames = await outer.instance.catalog.renames.givenNames(view, plan.outputs, target);
    yield* blocksByName(plan, target, context, givenNames);
  } catch (error) {
    throw error instanceof MergeTreeError
      ? withContext(error, `The materialized view ${displayName(view.name)}`)
      : error;
  } finally {
    snapshot.release();
  }
}

/** Of the statement's memory. The tables on its route need the rest. */
const BATCH_SHARE = 1 / 8;

/** Passes the blocks on, and gives `feed` the same in batches, so that a view's GROUP BY sees many rows at once. */
export async function* alsoInBatches(
  blocks: AsyncIterable<Block>,
  { settings, memoryLimitBytes }: StatementContext,
  feed: (batch: readonly Block[]) => Promise<void>,
  batchRows: number = settings.min_insert_block_size_rows,
): AsyncGenerator<Block> {
  const batchBytes = Math.min(settings.min_insert_block_size_bytes || Infinity, memoryLimitBytes * BATCH_SHARE);
  let batch: Block[] = [];
  let rowCount = 0;
  let sizeBytes = 0;
  for await (const block of blocks) {
    if (block.rowCount === 0) continue;
    yield block;
    batch.push(block);
    rowCount += block.rowCount;
    for (const column of block.columns) sizeBytes += byteSize(column);
    if (rowCount < batchRows && sizeBytes < batchBytes) continue;
    await feed(batch);
    batch = [];
    rowCount = 0;
    sizeBytes = 0;
  }
  if (batch.length > 0) await feed(batch);
}
