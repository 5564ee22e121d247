import type { Expression } from '../../expression/expression.js';
import { canThrow, dependsOnChance } from '../../expression/walk.js';
import { withoutRepeats } from '../logic.js';
import type { Plan } from '../plan.js';

/** Conditions on their way down a plan. */
export interface Predicates {
  /** In the order in which those that may throw must be tested. */
  readonly conditions: readonly Expression[];
  /** See `FilterStep.tentative`. They are tested again further up, so any of them may be left out. */
  readonly tentative: readonly Expression[];
}

export const NO_PREDICATES: Predicates = { conditions: [], tentative: [] };

export function allOf(...lists: readonly Predicates[]): Predicates {
  const conditions = withoutRepeats(lists.flatMap((each) => each.conditions));
  const tentative = withoutRepeats(lists.flatMap((each) => each.tentative));
  return { conditions, tentative: tentative.filter(({ key }) => !conditions.some((each) => each.key === key)) };
}

export function mapPredicates(
  { conditions, tentative }: Predicates,
  map: (each: Expression) => Expression,
): Predicates {
  return { conditions: conditions.map((each) => map(each)), tentative: tentative.map((each) => map(each)) };
}

/** For conditions that follow from others, which stay where they are. */
export function implied(expressions: readonly Expression[]): Predicates {
  return { conditions: expressions.filter((each) => !canThrow(each)), tentative: expressions.filter(canThrow) };
}

/**
 * Parts the conditions at an operator that drops rows. Those that `mayPass` go below it, but where one may throw only a
 * tentative copy does, as it would meet rows there that it would never have met.
 */
export function parted(
  { conditions, tentative }: Predicates,
  mayPass: (each: Expression) => boolean,
): { above: Predicates; below: Predicates } {
  const passes = (each: Expression): boolean => !dependsOnChance(each) && mayPass(each);
  const staying = conditions.filter((each) => !passes(each) || canThrow(each));
  const moved = implied(conditions.filter(passes));
  return {
    above: { conditions: staying, tentative: tentative.filter((each) => !passes(each)) },
    below: { conditions: moved.conditions, tentative: [...moved.tentative, ...tentative.filter(passes)] },
  };
}

export function withPredicates(plan: Plan, { conditions, tentative }: Predicates): Plan {
  if (conditions.length + tentative.length === 0) return plan;
  return { kind: 'filter', input: plan, conditions, tentative: tentative.length > 0 ? tentative : undefined };
}
