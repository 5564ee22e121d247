import type { Field } from '@mt/columns';
import type { QueryContext } from '../context.js';
import { fieldOf } from '../expression/expression.js';
import { computed, type Plan, type QueryPlan } from './plan.js';
import { optimize } from './rules/rules.js';

/** The query's plan with its result's columns computed, under names of their own, after the rules. */
export async function optimizedPlan(query: QueryPlan, context: QueryContext): Promise<{ plan: Plan; fields: Field[] }> {
  const outputs = query.outputs.map(({ expression }, index) => ({ name: `\0result${index}`, expression }));
  const fields = outputs.map(fieldOf);
  return { plan: await optimize(computed(query.plan, outputs), fields, context), fields };
}
