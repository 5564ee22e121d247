import { notSupported } from '@mt/bytes';
import type { Select } from '@mt/sql';
import { type Expression, input } from '../expression/expression.js';
import type { Plan, QueryPlan } from '../plan/plan.js';
import { oneRow } from '../sources/blocks.js';
import { planAggregation } from './aggregation.js';
import { declareAliases } from './aliases.js';
import { planArrayJoin } from './array-join.js';
import { Clauses, type Ordering } from './clauses.js';
import { ExpressionAnalyzer, findAggregate } from './expressions.js';
import { planRelation, planTable } from './from.js';
import { planJoin } from './join.js';
import type { Scope } from './scope.js';
import { Stage } from './stage.js';

function refuseUnsupported(select: Select): void {
  const unsupported = {
    'WITH RECURSIVE': select.recursive,
    'WITH TOTALS': select.withTotals,
    QUALIFY: select.qualify,
    INTERPOLATE: select.interpolate,
    'WITH TIES': select.withTies,
  };
  for (const [clause, isUsed] of Object.entries(unsupported)) if (isUsed) throw notSupported(clause);
}

async function planFrom(select: Select, scope: Scope, analyzer: ExpressionAnalyzer): Promise<Plan> {
  const implied = () => {
    const { plan, ...table } = planRelation(oneRow, false);
    return { plan, table: { ...table, qualifiers: [] } };
  };
  const first = select.from ? await planTable(select.from, scope, analyzer) : implied();
  scope.tables.push(first.table);
  analyzer.forgetAliases();
  let { plan } = first;
  for (const [number, join] of select.joins.entries()) {
    plan = await (join.kind === 'join'
      ? planJoin(plan, join, scope, analyzer)
      : planArrayJoin(plan, join, number, scope, analyzer));
  }
  return plan;
}

/** The expressions that are computed after WHERE, or after GROUP BY if there is one. */
interface Finish {
  readonly results: readonly Expression[];
  readonly orderings: readonly Ordering[];
  readonly limitByKeys: readonly Expression[];
}

/** DISTINCT, ORDER BY, LIMIT BY and LIMIT, in that order. Gives what each result is in the plan's rows. */
async function planFinish(select: Select, stage: Stage, finish: Finish, clauses: Clauses): Promise<Expression[]> {
  const results = finish.results.map((result) => stage.lift(result));
  const sortKeys = finish.orderings.map(({ expression }) => stage.lift(expression));
  const limitByKeys = finish.limitByKeys.map((key) => stage.lift(key));
  const [resultFields, sortFields, limitByFields] = [results, sortKeys, limitByKeys].map((list) => stage.compute(list));
  const [offset, limit] = [await clauses.count(select.offset, 0), await clauses.count(select.limit, Infinity)];
  if (select.distinct) stage.plan = { kind: 'limitBy', input: stage.plan, keys: resultFields, offset: 0, limit: 1 };
  if (sortFields.length > 0) {
    const keys = finish.orderings.map(({ descending, nullsFirst }, index) => ({
      ...sortFields[index],
      descending,
      nullsFirst,
    }));
    stage.plan = { kind: 'sort', input: stage.plan, keys, limit: select.limitBy ? Infinity : offset + limit };
  }
  if (select.limitBy) {
    const counts = {
      offset: await clauses.count(select.limitBy.offset, 0),
      limit: await clauses.count(select.limitBy.limit, Infinity),
    };
    stage.plan = { kind: 'limitBy', input: stage.plan, keys: limitByFields, ...counts };
  }
  if (offset > 0 || limit < Infinity) stage.plan = { kind: 'limit', input: stage.plan, offset, limit };
  return results.map((result, index) => (result.kind === 'constant' ? result : input(resultFields[index])));
}

export async function planSelect(select: Select, scope: Scope): Promise<QueryPlan> {
  refuseUnsupported(select);
  declareAliases(select, scope);
  const { environment } = scope.context;
  const analyzer = new ExpressionAnalyzer(scope);
  const clauses = new Clauses(scope, analyzer);
  let stage = new Stage(await planFrom(select, scope, analyzer), environment);

  const outputs = await clauses.outputs(select.columns);
  const filters = [
    await clauses.condition(select.prewhere, 'PREWHERE'),
    await clauses.condition(select.where, 'WHERE'),
  ];
  for (const filter of filters) if (filter) stage.filter(filter);
  const groupKeys = await clauses.groupKeys(select, outputs);
  const having = await clauses.condition(select.having, 'HAVING');
  const orderings = await clauses.orderings(select.orderBy, outputs);
  const limitByKeys = await clauses.keys(select.limitBy?.keys ?? [], outputs);

  const later = [...outputs, ...orderings].map(({ expression }) => expression).concat(limitByKeys, having ?? []);
  const aggregation =
    groupKeys || later.some(findAggregate) ? planAggregation(stage, groupKeys ?? [], later, scope) : undefined;
  if (aggregation) stage = new Stage(aggregation.plan, environment);
  const overGroups = (expression: Expression): Expression => aggregation?.overGroups(expression) ?? expression;
  if (having) stage.filter(overGroups(having));

  const finish = {
    results: outputs.map(({ expression }) => overGroups(expression)),
    orderings: orderings.map((ordering) => ({ ...ordering, expression: overGroups(ordering.expression) })),
    limitByKeys: limitByKeys.map(overGroups),
  };
  const results = await planFinish(select, stage, finish, clauses);
  return { plan: stage.plan, outputs: outputs.map(({ name }, index) => ({ name, expression: results[index] })) };
}
