// Makes a join of a subquery in an expression.
//   EXISTS and IN as a filter    a semi or anti join
//   EXISTS and IN as a value     a left join that takes any one match, and marks the rows that have one
//   one group, as of count()     the rows are grouped by the join's keys, and left-joined
//   any other value              the same, counting the rows to refuse a second one

import { notSupported } from '@mt/bytes';
import { defaultValue, isNullable, types } from '@mt/columns';
import type { Environment } from '../../environment.js';
import { convert, makeCall } from '../../expression/build.js';
import {
  type AggregateCall,
  compound,
  constant,
  type Expression,
  fieldOf,
  input,
  type SubqueryCall,
} from '../../expression/expression.js';
import { singleRow } from '../../expression/single-row.js';
import { inputNames, inputsOf, substitute } from '../../expression/walk.js';
import { withComparison, withJoinCondition } from '../join-conditions.js';
import { computed, type JoinPlan, type Plan, queryOf } from '../plan.js';
import { totalsOf } from '../totals.js';
import { Domain } from './domain.js';
import { OuterRow } from './outer-row.js';
import { PullUp } from './pull-up.js';
import { asOneGroup, forExistence, forMembership, type OneGroup } from './shapes.js';
import { columnOf, crossJoin, newColumn, newMark, type Unnesting, withCopies, withSameValues } from './unnesting.js';

/** Each outer row beside its rows of the subquery, and some expressions over those pairs. */
interface Pairs {
  readonly join: JoinPlan;
  readonly expressions: readonly Expression[];
}

/** The outer rows with more columns, from which `value` is computed. */
export interface Widened {
  readonly plan: Plan;
  readonly value: Expression;
}

const TRUE = constant(1, types.UInt8);
const FALSE = constant(0, types.UInt8);

/** For a condition that is an EXISTS or an IN, or the opposite of one: which result it keeps the rows for. */
export function subqueryTestIn(condition: Expression): { call: SubqueryCall; isWanted: boolean } | undefined {
  if (condition.kind === 'subquery')
    return condition.subquery.use === 'scalar' ? undefined : { call: condition, isWanted: true };
  const test = condition.kind === 'call' && condition.name === 'not' ? subqueryTestIn(condition.args[0]) : undefined;
  return test && { call: test.call, isWanted: !test.isWanted };
}

function outerRowOf({ subquery, args }: SubqueryCall): OuterRow {
  return new OuterRow(subquery.id, subquery.outerFields, args.slice(subquery.use === 'in' ? 1 : 0));
}

function outputsOf({ subquery }: SubqueryCall): Expression[] {
  return subquery.use === 'exists' ? [] : subquery.query.outputs.map(({ expression }) => expression);
}

function planOf(call: SubqueryCall): Plan {
  const { use } = call.subquery;
  const query = queryOf(call.subquery);
  if (use === 'scalar') return query.plan;
  return use === 'exists' ? forExistence(query.plan) : forMembership(query.plan, outputsOf(call));
}

const valuesOf = (row: OuterRow): Map<string, Expression> =>
  new Map(row.fields.map(({ name }, place) => [name, row.values[place]]));

const usesRight = (expression: Expression, { rightFields }: JoinPlan): boolean =>
  inputNames([expression]).some((name) => rightFields.some((field) => field.name === name));

/** Whether the rows of the right side that have one key all match the same left rows. */
const matchesByKeys = (join: JoinPlan): boolean => !join.conditions.some((condition) => usesRight(condition, join));

export class SubqueryJoiner implements Unnesting {
  readonly environment: Environment;
  readonly nextNumber: () => number;

  constructor(environment: Environment, nextNumber: () => number) {
    this.environment = environment;
    this.nextNumber = nextNumber;
  }

  /** The rows for which an EXISTS or an IN is true, or with `isWanted` off, false. */
  filtered(outer: Plan, call: SubqueryCall, isWanted: boolean): Plan {
    if (asOneGroup(planOf(call), outputsOf(call))) {
      const { plan, value } = this.withValue(outer, call);
      return { kind: 'filter', input: plan, conditions: [isWanted ? value : this.#call('not', value)] };
    }
    this.#refuseTotals(outer, call);
    const needsMatch = isWanted !== (call.negated === true);
    // NULL NOT IN anything is NULL, though it has no match.
    const dropsNulls = !needsMatch && isNullable(call.type);
    const rows: Plan = dropsNulls
      ? { kind: 'filter', input: outer, conditions: [this.#call('isNotNull', call.args[0])] }
      : outer;
    return { ...this.#matches(rows, call), type: 'left', strictness: needsMatch ? 'semi' : 'anti' };
  }

  withValue(outer: Plan, call: SubqueryCall): Widened {
    this.#refuseTotals(outer, call);
    const group = asOneGroup(planOf(call), outputsOf(call));
    if (group) return this.#oneGroup(outer, call, group);
    return call.subquery.use === 'scalar' ? this.#oneRow(outer, call) : this.#marked(outer, call);
  }

  #call(name: string, ...args: Expression[]): Expression {
    return makeCall(name, args, this.environment);
  }

  #refuseTotals(outer: Plan, { subquery }: SubqueryCall): void {
    if (totalsOf(outer) || totalsOf(queryOf(subquery).plan))
      throw notSupported('WITH TOTALS beside a correlated subquery');
  }

  #pulledUp(outer: Plan, inner: Plan, expressions: readonly Expression[], row: OuterRow): Pairs | undefined {
    const pullUp = new PullUp(row, this);
    const pulled = pullUp.of(inner);
    if (!pulled) return undefined;
    const lifted = pullUp.lifted(pulled, expressions);
    const overOuter = (expression: Expression): Expression => substitute(expression, valuesOf(row));
    const join = lifted.conditions.reduce(
      (result, condition) => withComparison(result, overOuter(condition), this.environment),
      crossJoin(outer, lifted.plan, lifted.fields),
    );
    return { join, expressions: lifted.expressions.map(overOuter) };
  }

  /** Its join has nothing but keys, and its expressions use the right side alone. */
  #byDomain(outer: Plan, inner: Plan, given: readonly Expression[], row: OuterRow): Pairs {
    const domain = new Domain(outer, row, this);
    const all = [...row.fields.map(input), ...given];
    const { plan, expressions, fields } = withCopies(domain.forEach(inner), all, () => true, this);
    const keys = expressions.splice(0, row.fields.length);
    return { join: withSameValues(crossJoin(domain.outerPlan, plan, fields), row.values, keys, this), expressions };
  }

  /** The join of the outer rows to those that make an EXISTS or an IN true. */
  #matches(outer: Plan, call: SubqueryCall): JoinPlan {
    const subquery = [outer, planOf(call), outputsOf(call), outerRowOf(call)] as const;
    const { join, expressions } = this.#pulledUp(...subquery) ?? this.#byDomain(...subquery);
    return this.#equalities(call, expressions).reduce(
      (result, condition) => withJoinCondition(result, condition, this.environment),
      join,
    );
  }

  /** Under which a row of the subquery is a match for the left side of IN. */
  #equalities({ subquery, args: [operand], matchesNull }: SubqueryCall, members: readonly Expression[]): Expression[] {
    if (subquery.use !== 'in') return [];
    const isTuple = operand.type.kind === 'Tuple' && (members.length > 1 || members[0].type.kind === 'Tuple');
    const left = isTuple ? this.#elements(operand) : [operand];
    const right = isTuple && members.length === 1 ? this.#elements(members[0]) : members;
    const name = matchesNull ? 'isNotDistinctFrom' : 'equals';
    if (left.length !== right.length) return [this.#call(name, operand, members[0])];
    return left.map((element, place) => this.#call(name, element, right[place]));
  }

  #elements(tuple: Expression): readonly Expression[] {
    if (tuple.kind === 'call' && tuple.name === 'tuple') return tuple.args;
    const elements = tuple.type.kind === 'Tuple' ? tuple.type.elements : [];
    return elements.map((_, place) => this.#call('tupleElement', tuple, constant(place + 1, types.UInt32)));
  }

  /** The value of an EXISTS or an IN, from a UInt8 that says whether there is a match. */
  #truth(call: SubqueryCall, isFound: Expression): Expression {
    const truth = call.negated ? this.#call('not', isFound) : isFound;
    if (!isNullable(call.type)) return convert(truth, call.type, this.environment);
    return this.#orNull(this.#call('isNotNull', call.args[0]), truth, call);
  }

  /** A type that has no NULL gets its default. */
  #orNull(condition: Expression, value: Expression, { type }: SubqueryCall): Expression {
    const choice = this.#call('if', condition, value, constant(defaultValue(type), type));
    return convert(choice, type, this.environment);
  }

  #marked(outer: Plan, call: SubqueryCall): Widened {
    const join = this.#matches(outer, call);
    const mark = newMark(this);
    const right = computed(join.right, [mark]);
    const plan: Plan = {
      ...join,
      type: 'left',
      strictness: 'any',
      right,
      rightFields: [...join.rightFields, fieldOf(mark)],
    };
    return { plan, value: this.#truth(call, columnOf(mark)) };
  }

  /** Each outer row beside the aggregates of its matches, which are defaults where it has none. */
  #grouped(join: JoinPlan, calls: readonly Expression[]): { plan: Plan; results: Expression[] } {
    const keys = join.rightKeys.map((key) => newColumn(key, this));
    const results = calls.map((call) => newColumn(call, this));
    const aggregates = results.map(({ name, expression }) => ({ name, call: expression as AggregateCall }));
    const right: Plan = { kind: 'aggregate', input: join.right, keys, aggregates, alwaysHasRow: keys.length === 0 };
    const rightFields = [...keys, ...results].map(fieldOf);
    return {
      plan: { ...join, type: 'left', strictness: 'any', right, rightKeys: keys.map(columnOf), rightFields },
      results: results.map(columnOf),
    };
  }

  #scalar(values: readonly Expression[]): Expression {
    return values.length === 1 ? values[0] : this.#call('tuple', ...values);
  }

  #oneGroup(outer: Plan, call: SubqueryCall, { aggregation, conditions, values }: OneGroup): Widened {
    const row = outerRowOf(call);
    const subquery = [outer, aggregation.input, aggregation.aggregates.map((each) => each.call), row] as const;
    const canBeGrouped = ({ join, expressions }: Pairs): boolean =>
      matchesByKeys(join) && inputsOf(expressions).every((column) => usesRight(column, join));
    const pulled = this.#pulledUp(...subquery);
    const { join, expressions } = pulled && canBeGrouped(pulled) ? pulled : this.#byDomain(...subquery);
    const { plan, results } = this.#grouped(join, expressions);
    const columns = valuesOf(row);
    for (const [place, { name }] of aggregation.aggregates.entries()) columns.set(name, results[place]);
    const given = values.map((value) => substitute(value, columns));
    const all = [...conditions.map((condition) => substitute(condition, columns)), ...this.#equalities(call, given)];
    const holds = all.length > 0 ? this.#call('ifNull', this.#call('and', ...all, TRUE), FALSE) : TRUE;
    if (call.subquery.use !== 'scalar') return { plan, value: this.#truth(call, holds) };
    const value = this.#scalar(given);
    return {
      plan,
      value: all.length > 0 ? this.#orNull(holds, value, call) : convert(value, call.type, this.environment),
    };
  }

  #aggregate(name: string, args: readonly Expression[]): Expression {
    const argumentTypes = args.map(({ type }) => type);
    const { resultType } = this.environment.library.aggregates.bind(name, argumentTypes, []);
    return compound({ kind: 'aggregate', name, args, parameters: [], type: resultType });
  }

  #oneRow(outer: Plan, call: SubqueryCall): Widened {
    const subquery = [outer, planOf(call), outputsOf(call), outerRowOf(call)] as const;
    const pulled = this.#pulledUp(...subquery);
    const { join, expressions } = pulled && matchesByKeys(pulled.join) ? pulled : this.#byDomain(...subquery);
    const read = inputsOf(expressions).filter((column) => usesRight(column, join));
    const calls = [this.#aggregate('count', []), ...read.map((column) => this.#aggregate('any', [column]))];
    const { plan, results } = this.#grouped(join, calls);
    const [rowCount, ...kept] = results;
    const columns = new Map(read.map(({ name, type }, place) => [name, convert(kept[place], type, this.environment)]));
    const hasOver = (count: number): Expression => this.#call('greater', rowCount, constant(count, types.UInt8));
    const hasRow = singleRow(hasOver(0), hasOver(1), call.subquery.place);
    const value = this.#scalar(expressions.map((expression) => substitute(expression, columns)));
    return { plan, value: this.#orNull(hasRow, value, call) };
  }
}
