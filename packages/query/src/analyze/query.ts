import { assert } from '@mt/bytes';
import type { Field } from '@mt/columns';
import { literal, type Query, type Expression as Syntax } from '@mt/sql';
import type { QueryContext } from '../context.js';
import { type AggregateCall, type Constant, type Expression, input } from '../expression/expression.js';
import type { TextSearch } from '../expression/text-search.js';
import { findNode } from '../expression/walk.js';
import type { QueryPlan } from '../plan/plan.js';
import { admitQueries } from './admit.js';
import { refuseAggregates } from './conditions.js';
import { ExpressionAnalyzer } from './expressions.js';
import { Scope } from './scope.js';
import { planSelect } from './select.js';
import { planSetOperation } from './set-operation.js';
import { textSearchAmong } from './text-search.js';

const MAX_DEPTH = 100;
const QUERY_WIDE_LIMITS = ['max_rows_to_sort', 'max_bytes_to_sort', 'max_rows_in_join', 'max_bytes_in_join'] as const;

function noteLimits({ analysis: { limits }, context: { settings } }: Scope): void {
  for (const name of QUERY_WIDE_LIMITS)
    if (settings[name] > 0) limits.set(name, Math.min(settings[name], limits.get(name) ?? Infinity));
}

async function planNested(query: Query, parent: Scope): Promise<QueryPlan> {
  const { analysis, context, depth } = parent;
  if (depth >= MAX_DEPTH)
    throw parent.error('TOO_DEEP_SUBQUERIES', `Subqueries and views are nested more than ${MAX_DEPTH} deep`);
  if (depth > 0) await admitQueries(1, parent);
  const scope = new Scope(query.kind === 'select' ? context.withSettings(query.settings) : context, analysis, parent);
  scope.root ??= query;
  noteLimits(scope);
  if (query.kind === 'setOperation') return planSetOperation(query, scope);
  scope.settings = [...scope.settings, ...query.settings];
  return planSelect(query, scope);
}

function outermostScope(context: QueryContext, runsSubqueries: boolean): Scope {
  let number = 0;
  return new Scope(context, {
    planQuery: planNested,
    nextNumber: () => ++number,
    runsSubqueries,
    knownValues: new Map(),
    queryCount: 0,
    limits: new Map(),
  });
}

/** Resolves a query's names and types. It runs a subquery only if the value decides a type, or must be a constant. */
export async function planQuery(query: Query, context: QueryContext): Promise<QueryPlan> {
  const scope = outermostScope(context, context.environment.keepsTimeOpen === true);
  const plan = await planNested(query, scope);
  const innerLimits = [...scope.analysis.limits]
    .filter(([name, least]) => least !== context.settings[name])
    .map(([name, least]) => ({ name, value: literal(BigInt(Math.ceil(least))) }));
  if (innerLimits.length > 0) context.keeping?.refuse();
  return innerLimits.length > 0 ? { ...plan, innerLimits } : plan;
}

/** The value of an expression that uses no column. */
export function analyzeConstant(node: Syntax, context: QueryContext): Promise<Constant> {
  return new ExpressionAnalyzer(outermostScope(context, true)).constant(node, 'The value');
}

/** A column that an expression may name, and what the name stands for if not the column itself. */
export interface KnownColumn extends Field {
  readonly alias?: Expression;
}

/** An expression that gives one value for each row of some columns, such as a key or a DEFAULT. `clause` names it in errors. */
export async function analyzeRowExpression(
  node: Syntax,
  columns: readonly KnownColumn[],
  clause: string,
  context: QueryContext,
  textSearches: readonly TextSearch[] = [],
): Promise<Expression> {
  const scope = outermostScope(context, true);
  scope.tables.push({
    qualifiers: [],
    textSearchOf: (text) => textSearchAmong(textSearches, text),
    columns: columns.map((column) => ({ name: column.name, expression: column.alias ?? input(column) })),
  });
  const expression = refuseAggregates(await new ExpressionAnalyzer(scope).analyze(node), clause, node, scope);
  if (findNode(expression, ({ kind }) => kind === 'arrayJoin'))
    throw scope.error('ILLEGAL_COLUMN', `arrayJoin cannot stand in ${clause}`, node);
  return expression;
}

/** The call in a query such as `SELECT sum(x)`, over the columns of its table. */
export function firstAggregateOf(query: QueryPlan): AggregateCall {
  let { plan } = query;
  while (plan.kind !== 'aggregate' && 'input' in plan) plan = plan.input;
  assert(plan.kind === 'aggregate', 'a query of an aggregate aggregates');
  return plan.aggregates[0].call;
}
