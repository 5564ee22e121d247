import { notSupported } from '@mt/bytes';
import { arrayType, canBeNullable, type DataType, lowCardinalityType, nullableType, types } from '@mt/columns';
import type { Select } from '@mt/sql';
import { convert, makeCall } from '../expression/build.js';
import { type AggregateCall, compound, constant, type Expression, input } from '../expression/expression.js';
import { childrenOf, findNode, isConstantOnceBound } from '../expression/walk.js';
import { type AggregatePlan, GROUPING_SET, type Plan } from '../plan/plan.js';
import { sizeLimitOf } from '../size-limits.js';
import type { Grouping } from './grouping-sets.js';
import { isLambdaParameter } from './lambda-parameters.js';
import { replaceNodes } from './retype.js';
import type { Scope } from './scope.js';
import type { Stage } from './stage.js';

const nameOf = ({ key }: Expression): string => `\0group ${key}`;

function collectAggregates(expression: Expression, found: Map<string, AggregateCall>): void {
  if (expression.kind === 'aggregate') found.set(expression.key, expression);
  else for (const child of childrenOf(expression)) collectAggregates(child, found);
}

/** The parts of an expression that `GROUP BY ALL` groups by: the largest with no aggregate in them. */
export function keysOfAll(expression: Expression): Expression[] {
  if (expression.kind === 'aggregate' || isConstantOnceBound(expression)) return [];
  const found = new Map<string, AggregateCall>();
  collectAggregates(expression, found);
  return found.size === 0 && !findNode(expression, ({ kind }) => kind === 'window')
    ? [expression]
    : childrenOf(expression).flatMap(keysOfAll);
}

/** The type of a key that some grouping sets leave out. */
function partlyGroupedType(type: DataType, { context }: Scope): DataType {
  if (!context.settings.group_by_use_nulls) return type;
  if (type.kind === 'LowCardinality') return lowCardinalityType(nullableType(type.inner));
  return canBeNullable(type) ? nullableType(type) : type;
}

/** GROUPING has a bit for each argument, the first one highest, that is set where the row's set leaves that key out. */
function groupingMask({ args }: AggregateCall, { keys, sets }: Grouping, scope: Scope): Expression {
  const stranger = args.find((argument) => !keys.some(({ key }) => key === argument.key));
  if (stranger) throw scope.error('BAD_ARGUMENTS', `GROUPING takes keys of GROUP BY, and ${stranger.key} is not one`);
  const { settings, environment } = scope.context;
  const isMarked = (argument: Expression, set: readonly Expression[]): boolean =>
    set.some(({ key }) => key === argument.key) !== settings.force_grouping_standard_compatibility;
  const masks = (sets ?? [keys]).map((set) =>
    args.reduce((mask, argument) => mask * 2n + BigInt(isMarked(argument, set)), 0n),
  );
  if (!sets) return constant(masks[0], types.UInt64);
  return makeCall('arrayElement', [constant(masks, arrayType(types.UInt64)), input(GROUPING_SET)], environment);
}

function notGrouped({ key, name }: Expression & { kind: 'input' }, scope: Scope): Error {
  const column = scope.tables.flatMap(({ columns }) => columns).find(({ expression }) => expression.key === key);
  return scope.error(
    'NOT_AN_AGGREGATE',
    `The column ${column?.name ?? name} is neither in GROUP BY nor inside an aggregate function`,
  );
}

const ROW_COUNT: AggregateCall = compound({
  kind: 'aggregate',
  name: 'count',
  args: [],
  parameters: [],
  type: types.UInt64,
});

const resultOf = (call: AggregateCall): Expression => input({ name: nameOf(call), type: call.type });

/** Where the outer row picks no rows, a count is 0 and any other aggregate is NULL, if it can be. */
function nullForNoRows(call: AggregateCall, { context: { environment } }: Scope): Expression {
  if (/^(count|uniq)/i.test(call.name) || !canBeNullable(call.type)) return resultOf(call);
  const type = nullableType(call.type);
  const choice = [resultOf(ROW_COUNT), convert(resultOf(call), type, environment), constant(null, type)];
  return makeCall('if', choice, environment);
}

export interface PlannedAggregation {
  readonly plan: Plan;
  /** Rewrites one of the `later` expressions to use the groups' keys and results. */
  overGroups(expression: Expression): Expression;
}

/** `later` are all the expressions that will be computed from the groups, `having` among them. */
export function planAggregation(
  stage: Stage,
  grouping: Grouping,
  { later, having }: { readonly later: readonly Expression[]; readonly having?: Expression },
  { withTotals, groupBy }: Select,
  scope: Scope,
): PlannedAggregation {
  const { settings } = scope.context;
  const keys = [...new Map(grouping.keys.map((key) => [key.key, key])).values()];
  const placeOf = ({ key }: Expression): number => keys.findIndex((each) => each.key === key);
  const keyTypes = keys.map(({ type }) => (grouping.sets ? partlyGroupedType(type, scope) : type));
  const calls = new Map<string, AggregateCall>();
  for (const expression of later) collectAggregates(expression, calls);
  const namedKeys = keys.map((key) => ({ name: nameOf(key), expression: stage.lift(key) }));
  const aggregates = [...calls.values()]
    .filter(({ name }) => name !== 'grouping')
    .map((call) => ({ name: nameOf(call), call: stage.lift(call) as AggregateCall }));
  const outerRow = scope.correlation?.row;
  const isPerOuterRow =
    keys.length === 0 &&
    outerRow !== undefined &&
    (outerRow.isUsedIn(stage.plan) || aggregates.some(({ call }) => outerRow.isUsedBy(call)));
  if (isPerOuterRow && !calls.has(ROW_COUNT.key)) aggregates.push({ name: nameOf(ROW_COUNT), call: ROW_COUNT });

  function replace(node: Expression): Expression | undefined {
    if (isConstantOnceBound(node)) return node;
    if (placeOf(node) >= 0) return input({ name: nameOf(node), type: keyTypes[placeOf(node)] });
    if (node.kind === 'aggregate' && node.name === 'grouping') return groupingMask(node, grouping, scope);
    if (node.kind === 'aggregate') return isPerOuterRow ? nullForNoRows(node, scope) : resultOf(node);
    if (node.kind === 'input' && !isLambdaParameter(node) && !outerRow?.isUsedBy(node)) throw notGrouped(node, scope);
    return undefined;
  }
  const overGroups = (expression: Expression): Expression => replaceNodes(expression, replace, scope);

  const hasRowForNone = !settings.empty_result_for_aggregation_by_empty_set;
  const finest: AggregatePlan = {
    kind: 'aggregate',
    input: stage.plan,
    keys: namedKeys,
    aggregates,
    alwaysHasRow: hasRowForNone && keys.length === 0,
    sizeLimit: keys.length > 0 ? sizeLimitOf('group_by', settings) : undefined,
  };
  if (!grouping.sets && !withTotals) return { plan: finest, overGroups };
  if (withTotals && grouping.sets && (having || groupBy?.kind === 'sets'))
    throw notSupported(`WITH TOTALS beside ${having ? 'HAVING and ' : ''}ROLLUP, CUBE or GROUPING SETS`);
  const totalsCondition =
    withTotals && having && settings.totals_mode !== 'before_having' ? overGroups(having) : undefined;
  if (totalsCondition && findNode(totalsCondition, ({ kind }) => kind === 'arrayJoin'))
    throw notSupported('WITH TOTALS beside arrayJoin in HAVING');
  const sets = (grouping.sets ?? [keys]).map((set) => [...new Set(set.map(placeOf))]);
  const alwaysHasRow = hasRowForNone && groupBy?.kind === 'sets';
  return {
    plan: {
      kind: 'regroup',
      input: { ...finest, keepsStates: true },
      sets,
      keyTypes,
      alwaysHasRow,
      withTotals,
      totalsCondition,
    },
    overGroups,
  };
}
