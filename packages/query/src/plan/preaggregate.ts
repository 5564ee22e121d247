// Answers an aggregation from one that the table keeps, where that has all of its keys, filters and aggregates.
import type { Environment } from '../environment.js';
import { type AggregateCall, compound, type Expression, input } from '../expression/expression.js';
import { dependsOnChance, mapChildren } from '../expression/walk.js';
import { conditionOf } from '../prune/condition.js';
import type { Preaggregation } from '../relation.js';
import { type FilteredTable, filteredTable } from './filtered-table.js';
import type { AggregatePlan, Plan } from './plan.js';

/** A setting may give the same text another type. */
const isSame = (left: Expression, right: Expression): boolean =>
  left.key === right.key && left.type.name === right.type.name;

function overPreaggregation(
  plan: AggregatePlan,
  table: FilteredTable,
  preaggregation: Preaggregation,
  environment: Environment,
): Plan | undefined {
  let isCovered = true;
  function overKeys(expression: Expression): Expression {
    const key = preaggregation.keys.find((each) => isSame(each.expression, expression));
    if (key) return input({ name: key.name, type: expression.type });
    const hasLambda = expression.kind === 'call' && expression.lambda;
    if (expression.kind === 'input' || dependsOnChance(expression) || hasLambda) isCovered = false;
    return mapChildren(expression, overKeys);
  }
  function merging(call: AggregateCall): AggregateCall {
    const inlined = table.inline(call);
    const stored = preaggregation.aggregates.find((each) => isSame(each.call, inlined));
    isCovered &&= stored !== undefined;
    return stored ? compound({ ...call, name: `${call.name}Merge`, args: [input(stored.field)] }) : call;
  }
  const keys = plan.keys.map(({ name, expression }) => ({ name, expression: overKeys(table.inline(expression)) }));
  const aggregates = plan.aggregates.map(({ name, call }) => ({ name, call: merging(call) }));
  const conditions = table.conditions.map(overKeys);
  if (!isCovered) return undefined;
  const relation = preaggregation.relation(conditionOf(table.conditions, environment));
  const scan: Plan = { kind: 'scan', relation, final: false, hints: [] };
  return {
    ...plan,
    keys,
    aggregates,
    input: conditions.length > 0 ? { kind: 'filter', input: scan, conditions } : scan,
  };
}

/** Of the preaggregations that fit, it takes the one with the fewest keys. */
export async function withPreaggregation(plan: Plan, environment: Environment): Promise<Plan> {
  if (plan.kind !== 'aggregate') return plan;
  const table = filteredTable(plan.input, ({ relation, final }) => !final && relation.preaggregations !== undefined);
  const preaggregations = [...((await table?.scan.relation.preaggregations?.()) ?? [])].sort(
    (left, right) => left.keys.length - right.keys.length,
  );
  for (const preaggregation of preaggregations) {
    const rewritten = table && overPreaggregation(plan, table, preaggregation, environment);
    if (rewritten) return rewritten;
  }
  return plan;
}
