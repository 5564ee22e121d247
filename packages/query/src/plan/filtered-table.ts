import type { Expression } from '../expression/expression.js';
import { substitute } from '../expression/walk.js';
import type { Plan, ScanPlan } from './plan.js';

/** A table under nothing but filters and computed columns. */
export interface FilteredTable {
  readonly scan: ScanPlan;
  /** These, and what `inline` gives, use the table's own columns. */
  readonly conditions: readonly Expression[];
  inline(expression: Expression): Expression;
}

export function filteredTable(plan: Plan, isWanted: (scan: ScanPlan) => boolean): FilteredTable | undefined {
  if (plan.kind === 'scan') return isWanted(plan) ? { scan: plan, conditions: [], inline: (each) => each } : undefined;
  if (plan.kind !== 'filter' && plan.kind !== 'compute') return undefined;
  const below = filteredTable(plan.input, isWanted);
  if (!below) return undefined;
  if (plan.kind === 'filter')
    return { ...below, conditions: [...below.conditions, ...plan.conditions.map(below.inline)] };
  const outputs = new Map(plan.outputs.map(({ name, expression }) => [name, expression]));
  return { ...below, inline: (expression) => below.inline(substitute(expression, outputs)) };
}
