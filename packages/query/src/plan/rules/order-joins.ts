// Chooses the order of inner joins, and which side of each is built into a table, by their estimated cost.

import type { Field } from '@mt/columns';
import { type Expression, fieldOf } from '../../expression/expression.js';
import { canThrow, inputsOf } from '../../expression/walk.js';
import { estimateOf } from '../estimate/estimate.js';
import { withPredicates } from '../filters/predicates.js';
import { bitOf, CostModel, type JoinTree } from '../join-order/cost.js';
import { cheapestTree } from '../join-order/enumerate.js';
import { type JoinGraph, joinGraphOf, type KeyClass } from '../join-order/join-graph.js';
import {
  computed,
  containsNode,
  hasTotals,
  inputsOfPlan,
  isPlainInnerJoin,
  type Plan,
  rewriteShared,
} from '../plan.js';
import { mapRequired } from '../required-fields.js';
import type { Rule } from './rule.js';

/** With fewer rows than this in every table, any order is quick, and the one written gives its rows as ClickHouse does. */
const MIN_REORDERED_ROWS = 20_000;
/** The greedy search takes cubic time. */
const MAX_MEMBERS = 100;

const sharedInputs = new WeakMap<Plan, Plan>();

/** Whether the rows come in an order that a query might count on. */
function isOrdered(plan: Plan): boolean {
  if (plan.kind === 'scan') return plan.relation.isGenerated === true;
  if (plan.kind === 'aggregate' || plan.kind === 'union') return false;
  return plan.kind === 'sort' || plan.kind === 'fill' || inputsOfPlan(plan).slice(0, 1).some(isOrdered);
}

function isWorthOrdering({ members, classes, hasProduct }: JoinGraph): boolean {
  if (members.length > MAX_MEMBERS) return false;
  if (hasProduct && members.length > 2 && classes.length > 0) return true;
  // A key that may throw would meet rows that an earlier join had dropped.
  if (
    isOrdered(members[0].plan) ||
    (members.length > 2 && classes.some((keys) => keys.some(({ key }) => canThrow(key))))
  )
    return false;
  const estimates = members.map(({ plan }) => estimateOf(plan));
  return (
    estimates.every(({ isInformed }) => isInformed) && estimates.some(({ rowCount }) => rowCount >= MIN_REORDERED_ROWS)
  );
}

/** One key of a side stands for all of them once a join has equated them. Those of one member it has not. */
function keysOn(keys: KeyClass, { members }: JoinTree): Expression[] {
  const own = keys.filter(({ member }) => members & bitOf(member));
  return (own.some(({ member }) => member !== own[0].member) ? own.slice(0, 1) : own).map(({ key }) => key);
}

function planOf(tree: JoinTree, graph: JoinGraph, plans: readonly Plan[]): Plan {
  if (typeof tree.parts === 'number') return plans[tree.parts];
  const [probe, build] = tree.parts;
  const fieldsOf = ({ members }: JoinTree): Field[] =>
    graph.members.flatMap(({ outputs }, member) => (members & bitOf(member) ? outputs.map(fieldOf) : []));
  const pairs = graph.classes.flatMap((keys) => {
    const [left, ...otherLeft] = keysOn(keys, probe);
    const [right, ...otherRight] = keysOn(keys, build);
    return left && right
      ? [[left, right], ...otherLeft.map((key) => [key, right]), ...otherRight.map((key) => [left, key])]
      : [];
  });
  const isWithin = (used: readonly number[], { members }: JoinTree): boolean =>
    used.every((member) => members & bitOf(member));
  const conditions = graph.conditions.filter(
    ({ members }) => isWithin(members, tree) && !isWithin(members, probe) && !isWithin(members, build),
  );
  return {
    kind: 'join',
    type: 'inner',
    strictness: 'all',
    input: planOf(probe, graph, plans),
    right: planOf(build, graph, plans),
    leftKeys: pairs.map(([left]) => left),
    rightKeys: pairs.map(([, right]) => right),
    conditions: conditions.map(({ expression }) => expression),
    leftFields: fieldsOf(probe),
    rightFields: fieldsOf(build),
  };
}

function ordered(plan: Plan, fields: readonly Field[]): Plan {
  if (plan.kind === 'shared' && plan.fields)
    return rewriteShared(plan, sharedInputs, (input) => ordered(input, plan.fields ?? fields));
  const graph =
    plan.kind === 'join' && isPlainInnerJoin(plan) && !hasTotals(plan) ? joinGraphOf(plan, fields) : undefined;
  if (!graph || !isWorthOrdering(graph)) return mapRequired(plan, fields, ordered);
  const plans = graph.members.map(({ plan: member, outputs }) =>
    computed(ordered(member, inputsOf(outputs.map(({ expression }) => expression))), outputs),
  );
  const joined = planOf(cheapestTree(new CostModel(graph, plans)), graph, plans);
  return computed(withPredicates(joined, { conditions: graph.lastConditions, tentative: [] }), graph.outputs);
}

export const orderJoins: Rule = {
  name: 'order-joins',
  apply: (plan, _, fields) => (containsNode(plan, isPlainInnerJoin) ? ordered(plan, fields) : plan),
};
