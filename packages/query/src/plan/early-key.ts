import { rowBytes } from '../execute/cost.js';
import { type Expression, input } from '../expression/expression.js';
import { canThrow, dependsOnChance, inputsOf } from '../expression/walk.js';
import type { SortPlan } from './plan.js';
import { through } from './push-hints.js';

/** The first sort key in terms of the scan below, if only filters lie between and it is no dearer to read than theirs. */
export function earlyKeyOf({ keys, input: below }: SortPlan): Expression | undefined {
  let expressions: Expression[] = [input(keys[0])];
  let plan = below;
  for (; plan.kind === 'compute' || plan.kind === 'filter'; plan = plan.input)
    expressions = plan.kind === 'compute' ? through(plan.outputs, expressions) : [...expressions, ...plan.conditions];
  const [key, ...conditions] = expressions;
  const isWorthwhile =
    plan.kind === 'scan' && conditions.length > 0 && rowBytes(inputsOf([key])) <= rowBytes(inputsOf(conditions));
  return isWorthwhile && !canThrow(key) && !dependsOnChance(key) ? key : undefined;
}
