import type { Field } from '@mt/columns';
import type { Plan } from '../plan.js';
import { pushHints } from '../push-hints.js';
import type { Rule, RuleContext } from './rule.js';

/** In the order in which they are applied. */
export const RULES: readonly Rule[] = [
  // Last, as it tells each scan of the filters where they have come to rest.
  { name: 'push-hints', apply: (plan) => pushHints(plan) },
];

export async function optimize(given: Plan, fields: readonly Field[], context: RuleContext): Promise<Plan> {
  return RULES.reduce((plan, rule) => rule.apply(plan, context, fields), given);
}
