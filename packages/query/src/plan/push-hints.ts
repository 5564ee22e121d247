import { containsType, isFloatingPoint } from '@mt/columns';
import type { Expression, Named } from '../expression/expression.js';
import { dependsOnChance, inputNames, substitute } from '../expression/walk.js';
import { type AggregatePlan, type JoinPlan, type Plan, rewriteShared } from './plan.js';

const sharedInputs = new WeakMap<Plan, Plan>();

/** Expressions over some outputs, as expressions over what those are computed from. */
export function through(outputs: readonly Named[], hints: readonly Expression[]): Expression[] {
  const replacements = new Map(outputs.map(({ name, expression }) => [name, expression]));
  return hints.map((hint) => substitute(hint, replacements));
}

function onlyOn(hints: readonly Expression[], isAvailable: (name: string) => boolean): Expression[] {
  return hints.filter((hint) => inputNames([hint]).every(isAvailable));
}

const isAmong = (named: readonly { name: string }[]) => (name: string) => named.some((each) => each.name === name);

function filtersOn(plan: Plan): readonly Expression[] {
  return plan.kind === 'filter' ? plan.conditions : [];
}

/** What every left row meets in its keys, a right row must meet in its own to be a match. */
function acrossKeys({ leftKeys, rightKeys }: JoinPlan, conditions: readonly Expression[]): Expression[] {
  // Equal floats may still differ, as 0 and -0 do.
  const pairs = leftKeys.flatMap((key, index) =>
    key.kind === 'input' && !containsType(key.type, isFloatingPoint)
      ? [{ name: key.name, expression: rightKeys[index] }]
      : [],
  );
  return through(pairs, onlyOn(conditions, isAmong(pairs)));
}

/** Tells each scan of the conditions above it, through subqueries and views, so that its indexes can serve them. */
export function pushHints(plan: Plan, hints: readonly Expression[] = []): Plan {
  switch (plan.kind) {
    case 'scan':
      return { ...plan, hints: hints.filter((hint) => !dependsOnChance(hint)) };
    case 'union':
      return { ...plan, inputs: plan.inputs.map((input) => pushHints(input, hints)) };
    case 'filter':
      return {
        ...plan,
        input: pushHints(plan.input, [...plan.conditions, ...(plan.tentative ?? []), ...(plan.hints ?? []), ...hints]),
      };
    case 'compute':
      return { ...plan, input: pushHints(plan.input, through(plan.outputs, hints)) };
    case 'arrayJoin':
      return {
        ...plan,
        input: pushHints(
          plan.input,
          onlyOn(hints, (name) => !isAmong(plan.arrays)(name)),
        ),
      };
    case 'aggregate':
      return {
        ...plan,
        input: pushHints(plan.input, plan.keys.length > 0 ? through(plan.keys, onlyOn(hints, isAmong(plan.keys))) : []),
      };
    case 'limitBy':
      return { ...plan, input: pushHints(plan.input, onlyOn(hints, isAmong(plan.keys))) };
    case 'sort':
      return { ...plan, input: pushHints(plan.input, plan.limit === Infinity ? hints : []) };
    case 'totals':
    case 'defaults':
      return plan;
    case 'regroup':
      return { ...plan, input: pushHints(plan.input) as AggregatePlan };
    case 'window':
      return { ...plan, input: pushHints(plan.input, onlyOn(hints, isAmong(plan.partitionKeys))) };
    case 'shared':
      return rewriteShared(plan, sharedInputs, (input) => pushHints(input));
    case 'fill':
    case 'limit':
      return { ...plan, input: pushHints(plan.input) };
    case 'join': {
      const keepsLeftApart = plan.type === 'left' || (plan.type === 'inner' && plan.strictness === 'all');
      const leftHints = keepsLeftApart ? onlyOn(hints, (name) => !isAmong(plan.rightFields)(name)) : [];
      const rightHints = keepsLeftApart ? acrossKeys(plan, [...leftHints, ...filtersOn(plan.input)]) : [];
      return { ...plan, input: pushHints(plan.input, leftHints), right: pushHints(plan.right, rightHints) };
    }
  }
}
