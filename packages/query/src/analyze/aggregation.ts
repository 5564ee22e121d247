import { type AggregateCall, type Expression, input } from '../expression/expression.js';
import { childrenOf, mapChildren } from '../expression/walk.js';
import type { AggregatePlan } from '../plan/plan.js';
import { isLambdaParameter } from './expressions.js';
import type { Scope } from './scope.js';
import type { Stage } from './stage.js';

const nameOf = ({ key }: Expression): string => `\0group ${key}`;

function collectAggregates(expression: Expression, found: Map<string, AggregateCall>): void {
  if (expression.kind === 'aggregate') found.set(expression.key, expression);
  else for (const child of childrenOf(expression)) collectAggregates(child, found);
}

/** The parts of an expression that `GROUP BY ALL` groups by: the largest with no aggregate in them. */
export function keysOfAll(expression: Expression): Expression[] {
  if (expression.kind === 'aggregate' || expression.kind === 'constant') return [];
  const found = new Map<string, AggregateCall>();
  collectAggregates(expression, found);
  return found.size === 0 ? [expression] : childrenOf(expression).flatMap(keysOfAll);
}

export interface PlannedAggregation {
  readonly plan: AggregatePlan;
  /** Rewrites one of the `later` expressions to use the groups' keys and results. */
  overGroups(expression: Expression): Expression;
}

/** `later` are all the expressions that will be computed from the groups. */
export function planAggregation(
  stage: Stage,
  givenKeys: readonly Expression[],
  later: readonly Expression[],
  scope: Scope,
): PlannedAggregation {
  const keys = new Map(givenKeys.map((key) => [key.key, key]));
  const calls = new Map<string, AggregateCall>();
  for (const expression of later) collectAggregates(expression, calls);
  const namedKeys = [...keys.values()].map((key) => ({ name: nameOf(key), expression: stage.lift(key) }));
  const aggregates = [...calls.values()].map((call) => ({
    name: nameOf(call),
    call: stage.lift(call) as AggregateCall,
  }));
  const alwaysHasRow = keys.size === 0 && !scope.context.settings.empty_result_for_aggregation_by_empty_set;
  function overGroups(expression: Expression): Expression {
    if (expression.kind === 'constant') return expression;
    if (keys.has(expression.key) || expression.kind === 'aggregate')
      return input({ name: nameOf(expression), type: expression.type });
    if (expression.kind !== 'input' || isLambdaParameter(expression)) return mapChildren(expression, overGroups);
    const column = scope.tables
      .flatMap(({ columns }) => columns)
      .find((each) => each.expression.key === expression.key);
    throw scope.error(
      'NOT_AN_AGGREGATE',
      `The column ${column?.name ?? expression.name} is neither in GROUP BY nor inside an aggregate function`,
    );
  }
  return { plan: { kind: 'aggregate', input: stage.plan, keys: namedKeys, aggregates, alwaysHasRow }, overGroups };
}
