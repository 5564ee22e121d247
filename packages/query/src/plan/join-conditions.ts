// Sorts the conditions on a join into keys, filters on one side, and the rest.

import { MergeTreeError } from '@mt/bytes';
import { findCommonType, isNullable, nullableType, unwrapType, withoutLowCardinality } from '@mt/columns';
import type { Environment } from '../environment.js';
import { convert, makeCall } from '../expression/build.js';
import type { Call, Expression } from '../expression/expression.js';
import { dependsOnChance, inputNames, isConstantOnceBound } from '../expression/walk.js';
import type { JoinPlan, Nearest } from './plan.js';

type Side = 'left' | 'right' | 'both';

export function sideOf(expression: Expression, { rightFields }: Pick<JoinPlan, 'rightFields'>): Side {
  const names = inputNames([expression]);
  const rightCount = names.filter((name) => rightFields.some((field) => field.name === name)).length;
  if (dependsOnChance(expression) || (rightCount > 0 && rightCount < names.length)) return 'both';
  return rightCount > 0 ? 'right' : 'left';
}

/** The operands of a comparison between the two sides, as values of one type, the left one first. */
function operandsOf({ args }: Call, join: JoinPlan, environment: Environment): [Expression, Expression] | undefined {
  if (args.some(isConstantOnceBound)) return undefined;
  const [left, right] = (['left', 'right'] as const).map((side) =>
    args.find((argument) => sideOf(argument, join) === side),
  );
  const common =
    left && right && findCommonType([left, right].map(({ type }) => withoutLowCardinality(unwrapType(type))));
  if (!left || !right || !common) return undefined;
  const type = isNullable(left.type) || isNullable(right.type) ? nullableType(common) : common;
  return [convert(left, type, environment), convert(right, type, environment)];
}

/** The two sides of `left = right` as keys, if the condition has that form. */
export function asKeys(condition: Expression, join: JoinPlan, environment: Environment): Expression[] | undefined {
  if (condition.kind !== 'call') return undefined;
  if (condition.name === 'equals') return operandsOf(condition, join, environment);
  // Inside a tuple, NULL is a key like any other.
  const operands = condition.name === 'isNotDistinctFrom' ? operandsOf(condition, join, environment) : undefined;
  return operands?.map((operand) => makeCall('tuple', [operand], environment));
}

const MIRRORED = {
  less: 'greater',
  lessOrEquals: 'greaterOrEquals',
  greater: 'less',
  greaterOrEquals: 'lessOrEquals',
} as const;

/** Makes an ASOF join of one whose only condition beside its keys is an inequality. */
export function withNearest(join: JoinPlan, environment: Environment): JoinPlan {
  const [condition, ...others] = join.conditions;
  const isInequality = condition?.kind === 'call' && Object.hasOwn(MIRRORED, condition.name) && others.length === 0;
  const operands = isInequality ? operandsOf(condition, join, environment) : undefined;
  if (!isInequality || !operands)
    throw new MergeTreeError(
      'INVALID_JOIN_ON_EXPRESSION',
      'An ASOF JOIN takes equalities and exactly one inequality between its sides',
    );
  const written = condition.name as Nearest['comparison'];
  const comparison = sideOf(condition.args[0], join) === 'left' ? written : MIRRORED[written];
  return { ...join, conditions: [], nearest: { comparison, left: operands[0], right: operands[1] } };
}

/** The join with one more condition on its pairs of rows. */
export function withJoinCondition(join: JoinPlan, condition: Expression, environment: Environment): JoinPlan {
  const keys = asKeys(condition, join, environment);
  if (!keys) return { ...join, conditions: [...join.conditions, condition] };
  return { ...join, leftKeys: [...join.leftKeys, keys[0]], rightKeys: [...join.rightKeys, keys[1]] };
}
