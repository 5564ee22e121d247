import { inlineExecutor } from '@mt/bytes';
import type { Block, Field } from '@mt/columns';
import type { Outlet } from '@mt/columns/internal';
import type { QueryContext } from '../context.js';
import { fieldOf } from '../expression/expression.js';
import { physicalPlan } from '../physical/lower.js';
import type { PhysicalPlan } from '../physical/physical-plan.js';
import { type Plan, type QueryPlan, queryOf } from '../plan/plan.js';
import { optimizedPlan } from '../plan/result-plan.js';
import { totalsOf } from '../plan/totals.js';
import { bindSubqueries } from './bind-subqueries.js';
import { Extremes } from './extremes.js';
import type { Profile } from './profile.js';
import { Resources } from './resources.js';
import { Run } from './run.js';

/** What comes beside a result's rows. It is filled in once they have all been read. */
export interface Summary {
  totals?: Block;
  /** The least and the greatest values, under the setting `extremes`. */
  extremes?: Block;
  /** At least this many rows came before the LIMIT, if there is one. */
  rowsBeforeLimit?: number;
  /** Set it to have every row before an ORDER BY counted, which rules some shortcuts out. */
  readonly countsRows?: boolean;
  /** @internal For EXPLAIN ANALYZE. */
  profileOf?(plan: PhysicalPlan): Profile;
}

/** The result's columns. */
export function resultFields({ outputs }: QueryPlan): Field[] {
  return outputs.map(fieldOf);
}

/** A query that uses something which other threads lack runs on this one. */
function contextFor(plan: Plan, context: QueryContext): QueryContext {
  return context.environment.library.isLocal?.(plan)
    ? Object.create(context, { executor: { value: inlineExecutor } })
    : context;
}

/** What to run for a query: its plan after the rules, with the results of its subqueries in their places. */
async function boundPlan(query: QueryPlan, context: QueryContext, resources: Resources) {
  const { plan, fields } = await optimizedPlan(query, context);
  const bound = await bindSubqueries(plan, context, async (subquery, innerContext) => {
    const { id } = subquery;
    const inner = queryOf(subquery);
    const rows =
      resources.subqueryRows.get(id) ??
      (await resources.collectAsOne(resultFields(inner), runSubquery(inner, innerContext, resources)));
    resources.subqueryRows.set(id, rows);
    return rows;
  });
  return { plan: bound, fields };
}

/** It counts against the memory of the query around it. */
async function* runSubquery(query: QueryPlan, context: QueryContext, resources: Resources): AsyncGenerator<Block> {
  const { plan, fields } = await boundPlan(query, context, resources);
  const run = new Run(contextFor(plan, context), resources);
  try {
    yield* resources.watched(run.blocks(physicalPlan(plan, fields, context), undefined, fields));
  } catch (error) {
    resources.stop();
    throw error;
  } finally {
    await run.close();
  }
}

/** The rows of a query, in blocks that are the caller's to keep. Ending the iteration frees all that it holds. */
export async function* runQuery(
  query: QueryPlan,
  context: QueryContext,
  summary?: Summary,
  outlet?: Outlet,
): AsyncGenerator<Block> {
  const resources = new Resources(context);
  try {
    yield* resultBlocks(
      query,
      query.innerLimits ? context.withSettings(query.innerLimits) : context,
      resources,
      summary,
      outlet,
    );
  } finally {
    await resources.close();
  }
}

async function* resultBlocks(
  query: QueryPlan,
  context: QueryContext,
  resources: Resources,
  summary?: Summary,
  outlet?: Outlet,
): AsyncGenerator<Block> {
  const fields = resultFields(query);
  const { plan, fields: planFields } = await boundPlan(query, context, resources);
  const extremes = summary && context.settings.extremes ? new Extremes(fields) : undefined;
  const lower = (logical: Plan): PhysicalPlan => physicalPlan(logical, planFields, context, summary?.countsRows);
  const physical = lower(plan);
  const run = new Run(contextFor(plan, context), resources, summary?.profileOf?.(physical));
  try {
    for await (const block of resources.watched(
      run.blocks(physical, undefined, planFields, extremes ? undefined : outlet),
    )) {
      extremes?.add(block);
      yield { ...block, fields };
    }
    if (!summary) return;
    const totals = totalsOf(plan);
    summary.totals =
      totals &&
      (await resources.collectAsOne(fields, resources.watched(run.blocks(lower(totals), undefined, planFields))));
    summary.extremes = extremes?.block;
    summary.rowsBeforeLimit = run.rowsBeforeLimit;
  } finally {
    resources.stop();
    await run.close();
  }
}

export async function collectRows(query: QueryPlan, context: QueryContext): Promise<Block> {
  return new Resources(context).collectAsOne(resultFields(query), runQuery(query, context));
}
