// `x IN (subquery)` becomes a join where its set would be large. A set is held whole, and copied to every thread. A
// join is partitioned among them, may build on the other side, and spills. A small set stays, as indexes can use it.

import { containsKind, type DataType, type Field, findCommonType, unwrapType } from '@mt/columns';
import { rowBytes } from '../../execute/cost.js';
import { type Expression, fieldOf, input, type Subquery, type SubqueryCall } from '../../expression/expression.js';
import { canThrow, childrenOf, dependsOnChance, inputsOf, mapChildren } from '../../expression/walk.js';
import { sizeLimitOf } from '../../size-limits.js';
import { maxHeldBytes } from '../estimate/size.js';
import { expressionsOf, mapExpressions, mapSubqueries, nodesOf } from '../expressions.js';
import { hasTotals, type Plan, queryOf, rewritePlan } from '../plan.js';
import { SubqueryJoiner, subqueryTestIn } from '../unnest/subquery-joiner.js';
import type { Rule, RuleContext } from './rule.js';

// The rows, their copy as one block, and a hash table for each of a few threads.
const COPIES_OF_SET = 4;

const elementsOf = (type: DataType): readonly DataType[] => (type.kind === 'Tuple' ? type.elements : [type]);

/** A set drops the members that the left side's type cannot hold, and converts the others. A join must match the same. */
function matchesAsKeys(operandType: DataType, members: readonly Field[]): boolean {
  const left = elementsOf(operandType).map(unwrapType);
  const right = (members.length === 1 ? elementsOf(members[0].type) : members.map(({ type }) => type)).map(unwrapType);
  const isPlainInteger = (type: DataType): boolean => type.kind === 'Integer' && type.name !== 'Bool';
  const areAlike = (pair: DataType[]): boolean =>
    pair[0].name === pair[1].name
      ? !containsKind(pair[0], 'Tuple') && pair[0].kind !== 'Nothing'
      : pair.every(isPlainInteger) && findCommonType(pair)?.kind === 'Integer';
  const haveOneShape = members.length > 1 || (operandType.kind === 'Tuple') === (members[0].type.kind === 'Tuple');
  return haveOneShape && left.length === right.length && left.every((type, place) => areAlike([type, right[place]]));
}

/** A join need not keep the order of its rows. */
function isSorted(plan: Plan): boolean {
  if (plan.kind === 'sort') return true;
  return plan.kind !== 'aggregate' && 'input' in plan && isSorted(plan.input);
}

/** By id: in how many places each subquery stands. */
function countUses(plan: Plan): Map<number, number> {
  const counts = new Map<number, number>();
  const visit = (node: Expression): void => {
    if (node.kind === 'subquery') counts.set(node.subquery.id, (counts.get(node.subquery.id) ?? 0) + 1);
    if (node.isOpen) childrenOf(node).forEach(visit);
  };
  for (const node of nodesOf(plan)) expressionsOf(node).forEach(visit);
  return counts;
}

class SetsAsJoins {
  readonly #context: RuleContext;
  readonly #joiner: SubqueryJoiner;

  constructor(context: RuleContext) {
    this.#context = context;
    // Analysis counts upwards.
    let number = 0;
    this.#joiner = new SubqueryJoiner(context.environment, () => --number);
  }

  of(plan: Plan): Plan {
    const uses = countUses(plan);
    // The limits on a set are not those on a join.
    const { settings } = this.#context;
    if (uses.size === 0 || sizeLimitOf('set', settings) || sizeLimitOf('join', settings)) return plan;
    const withoutRepeats = (subquery: Subquery): Subquery => this.#withoutRepeats(subquery);
    return rewritePlan(plan, (node) =>
      mapExpressions(this.#node(node, uses), (expression) => mapSubqueries(expression, withoutRepeats)),
    );
  }

  #isLarge({ query }: Subquery, rowCount = 0): boolean {
    return rowCount * rowBytes(query.outputs.map(fieldOf)) * COPIES_OF_SET > maxHeldBytes(this.#context.settings);
  }

  /** For a set that is made of many rows, but may have few members. */
  #withoutRepeats(subquery: Subquery): Subquery {
    const { size } = subquery;
    const query = queryOf(subquery);
    if (!size || !this.#isLarge(subquery, size.rowCount) || size.distinctCount * 2 > size.rowCount) return subquery;
    const keys = query.outputs.map(({ expression }, place) => ({ name: `\0member${place}`, expression }));
    const plan: Plan = { kind: 'aggregate', input: query.plan, keys, aggregates: [], alwaysHasRow: false };
    const outputs = keys.map((key) => ({ name: key.name, expression: input(fieldOf(key)) }));
    return { ...subquery, query: { plan, outputs }, size: { ...size, rowCount: size.distinctCount } };
  }

  /** The call as it is to be joined, if it is to be. One that stands in two places must still run once. */
  #joinable(node: Expression, uses: ReadonlyMap<number, number>): SubqueryCall | undefined {
    if (node.kind !== 'subquery' || !this.#isLarge(node.subquery, node.subquery.size?.distinctCount)) return undefined;
    const { id } = node.subquery;
    const query = queryOf(node.subquery);
    const [operand] = node.args;
    const members = query.outputs.map(({ expression }) => expression);
    const areColumns = [operand, ...members].every((each) => inputsOf([each]).length > 0 && !dependsOnChance(each));
    if (uses.get(id) !== 1 || !areColumns || hasTotals(query.plan)) return undefined;
    if (!matchesAsKeys(operand.type, query.outputs.map(fieldOf))) return undefined;
    const subquery = this.#withoutRepeats({ ...node.subquery, query: { ...query, plan: this.of(query.plan) } });
    return { ...node, subquery };
  }

  #node(node: Plan, uses: ReadonlyMap<number, number>): Plan {
    if (node.kind !== 'filter' && node.kind !== 'compute' && node.kind !== 'aggregate') return node;
    if (!expressionsOf(node).some(({ isOpen }) => isOpen) || isSorted(node.input) || hasTotals(node.input)) return node;
    return this.#withMarks(node.kind === 'filter' ? this.#withSemiJoins(node, uses) : node, uses);
  }

  /** Conditions that may throw stay on their side of the join, as one may guard another. */
  #withSemiJoins(filter: Plan & { kind: 'filter' }, uses: ReadonlyMap<number, number>): Plan {
    for (const [place, condition] of filter.conditions.entries()) {
      const test = subqueryTestIn(condition);
      const call = test && this.#joinable(test.call, uses);
      if (!call) continue;
      const before = filter.conditions.slice(0, place);
      const after = filter.conditions.slice(place + 1);
      const below = before.length > 0 ? this.#withMarks({ ...filter, conditions: before }, uses) : filter.input;
      const joined = this.#joiner.filtered(below, call, test.isWanted);
      return this.#withSemiJoins({ ...filter, input: joined, conditions: after }, uses);
    }
    return filter.conditions.length > 0 || filter.hints ? filter : filter.input;
  }

  /** A join computes its keys for every row, where a branch of CASE or a lambda is computed only for some. */
  #withMarks(node: Plan, uses: ReadonlyMap<number, number>): Plan {
    if (node.kind !== 'filter' && node.kind !== 'compute' && node.kind !== 'aggregate') return node;
    let rows = node.input;
    const marked = (expression: Expression): Expression => {
      if (!expression.isOpen || (expression.kind === 'call' && expression.lambda)) return expression;
      const call = canThrow(expression) ? undefined : this.#joinable(expression, uses);
      if (!call) return mapChildren(expression, marked);
      const { plan, value } = this.#joiner.withValue(rows, call);
      rows = plan;
      return value;
    };
    return { ...(mapExpressions(node, marked) as typeof node), input: rows };
  }
}

export const inAsJoin: Rule = { name: 'in-as-join', apply: (plan, context) => new SetsAsJoins(context).of(plan) };
