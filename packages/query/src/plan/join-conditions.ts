// Sorts the conditions on a join into keys, filters on one side, and the rest.

import { MergeTreeError } from '@mt/bytes';
import { containsKind, containsType, isFloatingPoint, types, unwrapType, withoutLowCardinality } from '@mt/columns';
import { findComparedType } from '@mt/columns/internal';
import type { Environment } from '../environment.js';
import { convert, makeCall } from '../expression/build.js';
import { type Call, constant, type Expression } from '../expression/expression.js';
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
  if (!left || !right) return undefined;
  const type = findComparedType(withoutLowCardinality(left.type), withoutLowCardinality(right.type));
  return type && [convert(left, type, environment), convert(right, type, environment)];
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

const isInequality = (condition: Expression | undefined): condition is Call =>
  condition?.kind === 'call' && Object.hasOwn(MIRRORED, condition.name);

/** A condition on one side alone becomes a key: whether it holds, which must equal the other side's "yes". */
function withFiltersAsKeys(join: JoinPlan, environment: Environment): JoinPlan {
  const yes = constant(1, types.UInt8);
  const no = constant(0, types.UInt8);
  const isFilter = (condition: Expression): boolean =>
    sideOf(condition, join) !== 'both' && !(isInequality(condition) && operandsOf(condition, join, environment));
  const filters = join.conditions.filter(isFilter);
  const keysOf = (side: Side): Expression[] =>
    filters.map((filter) => {
      const holds = sideOf(filter, join) === side ? makeCall('if', [filter, yes, no], environment) : yes;
      return convert(holds, types.UInt8, environment);
    });
  return {
    ...join,
    conditions: join.conditions.filter((condition) => !filters.includes(condition)),
    leftKeys: [...join.leftKeys, ...keysOf('left')],
    rightKeys: [...join.rightKeys, ...keysOf('right')],
  };
}

/** Makes an ASOF join of one whose only condition between its sides, beside its keys, is an inequality. */
export function withNearest(given: JoinPlan, environment: Environment): JoinPlan {
  const join = withFiltersAsKeys(given, environment);
  const [condition, ...others] = join.conditions;
  const isOnlyInequality = isInequality(condition) && others.length === 0;
  const operands = isOnlyInequality ? operandsOf(condition, join, environment) : undefined;
  if (!isOnlyInequality || !operands)
    throw new MergeTreeError(
      'INVALID_JOIN_ON_EXPRESSION',
      'An ASOF JOIN takes equalities and exactly one inequality between its sides',
    );
  const written = condition.name as Nearest['comparison'];
  const comparison = sideOf(condition.args[0], join) === 'left' ? written : MIRRORED[written];
  return { ...join, conditions: [], nearest: { comparison, left: operands[0], right: operands[1] } };
}

function withKeys(join: JoinPlan, [left, right]: readonly Expression[]): JoinPlan {
  return { ...join, leftKeys: [...join.leftKeys, left], rightKeys: [...join.rightKeys, right] };
}

function withResidual(join: JoinPlan, condition: Expression): JoinPlan {
  return { ...join, conditions: [...join.conditions, condition] };
}

/** The join with one more condition on its pairs of rows. */
export function withJoinCondition(join: JoinPlan, condition: Expression, environment: Environment): JoinPlan {
  const keys = asKeys(condition, join, environment);
  return keys ? withKeys(join, keys) : withResidual(join, condition);
}

/** For a condition that was not written as a key, and so must hold as `=` does, where keys match by their bytes. */
export function withComparison(join: JoinPlan, condition: Expression, environment: Environment): JoinPlan {
  const keys = asKeys(condition, join, environment);
  if (!keys) return withResidual(join, condition);
  const given = (condition as Call).args.map(({ type }) => unwrapType(type));
  const isPadded = given.some((type) => containsKind(type, 'FixedString')) && given[0].name !== given[1].name;
  if (!isPadded && !containsType(keys[0].type, isFloatingPoint)) return withKeys(join, keys);
  // The keys are made to match wherever `=` holds, and the condition stays to drop the rest, such as NaN.
  const checked = withResidual(join, condition);
  const { kind } = unwrapType(keys[0].type);
  if (kind !== 'Float' && kind !== 'BFloat16' && kind !== 'String') return checked;
  const normalized = keys.map((key) =>
    kind !== 'String'
      ? makeCall('plus', [key, constant(0, types.UInt8)], environment)
      : makeCall('trimRight', [key, constant(Uint8Array.of(0), types.String)], environment),
  );
  return withKeys(checked, normalized);
}
