// The end of a SELECT: DISTINCT, ORDER BY, LIMIT BY, WITH FILL and LIMIT, in that order.

import { notSupported } from '@mt/bytes';
import type { Select } from '@mt/sql';
import { type Expression, fieldOf, input, type Named } from '../expression/expression.js';
import { isConstantOnceBound } from '../expression/walk.js';
import { needsRowCount } from '../physical/limit.js';
import { computed, type FillKey, type SortKey } from '../plan/plan.js';
import { sizeLimitOf } from '../size-limits.js';
import type { Clauses, Ordering } from './clauses.js';
import type { ExpressionAnalyzer } from './expressions.js';
import { fillKey, interpolationsOf } from './fill.js';
import type { Scope } from './scope.js';
import type { Stage } from './stage.js';

/** The expressions that are computed last, after any GROUP BY and windows. */
export interface Finish {
  readonly outputs: readonly Named[];
  readonly orderings: readonly Ordering[];
  readonly limitByKeys: readonly Expression[];
  readonly isGrouped: boolean;
}

export interface SelectAnalysis {
  readonly select: Select;
  readonly scope: Scope;
  readonly analyzer: ExpressionAnalyzer;
  readonly clauses: Clauses;
}

/** Gives the outputs again: each that is interpolated gets a column of its own, as two outputs may share one. */
async function planFill(
  stage: Stage,
  { orderings, isGrouped }: Finish,
  sortKeys: readonly SortKey[],
  given: readonly Named[],
  { select, scope, analyzer }: SelectAnalysis,
): Promise<Named[]> {
  const keys: FillKey[] = [];
  for (const [index, { fill }] of orderings.entries())
    if (fill) keys.push(await fillKey(sortKeys[index], fill, scope, analyzer));
  if (keys.some(({ name }) => sortKeys.filter((key) => key.name === name).length > 1))
    throw scope.error('INVALID_WITH_FILL_EXPRESSION', 'A filled key stands twice in ORDER BY', select);
  const isSorted = ({ expression }: Named): boolean => sortKeys.some((key) => input(key).key === expression.key);
  const items =
    select.interpolate?.length === 0
      ? given.filter((output) => !isSorted(output)).map(({ name }) => ({ column: name }))
      : (select.interpolate ?? []);
  const isInterpolated = ({ name }: Named): boolean => items.some(({ column }) => column === name);
  if (given.some((output) => isInterpolated(output) && orderings.some(({ written }) => written === output.name)))
    throw scope.error('INVALID_WITH_FILL_EXPRESSION', 'A column of ORDER BY cannot be interpolated', select);
  const copyOf = ({ name, expression }: Named): Named => ({ name: `\0interpolated ${name}`, expression });
  const outputs = given.map((output) =>
    isInterpolated(output) ? { ...output, expression: input(fieldOf(copyOf(output))) } : output,
  );
  stage.plan = {
    kind: 'fill',
    input: computed(stage.plan, given.filter(isInterpolated).map(copyOf)),
    prefix: sortKeys.slice(
      0,
      orderings.findIndex(({ fill }) => fill),
    ),
    keys,
    interpolations: await interpolationsOf(items, outputs, isGrouped ? [] : scope.tables, scope),
  };
  return outputs;
}

async function planLimitBy(
  stage: Stage,
  keys: readonly Expression[],
  { select, clauses }: SelectAnalysis,
): Promise<void> {
  if (!select.limitBy) return;
  const counts = await clauses.counts(select.limitBy);
  if (needsRowCount(counts)) throw notSupported('A negative or fractional count in LIMIT BY');
  stage.plan = { kind: 'limitBy', input: stage.plan, keys: stage.compute(keys), ...counts };
}

/** Gives the outputs as they are in the plan's rows. */
export async function planFinish(stage: Stage, finish: Finish, analysis: SelectAnalysis): Promise<Named[]> {
  const { select, clauses } = analysis;
  const results = finish.outputs.map(({ expression }) => stage.lift(expression));
  const sorted = finish.orderings.map(({ expression }) => stage.lift(expression));
  const limitByKeys = finish.limitByKeys.map((key) => stage.lift(key));
  const [resultFields, sortFields] = [results, sorted, limitByKeys].map((list) => stage.compute(list));
  const sortKeys = finish.orderings.map(({ descending, nullsFirst, collation }, index) => ({
    ...sortFields[index],
    descending,
    nullsFirst,
    collation,
  }));
  const counts = await clauses.counts(select);
  const isFilled = finish.orderings.some(({ fill }) => fill);
  if (select.distinct) {
    const sizeLimit = sizeLimitOf('distinct', analysis.scope.context.settings);
    stage.plan = { kind: 'limitBy', input: stage.plan, keys: resultFields, offset: 0, limit: 1, sizeLimit };
  }
  if (sortKeys.length > 0) {
    const needsAll = select.limitBy || select.withTies || needsRowCount(counts);
    stage.plan = {
      kind: 'sort',
      input: stage.plan,
      keys: sortKeys,
      limit: needsAll ? Infinity : counts.offset + counts.limit,
    };
  }
  await planLimitBy(stage, limitByKeys, analysis);
  // In an added row, even a constant is its default.
  let outputs = finish.outputs.map(({ name }, index) => ({
    name,
    expression: isConstantOnceBound(results[index]) && !isFilled ? results[index] : input(resultFields[index]),
  })) as Named[];
  if (isFilled) outputs = await planFill(stage, finish, sortKeys, outputs, analysis);
  if (select.withTies && counts.limit < 0) throw notSupported('A negative LIMIT with WITH TIES');
  if (counts.offset !== 0 || counts.limit < Infinity)
    stage.plan = { kind: 'limit', input: stage.plan, ...counts, tieKeys: select.withTies ? sortKeys : undefined };
  return outputs;
}
