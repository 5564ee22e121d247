// Sorts the conditions on a join into keys, filters on one side, and the rest.

import { encodeUtf8, MergeTreeError } from '@mt/bytes';
import {
  containsKind,
  containsType,
  isFloatingPoint,
  isTagged,
  types,
  unwrapType,
  withoutLowCardinality,
} from '@mt/columns';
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

/** The operands of a comparison between the two sides, the left one first. */
function sidesOf({ args }: Call, join: JoinPlan): [Expression, Expression] | undefined {
  if (args.some(isConstantOnceBound)) return undefined;
  const [left, right] = (['left', 'right'] as const).map((side) =>
    args.find((argument) => sideOf(argument, join) === side),
  );
  return left && right && [left, right];
}

/** The same, as values of one type. */
function operandsOf(comparison: Call, join: JoinPlan, environment: Environment): [Expression, Expression] | undefined {
  const [left, right] = sidesOf(comparison, join) ?? [];
  if (!left || !right) return undefined;
  const type = findComparedType(withoutLowCardinality(left.type), withoutLowCardinality(right.type));
  return type && [convert(left, type, environment), convert(right, type, environment)];
}

/** The two sides of `left = right` as keys, if the condition has that form. */
function asKeys(condition: Expression, join: JoinPlan, environment: Environment): Expression[] | undefined {
  if (condition.kind !== 'call') return undefined;
  if (condition.name === 'equals') return operandsOf(condition, join, environment);
  // Inside a tuple, NULL is a key like any other.
  const operands = condition.name === 'isNotDistinctFrom' ? operandsOf(condition, join, environment) : undefined;
  return operands?.map((operand) => makeCall('tuple', [operand], environment));
}

/** The two sides of `left = right`, if either is a Variant or a Dynamic. */
export function taggedSides(condition: Expression, join: JoinPlan): Expression[] | undefined {
  const sides = condition.kind === 'call' && condition.name === 'equals' ? sidesOf(condition, join) : undefined;
  return sides?.some(({ type }) => isTagged(type)) ? sides : undefined;
}

const withoutPadding = (text: Expression, environment: Environment): Expression =>
  makeCall('trimRight', [text, constant(Uint8Array.of(0), types.String)], environment);

/** Keys that match wherever a Variant or a Dynamic equals an integer or a String, and in some other pairs too. */
function asLooseKeys(condition: Expression, join: JoinPlan, environment: Environment): Expression[] | undefined {
  const sides = taggedSides(condition, join);
  const type = sides?.map((side) => unwrapType(side.type)).find(({ kind }) => kind === 'Integer' || kind === 'String');
  // A cast may fail on a value that `=` has been told to pass over.
  const { dynamic_throw_on_type_mismatch: dynamic, variant_throw_on_type_mismatch: variant } =
    environment.context.settings ?? {};
  if (!sides || !type || dynamic === false || variant === false) return undefined;
  return sides.map((side) => {
    const key = makeCall('accurateCastOrNull', [side, constant(encodeUtf8(type.name), types.String)], environment);
    const plain = convert(key, withoutLowCardinality(key.type), environment);
    return type.kind === 'String' ? withoutPadding(plain, environment) : plain;
  });
}

export function givesKeys(condition: Expression, join: JoinPlan, environment: Environment): boolean {
  return (asKeys(condition, join, environment) ?? asLooseKeys(condition, join, environment)) !== undefined;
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

/** For a condition that keys cannot stand in for, though they may spare it most pairs. */
function withTested(join: JoinPlan, condition: Expression, environment: Environment): JoinPlan {
  const keys = asLooseKeys(condition, join, environment);
  return withResidual(keys ? withKeys(join, keys) : join, condition);
}

/** The join with one more condition on its pairs of rows. */
export function withJoinCondition(join: JoinPlan, condition: Expression, environment: Environment): JoinPlan {
  const keys = asKeys(condition, join, environment);
  return keys ? withKeys(join, keys) : withTested(join, condition, environment);
}

/** For a condition of ON or USING. There Variants of one type match by their bytes, as in ClickHouse, but for NULL. */
export function withWrittenCondition(join: JoinPlan, condition: Expression, environment: Environment): JoinPlan {
  const [left, right] = taggedSides(condition, join) ?? [];
  if (left?.type.kind !== 'Variant' || left.type.name !== right.type.name)
    return withJoinCondition(join, condition, environment);
  return withKeys(withKeys(join, [left, right]), [makeCall('isNull', [left], environment), constant(0, types.UInt8)]);
}

/** For a condition that was not written as a key, and so must hold as `=` does, where keys match by their bytes. */
export function withComparison(join: JoinPlan, condition: Expression, environment: Environment): JoinPlan {
  const keys = asKeys(condition, join, environment);
  if (!keys) return withTested(join, condition, environment);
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
      : withoutPadding(key, environment),
  );
  return withKeys(checked, normalized);
}
