// The step between the rules and the physical plan: runs each uncorrelated subquery, and puts its result in its place.

import { notSupported } from '@mt/bytes';
import { type Block, flatBlockBytes, KeyTable } from '@mt/columns';
import { withArena } from '@mt/kernels';
import type { QueryContext } from '../context.js';
import { type Closing, close, resultOfSubquery } from '../expression/close.js';
import type { Expression, Subquery } from '../expression/expression.js';
import { mapExpressions, subqueriesOf } from '../plan/expressions.js';
import { type Plan, rewritePlan } from '../plan/plan.js';
import { checkSize, sizeLimitOf } from '../size-limits.js';

type RowsOf = (subquery: Subquery, context: QueryContext) => Promise<Block>;

/** A member counts once, however many rows have it. */
function checkSetSize(rows: Block, { settings }: QueryContext): void {
  const limit = sizeLimitOf('set', settings);
  if (!limit || rows.rowCount === 0) return;
  const memberCount = withArena((arena) => {
    const members = new KeyTable(
      rows.fields.map(({ type }) => type),
      arena,
    );
    members.insert(rows.columns, rows.rowCount, arena);
    return members.size;
  });
  checkSize(limit, memberCount, (flatBlockBytes(rows) * memberCount) / rows.rowCount);
}

/** One after another, as each may take all the threads and most of the memory. */
async function runSubqueries(subqueries: readonly Subquery[], context: QueryContext, rowsOf: RowsOf): Promise<Closing> {
  const results = new Map<number, Block>();
  for (const subquery of subqueries) {
    if (subquery.outerFields.length > 0) throw notSupported(`A correlated subquery in this clause${subquery.place}`);
    const own = context.withSettings(subquery.settings);
    const rows = subquery.rows ?? (await rowsOf(subquery, own));
    if (subquery.use !== 'scalar' && subquery.use !== 'exists') checkSetSize(rows, own);
    results.set(subquery.id, rows);
  }
  const { environment } = context;
  // A condition is also a scan's hint, and converting the members of a set is costly.
  const made = new Map<string, Expression>();
  return {
    environment,
    valueOf(node) {
      if (node.kind !== 'subquery') return undefined;
      const key = `${node.args[0]?.type.name} ${node.key}`;
      made.set(key, made.get(key) ?? resultOfSubquery(node, results.get(node.subquery.id) as Block, environment));
      return made.get(key);
    },
  };
}

/** Constants are folded again, so that indexes can serve the conditions that they are in. */
export async function bindSubqueries(plan: Plan, context: QueryContext, rowsOf: RowsOf): Promise<Plan> {
  const subqueries = subqueriesOf(plan);
  if (subqueries.length === 0) return plan;
  const closing = await runSubqueries(subqueries, context, rowsOf);
  return rewritePlan(plan, (node) => mapExpressions(node, (expression) => close(expression, closing)));
}
