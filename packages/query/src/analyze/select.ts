import type { Select, Expression as Syntax } from '@mt/sql';
import type { Expression } from '../expression/expression.js';
import { findAggregate, needsOperator } from '../expression/walk.js';
import type { Plan, QueryPlan } from '../plan/plan.js';
import { withPreaggregation } from '../plan/preaggregate.js';
import { oneRow } from '../sources/blocks.js';
import { planAggregation } from './aggregation.js';
import { declareAliases } from './aliases.js';
import { planArrayJoin } from './array-join.js';
import { Clauses } from './clauses.js';
import { ExpressionAnalyzer } from './expressions.js';
import { planFinish, type SelectAnalysis } from './finish.js';
import { planRelation, planTable } from './from.js';
import { planJoin } from './join.js';
import type { Scope } from './scope.js';
import { checkKeyTypes } from './semi-structured.js';
import { Stage } from './stage.js';
import { planWindows } from './windows.js';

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

/** The arguments of each `indexHint` among the operands of an AND. */
function indexHintsIn(node: Syntax | undefined): Syntax[] {
  if (node?.kind !== 'call') return [];
  if (node.name === 'indexHint') return node.args.flatMap((hint) => [hint, ...indexHintsIn(hint)]);
  return node.name === 'and' ? node.args.flatMap(indexHintsIn) : [];
}

async function planWhere(stage: Stage, { select, scope, clauses, analyzer }: SelectAnalysis): Promise<void> {
  const filters = [
    await clauses.condition(select.prewhere, 'PREWHERE'),
    await clauses.condition(select.where, 'WHERE'),
  ];
  if (filters[0] && (select.from?.source.kind === 'subquery' || needsOperator(filters[0])))
    throw scope.error('ILLEGAL_PREWHERE', 'PREWHERE can test only the rows of a table. Write WHERE', select.prewhere);
  for (const filter of filters) if (filter) stage.filter(filter);
  for (const node of [select.prewhere, select.where].flatMap(indexHintsIn)) {
    const hint = await analyzer.analyze(node);
    if (!needsOperator(hint)) stage.plan = { kind: 'filter', input: stage.plan, conditions: [], hints: [hint] };
  }
}

/** The settings `limit` and `offset` cut the result of the SELECT that names them, and of none inside it. */
function withLimitSettings(input: Plan, { settings: clause }: Select, { context: { settings } }: Scope): Plan {
  const [limit, offset] = (['limit', 'offset'] as const).map((name) =>
    clause.some((setting) => setting.name === name) ? settings[name] : 0,
  );
  return limit + offset > 0 ? { kind: 'limit', input, offset, limit: limit || Infinity } : input;
}

export async function planSelect(select: Select, scope: Scope): Promise<QueryPlan> {
  declareAliases(select, scope);
  const { environment } = scope.context;
  const analyzer = new ExpressionAnalyzer(scope);
  const clauses = new Clauses(scope, analyzer);
  const analysis = { select, scope, analyzer, clauses };
  let stage = new Stage(await planFrom(select, scope, analyzer), scope);

  const outputs = await clauses.outputs(select.columns);
  for (const [name, node] of scope.replacements) scope.aliases.set(name, node);
  await planWhere(stage, analysis);
  const grouping = await clauses.grouping(select, outputs);
  const having = await clauses.condition(select.having, 'HAVING');
  const qualify = await clauses.condition(select.qualify, 'QUALIFY');
  const orderings = await clauses.orderings(select.orderBy, outputs);
  checkKeyTypes(grouping?.keys ?? [], 'GROUP BY', select, scope);
  checkKeyTypes(
    orderings.map(({ expression }) => expression),
    'ORDER BY',
    select,
    scope,
  );
  const limitByKeys = await clauses.limitByKeys(select.limitBy?.keys ?? [], outputs);

  const last = [...outputs, ...orderings].map(({ expression }) => expression).concat(limitByKeys, qualify ?? []);
  const later = last.concat(having ?? []);
  const hasKeys = select.groupBy && (select.groupBy.kind !== 'keys' || select.groupBy.keys.length > 0);
  const isGrouped = hasKeys || later.some(findAggregate);
  if ((select.withTotals || grouping) && !isGrouped)
    throw scope.error('NOT_IMPLEMENTED', 'TOTALS, ROLLUP and CUBE need an aggregation', select);
  const aggregation = isGrouped
    ? planAggregation(stage, grouping ?? { keys: [] }, { later, having }, select, scope)
    : undefined;
  if (aggregation) stage = new Stage(await withPreaggregation(aggregation.plan, environment), scope);
  const overGroups = (expression: Expression): Expression => aggregation?.overGroups(expression) ?? expression;
  if (having) stage.filter(overGroups(having));

  const overWindows = planWindows(stage, last.map(overGroups));
  const rewrite = (expression: Expression): Expression => overWindows(overGroups(expression));
  if (qualify) stage.filter(rewrite(qualify));
  const finish = {
    outputs: outputs.map((output) => ({ ...output, expression: rewrite(output.expression) })),
    orderings: orderings.map((ordering) => ({ ...ordering, expression: rewrite(ordering.expression) })),
    limitByKeys: limitByKeys.map(rewrite),
    isGrouped,
  };
  const results = await planFinish(stage, finish, analysis);
  return { plan: withLimitSettings(stage.plan, select, scope), outputs: results };
}
