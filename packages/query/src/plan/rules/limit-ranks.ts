// A filter such as `row_number() OVER (…) <= 3` wants only the first rows of each partition, so the window is told that
// the rest need not be sorted. The filter stays.
import type { GroupLimit } from '@mt/columns/internal';
import type { Expression } from '../../expression/expression.js';
import { conjunctsOf, substitute } from '../../expression/walk.js';
import { type Plan, rewritePlan, type WindowPlan } from '../plan.js';
import type { Rule } from './rule.js';

/** For each comparison with a count: on which side the rank stands, and whether the count itself passes. */
const COMPARISONS: readonly (readonly [name: string, rankPlace: number, isInclusive: boolean])[] = [
  ['lessOrEquals', 0, true],
  ['less', 0, false],
  ['greaterOrEquals', 1, true],
  ['greater', 1, false],
  ['equals', 0, true],
  ['equals', 1, true],
];

/** The most that the named column can be in a row that meets the condition. */
function upperBound(condition: Expression, column: string): number {
  if (condition.kind !== 'call') return Infinity;
  for (const [name, rankPlace, isInclusive] of COMPARISONS) {
    const rank = condition.args[rankPlace];
    const count = condition.args[1 - rankPlace];
    if (condition.name !== name || rank.kind !== 'input' || rank.name !== column) continue;
    if (count.kind === 'constant' && count.type.kind === 'Integer') return Number(count.value) - Number(!isInclusive);
  }
  return Infinity;
}

/** Every call must be one whose value for a row depends only on the rows before it. */
function rankLimitOf({ calls }: WindowPlan, conditions: readonly Expression[]): GroupLimit | undefined {
  const nameOf = (call: (typeof calls)[number]): string => call.functionName.toLowerCase();
  if (!calls.every((call) => ['row_number', 'rank', 'dense_rank', 'denserank'].includes(nameOf(call))))
    return undefined;
  const limits = calls
    .filter((call) => !nameOf(call).startsWith('dense'))
    .map((call) => ({
      limit: Math.min(...conditions.map((condition) => upperBound(condition, call.name))),
      keepsTies: nameOf(call) === 'rank',
    }));
  return limits.find(({ limit }) => limit >= 1 && limit < Infinity);
}

function limited(plan: Plan, conditions: readonly Expression[]): Plan {
  if (plan.kind === 'window') {
    const rankLimit = rankLimitOf(plan, conditions);
    return rankLimit ? { ...plan, rankLimit } : plan;
  }
  if (plan.kind !== 'compute') return plan;
  const renamed = new Map(plan.outputs.map(({ name, expression }) => [name, expression]));
  const input = limited(
    plan.input,
    conditions.map((condition) => substitute(condition, renamed)),
  );
  return input === plan.input ? plan : { ...plan, input };
}

function isOverWindow(plan: Plan): boolean {
  return plan.kind === 'window' || (plan.kind === 'compute' && isOverWindow(plan.input));
}

export const limitRanks: Rule = {
  name: 'limit-ranks',
  apply: (plan) =>
    rewritePlan(plan, (node) =>
      node.kind === 'filter' && isOverWindow(node.input)
        ? {
            ...node,
            input: limited(
              node.input,
              node.conditions.flatMap((each) => conjunctsOf(each)),
            ),
          }
        : node,
    ),
};
