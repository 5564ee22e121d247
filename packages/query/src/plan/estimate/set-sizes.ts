// Gives each IN subquery an estimate of its size, by which a rule chooses between a set and a join.

import type { Environment } from '../../environment.js';
import type { Subquery } from '../../expression/expression.js';
import { mapExpressions, mapSubqueries, subqueriesOf } from '../expressions.js';
import { type Plan, queryOf, rewritePlan } from '../plan.js';
import { estimateAhead } from './size.js';

/** The repeats among fewer rows decide nothing. */
const MIN_COUNTED_ROWS = 10_000;

async function withSize(subquery: Subquery, environment: Environment): Promise<Subquery> {
  // Those inside it become a part of the outer plan if it is joined.
  const plan = await withSetSizes(queryOf(subquery).plan, environment);
  const { outputs } = subquery.query;
  const keys = outputs.map(({ expression }, place) => ({ name: `\0member${place}`, expression }));
  // Under an aggregation, the members' columns are sampled.
  const distinct: Plan = { kind: 'aggregate', input: plan, keys, aggregates: [], alwaysHasRow: false };
  const all = await estimateAhead(plan, environment);
  const rowCount = all.isInformed ? all.rowCount : 0;
  const distinctCount = rowCount < MIN_COUNTED_ROWS ? rowCount : (await estimateAhead(distinct, environment)).rowCount;
  return { ...subquery, query: { plan, outputs }, size: { rowCount, distinctCount } };
}

export async function withSetSizes(plan: Plan, environment: Environment): Promise<Plan> {
  const sized = new Map<number, Subquery>();
  for (const subquery of subqueriesOf(plan)) {
    const isOpenSet = subquery.use === 'in' && !subquery.rows && subquery.outerFields.length === 0;
    if (isOpenSet && !subquery.size) sized.set(subquery.id, await withSize(subquery, environment));
  }
  if (sized.size === 0) return plan;
  const replaced = (subquery: Subquery): Subquery => sized.get(subquery.id) ?? subquery;
  return rewritePlan(plan, (node) => mapExpressions(node, (expression) => mapSubqueries(expression, replaced)));
}
