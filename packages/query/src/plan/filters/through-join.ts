// Shares the conditions above a join, and its own, among its sides.

import { containsType, isFloatingPoint } from '@mt/columns';
import type { Environment } from '../../environment.js';
import type { Expression } from '../../expression/expression.js';
import { canThrow, conjunctsOf, dependsOnChance, inputNames, substitute } from '../../expression/walk.js';
import { givesKeys, sideOf, withComparison } from '../join-conditions.js';
import { disjunctsOf, joinedBy, withoutRepeats } from '../logic.js';
import { isPlainInnerJoin, type JoinPlan } from '../plan.js';
import { withoutRejectedRows } from './outer-joins.js';
import { allOf, implied, NO_PREDICATES, type Predicates, parted } from './predicates.js';

export interface Sharing {
  readonly join: JoinPlan;
  readonly above: Predicates;
  readonly left: Predicates;
  readonly right: Predicates;
}

const MAX_BRANCHES = 64;

/** What a condition on both sides says of one alone: `(a1 AND b1) OR (a2 AND b2)` needs `a1 OR a2`. */
function impliedOn(
  side: 'left' | 'right',
  condition: Expression,
  join: JoinPlan,
  environment: Environment,
): Expression[] {
  const branches = disjunctsOf(condition);
  if (branches.length === 1 || branches.length > MAX_BRANCHES || sideOf(condition, join) !== 'both') return [];
  const own = branches.map((branch) =>
    conjunctsOf(branch).filter((each) => sideOf(each, join) === side && inputNames([each]).length > 0),
  );
  if (own.some((branch) => branch.length === 0)) return [];
  return [joinedBy('or', withoutRepeats(own.map((branch) => joinedBy('and', branch, environment))), environment)];
}

/** What one side's rows meet in their keys, the other's must meet in theirs to be a match. */
function acrossKeys(from: readonly Expression[], to: readonly Expression[], { conditions }: Predicates): Predicates {
  // Equal floats may still differ, as 0 and -0 do.
  const twins = new Map(
    from.flatMap((key, place) =>
      key.kind === 'input' && !containsType(key.type, isFloatingPoint) && key.type.name === to[place].type.name
        ? [[key.name, to[place]] as const]
        : [],
    ),
  );
  const onKeys = conditions.filter(
    (each) => inputNames([each]).length > 0 && inputNames([each]).every((name) => twins.has(name)),
  );
  return implied(onKeys.map((each) => substitute(each, twins)));
}

/** An equality that may throw is still made a key where the join would otherwise be a product. */
function absorb(
  given: JoinPlan,
  { conditions, tentative }: Predicates,
  environment: Environment,
): { join: JoinPlan; above: Predicates } {
  let join = given;
  const staying: Expression[] = [];
  for (const each of conditions) {
    if (canThrow(each) || dependsOnChance(each)) staying.push(each);
    else join = withComparison(join, each, environment);
  }
  const keyed = join.leftKeys.length === 0 ? staying.filter((each) => givesKeys(each, join, environment)) : [];
  const tentativeKeys =
    join.leftKeys.length === 0 ? tentative.filter((each) => givesKeys(each, join, environment)) : [];
  for (const each of [...keyed, ...tentativeKeys]) join = withComparison(join, each, environment);
  return {
    join,
    above: {
      conditions: staying.filter((each) => !keyed.includes(each)),
      tentative: tentative.filter((each) => !tentativeKeys.includes(each)),
    },
  };
}

function share(
  predicates: Predicates,
  join: JoinPlan,
  toLeft: boolean,
  toRight: boolean,
  environment: Environment,
): Omit<Sharing, 'join'> {
  const first = parted(predicates, (each) => toLeft && sideOf(each, join) === 'left');
  const second = parted(first.above, (each) => toRight && sideOf(each, join) === 'right');
  const all = [...predicates.conditions, ...predicates.tentative];
  const following = (side: 'left' | 'right'): Predicates =>
    implied(all.flatMap((each) => impliedOn(side, each, join, environment)));
  return {
    above: second.above,
    left: toLeft ? allOf(first.below, following('left')) : NO_PREDICATES,
    right: toRight ? allOf(second.below, following('right')) : NO_PREDICATES,
  };
}

export function throughJoin(written: JoinPlan, predicates: Predicates, environment: Environment): Sharing {
  const given = withoutRejectedRows(written, predicates.conditions, environment);
  const { type, strictness, nearest } = given;
  // Which rows ANY INNER picks depends on all the others.
  if (type === 'inner' && strictness === 'any')
    return { join: given, above: predicates, left: NO_PREDICATES, right: NO_PREDICATES };
  const hasEveryLeft = type === 'inner' || type === 'left';
  const hasEveryRight = (type === 'inner' || type === 'right') && strictness === 'all' && !nearest;
  const outer = share(predicates, given, hasEveryLeft, hasEveryRight, environment);
  // A side whose unmatched rows are dropped can lose those that match nothing sooner.
  const dropsLeft =
    type === 'inner' || (type === 'right' && strictness === 'all') || (type === 'left' && strictness === 'semi');
  const dropsRight = hasEveryLeft;
  const own = share({ conditions: given.conditions, tentative: [] }, given, dropsLeft, dropsRight, environment);
  const bare = { ...given, conditions: own.above.conditions };
  const { join, above } = isPlainInnerJoin(bare)
    ? absorb(bare, outer.above, environment)
    : { join: bare, above: outer.above };
  const left = allOf(outer.left, own.left);
  const right = allOf(outer.right, own.right);
  return {
    join,
    above,
    left: dropsLeft ? allOf(left, acrossKeys(join.rightKeys, join.leftKeys, right)) : left,
    right: dropsRight ? allOf(right, acrossKeys(join.leftKeys, join.rightKeys, left)) : right,
  };
}
