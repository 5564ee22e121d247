// `(a AND b) OR (a AND c)` becomes `a AND (b OR c)`, so that `a` can be a join's key or go down to its table.

import type { Environment } from '../../environment.js';
import type { Expression } from '../../expression/expression.js';
import { canThrow, conjunctsOf, dependsOnChance } from '../../expression/walk.js';
import { withComparison } from '../join-conditions.js';
import { disjunctsOf, joinedBy, withoutRepeats } from '../logic.js';
import { type JoinPlan, rewritePlan } from '../plan.js';
import type { Rule } from './rule.js';

/** One that may throw stays in its branch, whose other conditions may guard it. */
function factored(condition: Expression, environment: Environment): Expression[] {
  const branches = disjunctsOf(condition).map(conjunctsOf);
  if (branches.length === 1) return [condition];
  const isIn = (branch: readonly Expression[], { key }: Expression): boolean => branch.some((each) => each.key === key);
  const common = withoutRepeats(branches[0]).filter(
    (each) => !canThrow(each) && !dependsOnChance(each) && branches.every((branch) => isIn(branch, each)),
  );
  if (common.length === 0) return [condition];
  const rest = branches.map((branch) => branch.filter((each) => !isIn(common, each)));
  if (rest.some((branch) => branch.length === 0)) return common;
  return [
    ...common,
    joinedBy(
      'or',
      rest.map((branch) => joinedBy('and', branch, environment)),
      environment,
    ),
  ];
}

export const factorOr: Rule = {
  name: 'factor-or',
  apply: (plan, { environment }) =>
    rewritePlan(plan, (node) => {
      if (node.kind !== 'filter' && node.kind !== 'join') return node;
      const conditions = node.conditions.flatMap((each) => factored(each, environment));
      if (conditions.every((each, place) => each === node.conditions[place])) return node;
      if (node.kind === 'filter') return { ...node, conditions };
      // Keys would change which row an ANY join picks.
      if (node.strictness === 'any' && node.type === 'inner') return node;
      return conditions.reduce((join, each) => withComparison(join, each, environment), {
        ...node,
        conditions: [],
      } as JoinPlan);
    }),
};
