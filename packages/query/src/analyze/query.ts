import { assert, borrowMemory, yieldIfDue } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { Query, Expression as Syntax } from '@mt/sql';
import type { QueryContext } from '../context.js';
import { type AggregateCall, type Constant, type Expression, input } from '../expression/expression.js';
import { findNode } from '../expression/walk.js';
import type { QueryPlan } from '../plan/plan.js';
import { refuseAggregates } from './conditions.js';
import { ExpressionAnalyzer } from './expressions.js';
import { Scope } from './scope.js';
import { planSelect } from './select.js';
import { planSetOperation } from './set-operation.js';

const MAX_DEPTH = 100;
/** About what the plan of one SELECT takes. */
const PLAN_BYTES = 2 ** 12;

async function planNested(query: Query, parent: Scope): Promise<QueryPlan> {
  if (parent.depth >= MAX_DEPTH)
    throw parent.error('TOO_DEEP_SUBQUERIES', `Subqueries and views are nested more than ${MAX_DEPTH} deep`);
  // Each use of a common table or a view is planned anew, so a short text may stand for any number of queries.
  if (parent.depth > 0) {
    await yieldIfDue();
    parent.context.checkCancelled();
    borrowMemory(PLAN_BYTES);
  }
  if (query.kind === 'setOperation') return planSetOperation(query, new Scope(parent.context, planNested, parent));
  return planSelect(query, new Scope(parent.context.withSettings(query.settings), planNested, parent));
}

/** Resolves a query's names and types. Subqueries that stand for values or sets are run to do so. */
export function planQuery(query: Query, context: QueryContext): Promise<QueryPlan> {
  return planNested(query, new Scope(context, planNested));
}

/** The value of an expression that uses no column. */
export function analyzeConstant(node: Syntax, context: QueryContext): Promise<Constant> {
  return new ExpressionAnalyzer(new Scope(context, planNested)).constant(node, 'The value');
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
): Promise<Expression> {
  const scope = new Scope(context, planNested);
  scope.tables.push({
    qualifiers: [],
    columns: columns.map((column) => ({ name: column.name, expression: column.alias ?? input(column) })),
  });
  const expression = refuseAggregates(await new ExpressionAnalyzer(scope).analyze(node), clause, node, scope);
  if (findNode(expression, ({ kind }) => kind === 'arrayJoin'))
    throw scope.error('ILLEGAL_COLUMN', `arrayJoin cannot stand in ${clause}`, node);
  return expression;
}

/** The call in a query such as `SELECT sum(x)`, over the columns of its table. */
export function firstAggregateOf({ plan }: QueryPlan): AggregateCall {
  while (plan.kind !== 'aggregate' && 'input' in plan) plan = plan.input;
  assert(plan.kind === 'aggregate', 'a query of an aggregate aggregates');
  return plan.aggregates[0].call;
}
