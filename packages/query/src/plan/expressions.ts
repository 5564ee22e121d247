// The expressions that a plan's nodes hold.
import type { AggregateCall, Expression, Named, Subquery } from '../expression/expression.js';
import { childrenOf, mapChildren } from '../expression/walk.js';
import { inputsOfPlan, type Plan, queryOf, rewritePlan } from './plan.js';

type ExpressionMap = (expression: Expression) => Expression;

function withExpressions(plan: Plan, map: ExpressionMap): Plan {
  const all = (list: readonly Expression[]): Expression[] => list.map((each) => map(each));
  const named = (list: readonly Named[]): Named[] =>
    list.map(({ name, expression }) => ({ name, expression: map(expression) }));
  switch (plan.kind) {
    case 'scan': {
      const { hints, nearest } = plan;
      if (!nearest) return { ...plan, hints: all(hints) };
      const [distance, reference, ...conditions] = all([nearest.distance, nearest.reference, ...nearest.conditions]);
      return { ...plan, hints: all(hints), nearest: { ...nearest, distance, reference, conditions } };
    }
    case 'filter':
      return {
        ...plan,
        conditions: all(plan.conditions),
        tentative: plan.tentative && all(plan.tentative),
        hints: plan.hints && all(plan.hints),
      };
    case 'compute':
      return { ...plan, outputs: named(plan.outputs) };
    case 'arrayJoin':
      return { ...plan, arrays: named(plan.arrays) };
    case 'join': {
      const { leftKeys, rightKeys, conditions, nearest } = plan;
      return {
        ...plan,
        leftKeys: all(leftKeys),
        rightKeys: all(rightKeys),
        conditions: all(conditions),
        nearest: nearest && { ...nearest, left: map(nearest.left), right: map(nearest.right) },
      };
    }
    case 'aggregate': {
      const aggregates = plan.aggregates.map(({ name, call }) => ({ name, call: map(call) as AggregateCall }));
      return { ...plan, keys: named(plan.keys), aggregates };
    }
    case 'regroup':
      return { ...plan, totalsCondition: plan.totalsCondition && map(plan.totalsCondition) };
    case 'fill':
      return { ...plan, interpolations: named(plan.interpolations) };
    case 'limitBy':
    case 'limit':
    case 'sort':
    case 'window':
    case 'union':
    case 'shared':
    case 'totals':
    case 'defaults':
      return plan;
  }
}

/** Those of the node itself, and not of its inputs. */
export function expressionsOf(plan: Plan): Expression[] {
  const found: Expression[] = [];
  withExpressions(plan, (expression) => {
    found.push(expression);
    return expression;
  });
  return found;
}

/** The same node with other expressions, of the same types. It is the node itself if none changed. */
export function mapExpressions(plan: Plan, map: ExpressionMap): Plan {
  let hasChanged = false;
  const mapped = withExpressions(plan, (expression) => {
    const result = map(expression);
    hasChanged ||= result !== expression;
    return result;
  });
  return hasChanged ? mapped : plan;
}

/** Every node once, inputs first, but for those of subqueries. */
export function nodesOf(plan: Plan, found = new Set<Plan>()): Set<Plan> {
  if (found.has(plan)) return found;
  for (const input of inputsOfPlan(plan)) nodesOf(input, found);
  return found.add(plan);
}

/** Each once, and without those inside them. */
export function subqueriesIn(expressions: readonly Expression[]): Subquery[] {
  const found = new Map<number, Subquery>();
  const visit = (node: Expression): void => {
    if (!node.isOpen) return;
    childrenOf(node).forEach(visit);
    if (node.kind === 'subquery') found.set(node.subquery.id, node.subquery);
  };
  expressions.forEach(visit);
  return [...found.values()];
}

/** The subqueries that must run before the plan can, in the order in which they will. */
export function subqueriesOf(plan: Plan): Subquery[] {
  return subqueriesIn([...nodesOf(plan)].flatMap(expressionsOf));
}

/** The same expression, over other subqueries that give the same rows. */
export function mapSubqueries(expression: Expression, map: (subquery: Subquery) => Subquery): Expression {
  if (!expression.isOpen) return expression;
  const node = mapChildren(expression, (child) => mapSubqueries(child, map));
  return node.kind === 'subquery' ? { ...node, subquery: map(node.subquery) } : node;
}

/** `rewritePlan`, for the plans of its subqueries too. */
export function mapWithSubqueries(plan: Plan, map: (node: Plan) => Plan): Plan {
  const done = new Map<Plan, Plan>();
  const ofPlan = (each: Plan): Plan => rewritePlan(each, (node) => map(mapExpressions(node, ofExpression)), done);
  const ofExpression = (expression: Expression): Expression => mapSubqueries(expression, ofSubquery);
  function ofSubquery(subquery: Subquery): Subquery {
    const { plan: inner, outputs } = queryOf(subquery);
    const mapped = outputs.map(({ name, expression }) => ({ name, expression: ofExpression(expression) }));
    return { ...subquery, query: { plan: ofPlan(inner), outputs: mapped } };
  }
  return ofPlan(plan);
}
