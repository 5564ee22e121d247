// What the top of a subquery's plan says about its rows.
import type { Expression } from '../../expression/expression.js';
import { dependsOnChance } from '../../expression/walk.js';
import type { AggregatePlan, Plan } from '../plan.js';
import { through } from '../push-hints.js';

const keepsFirstRow = (plan: Plan): plan is Plan & { kind: 'limit' | 'limitBy' } =>
  (plan.kind === 'limit' || (plan.kind === 'limitBy' && !plan.setOperation)) && plan.offset === 0 && plan.limit >= 1;

/** A plan that has a row if this one has, without the nodes that only order its rows or leave some out. */
export function forExistence(plan: Plan): Plan {
  if (keepsFirstRow(plan) || (plan.kind === 'sort' && plan.limit > 0)) return forExistence(plan.input);
  return plan.kind === 'compute' ? forExistence(plan.input) : plan;
}

/** The same, with all of its distinct rows. */
export function forMembership(plan: Plan, outputs: readonly Expression[]): Plan {
  if (plan.kind === 'sort' && plan.limit === Infinity) return forMembership(plan.input, outputs);
  if (plan.kind !== 'limitBy' || !keepsFirstRow(plan)) return plan;
  const isKey = (output: Expression): boolean =>
    output.kind === 'input' && plan.keys.some(({ name }) => name === output.name);
  return outputs.every(isKey) ? plan.input : plan;
}

/** A subquery that aggregates all its rows into one, which it gives if the conditions of HAVING hold. */
export interface OneGroup {
  readonly aggregation: AggregatePlan;
  readonly conditions: readonly Expression[];
  readonly values: readonly Expression[];
}

/** `values` and `conditions` are over the plan's rows. The result's are over the aggregates. */
export function asOneGroup(
  plan: Plan,
  values: readonly Expression[],
  conditions: readonly Expression[] = [],
): OneGroup | undefined {
  if (plan.kind === 'aggregate') return plan.alwaysHasRow ? { aggregation: plan, conditions, values } : undefined;
  if (plan.kind === 'filter') return asOneGroup(plan.input, values, [...plan.conditions, ...conditions]);
  if (plan.kind === 'compute' && !plan.outputs.some(({ expression }) => dependsOnChance(expression)))
    return asOneGroup(plan.input, through(plan.outputs, values), through(plan.outputs, conditions));
  return keepsFirstRow(plan) || plan.kind === 'sort' ? asOneGroup(plan.input, values, conditions) : undefined;
}
