// Calls over what will be a constant, but is not known yet: a scalar subquery, or a parameter of a plan that is kept.

import { assert, MergeTreeError } from '@mt/bytes';
import { type Block, defaultValue, unwrapType, withoutLowCardinality } from '@mt/columns';
import { collectRows } from '../execute/run-query.js';
import { evaluateConstant } from '../expression/build.js';
import { type Closing, close, resultOfSubquery } from '../expression/close.js';
import { compound, constant, type Expression, type Subquery } from '../expression/expression.js';
import { isOpenConstant } from '../expression/walk.js';
import { subqueriesIn } from '../plan/expressions.js';
import { queryOf } from '../plan/plan.js';
import { Postponed } from './postponed.js';
import type { Scope } from './scope.js';

type Build = (args: readonly Expression[]) => Expression;

function tryToBuild(args: readonly Expression[], build: Build): Expression | undefined {
  try {
    return build(args);
  } catch (error) {
    if (error instanceof MergeTreeError) return undefined;
    throw error;
  }
}

/**
 * A function does not say which values decide its type. So it is asked twice, with the open arguments as columns and
 * as constants of some value. If it refuses columns, or the answers differ, the true values are needed.
 */
export function callOverOpen(args: readonly Expression[], build: Build, scope: Scope): Expression {
  const open = args.filter(isOpenConstant);
  if (open.length === 0) return build(args);
  const call = tryToBuild(args, build);
  if (!call) throw valuesNeeded(open, scope);
  const standIn = (node: Expression): Expression => constant(defaultValue(unwrapType(node.type)), node.type);
  const trial = tryToBuild(
    args.map((argument) => (open.includes(argument) ? standIn(argument) : argument)),
    build,
  );
  if (!trial || (call.kind === 'constant' ? call.key === trial.key : call.type.name === trial.type.name)) return call;
  // Only beside constants does a LowCardinality argument make the result one.
  if (call.kind === 'call' && withoutLowCardinality(trial.type).name === call.type.name)
    return compound({ ...call, type: trial.type });
  throw valuesNeeded(open, scope);
}

/** The subquery keeps its rows, so that it has one value wherever else it stands. */
export async function runInAnalysis(subquery: Subquery, { context }: Scope): Promise<void> {
  context.keeping?.refuse();
  subquery.rows ??= await collectRows(queryOf(subquery), context);
}

async function workOutValues(expressions: readonly Expression[], scope: Scope): Promise<void> {
  const { analysis, context } = scope;
  assert(!expressions.every(({ key }) => analysis.knownValues.has(key)), 'analysis uses the values that it knows');
  for (const subquery of subqueriesIn(expressions)) await runInAnalysis(subquery, scope);
  const { environment, keeping } = context;
  const closing: Closing = {
    environment,
    valueOf: (node) =>
      node.kind === 'subquery' ? resultOfSubquery(node, node.subquery.rows as Block, environment) : keeping?.pin(node),
  };
  for (const expression of expressions)
    analysis.knownValues.set(expression.key, evaluateConstant(close(expression, closing), environment));
}

export function valuesNeeded(expressions: readonly Expression[], scope: Scope): Postponed {
  return new Postponed(() => workOutValues(expressions, scope));
}
