// ANY INNER JOIN picks one row of each side for a key. In ClickHouse it picks among those that WHERE wants, which is
// part of what the query means. So this much is done here, and not by a rule.

import type { Expression } from '../expression/expression.js';
import { canThrow, dependsOnChance } from '../expression/walk.js';
import { sideOf } from '../plan/join-conditions.js';
import { containsNode, isPlainInnerJoin, type Plan } from '../plan/plan.js';
import { through } from '../plan/push-hints.js';

const isAnyInner = (plan: Plan): boolean => plan.kind === 'join' && plan.type === 'inner' && plan.strictness === 'any';

/** Gives nothing if the condition reaches no such join. */
function intoAnyJoin(plan: Plan, condition: Expression): Plan | undefined {
  const below = (input: Plan, each: Expression = condition): Plan | undefined => intoAnyJoin(input, each);
  if (plan.kind === 'compute') {
    // A column that is drawn by chance must be drawn once.
    const isFixed = !plan.outputs.some(({ expression }) => dependsOnChance(expression));
    const input = isFixed ? below(plan.input, through(plan.outputs, [condition])[0]) : undefined;
    return input && { ...plan, input };
  }
  if (plan.kind === 'filter') {
    const input = plan.input.kind === 'join' || !canThrow(condition) ? below(plan.input) : undefined;
    return input && { ...plan, input };
  }
  if (plan.kind !== 'join') return undefined;
  const side = sideOf(condition, plan);
  if (side === 'both') return undefined;
  const member = side === 'left' ? 'input' : 'right';
  const mayPass = !canThrow(condition) && (isPlainInnerJoin(plan) || (side === 'left' && plan.type === 'left'));
  const changed = isAnyInner(plan) ? filtered(plan[member], condition) : mayPass ? below(plan[member]) : undefined;
  return changed && { ...plan, [member]: changed };
}

/** The rows of a plan that meet a condition. */
export function filtered(plan: Plan, condition: Expression): Plan {
  const pushed = containsNode(plan, isAnyInner) ? intoAnyJoin(plan, condition) : undefined;
  if (pushed) return pushed;
  return plan.kind === 'filter'
    ? { ...plan, conditions: [...plan.conditions, condition] }
    : { kind: 'filter', input: plan, conditions: [condition] };
}
