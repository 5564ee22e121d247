// Analyses a table's TTL rules, and those of its columns.

import { MergeTreeError } from '@mt/bytes';
import { type DataType, dateTime64Type, isDateOrTime, types, withoutLowCardinality } from '@mt/columns';
import { codecText, mapSyntax, type RowScope, type TableColumn } from '@mt/database';
import { convert, type Environment, type Expression, makeCall, type Named } from '@mt/query';
import type { AggregateCall } from '@mt/query/internal';
import {
  type CreateTable,
  formatExpression,
  identifier,
  type Expression as Syntax,
  type TtlAction,
  type TtlRule,
} from '@mt/sql';
import type { Destination } from '@mt/storage';

export interface GroupingSpec {
  readonly kind: 'groupBy';
  readonly keyLength: number;
  readonly aggregates: readonly { readonly name: string; readonly call: AggregateCall }[];
  readonly set: readonly Named[];
}

export interface TtlSpec {
  readonly name: string;
  readonly time: Expression;
  readonly where?: Expression;
  readonly action:
    | { readonly kind: 'delete' | 'clearColumn' }
    | { readonly kind: 'move'; readonly to: Destination }
    | { readonly kind: 'recompress'; readonly codec: string }
    | GroupingSpec;
}

const WIDENED_CALLS =
  /^(if|multiIf|least|greatest|plus|minus|(add|subtract)(Second|Minute|Hour|Day|Week|Month|Quarter|Year)s)$/;

function wideType(type: DataType): DataType {
  const plain = withoutLowCardinality(type);
  return plain.kind === 'Date' ? types.Date32 : plain.kind === 'DateTime' ? dateTime64Type(0, plain.timeZone) : plain;
}

/** A Date or a DateTime cannot hold a distant expiry, so intervals are added in wider types. */
function widened(expression: Expression, environment: Environment): Expression {
  if (!isDateOrTime(withoutLowCardinality(expression.type))) return expression;
  if (expression.kind !== 'call' || !WIDENED_CALLS.test(expression.name))
    return convert(expression, wideType(expression.type), environment);
  return makeCall(
    expression.name,
    expression.args.map((argument) => widened(argument, environment)),
    environment,
  );
}

async function secondsOf(node: Syntax, scope: RowScope): Promise<Expression> {
  const { environment } = scope.context;
  const given = await scope.expression(node, 'TTL');
  if (!isDateOrTime(withoutLowCardinality(given.type)))
    throw new MergeTreeError(
      'BAD_TTL_EXPRESSION',
      `The TTL ${formatExpression(node)} gives ${given.type.name}, and must give a date or a time`,
    );
  const time = convert(widened(given, environment), dateTime64Type(0), environment);
  return convert(convert(time, types.Int64, environment), types.Float64, environment);
}

async function groupingOf(
  { keys, assignments }: TtlAction & { kind: 'groupBy' },
  primaryKey: readonly Expression[],
  columns: readonly TableColumn[],
  scope: RowScope,
): Promise<GroupingSpec> {
  for (const [index, key] of keys.entries()) {
    if ((await scope.expression(key, 'TTL')).key !== primaryKey[index]?.key)
      throw new MergeTreeError('BAD_TTL_EXPRESSION', 'The GROUP BY of a TTL must be a prefix of the primary key');
  }
  const nodes = scope.findAggregates(assignments);
  const aggregates = await Promise.all(
    nodes.map(async (node, index) => ({ name: `\0aggregate ${index}`, call: await scope.aggregate(node) })),
  );
  const overGroups = scope.with(aggregates.map(({ name, call }) => ({ name, type: call.type })));
  const set: Named[] = [];
  for (const { column: name, expression } of assignments) {
    const column = columns.find((each) => each.name === name);
    if (!column) throw new MergeTreeError('NO_SUCH_COLUMN_IN_TABLE', `The TTL sets ${name}, which is not a column`);
    if (set.some((each) => each.name === name) || scope.findAggregates(expression).length === 0)
      throw new MergeTreeError('BAD_TTL_EXPRESSION', `The TTL must set ${name} once, and by an aggregate function`);
    const replaced = mapSyntax(expression, (node) => {
      const index = (nodes as Syntax[]).indexOf(node);
      return index >= 0 ? identifier(aggregates[index].name) : undefined;
    });
    set.push({
      name,
      expression: convert(await overGroups.expression(replaced, 'TTL'), column.type, scope.context.environment),
    });
  }
  return { kind: 'groupBy', keyLength: keys.length, aggregates, set };
}

export async function analyzeTtl(
  { storage }: CreateTable,
  columns: readonly TableColumn[],
  primaryKey: readonly Expression[],
  scope: RowScope,
): Promise<TtlSpec[]> {
  async function actionOf({ action }: TtlRule): Promise<TtlSpec['action']> {
    if (action.kind === 'groupBy') return groupingOf(action, primaryKey, columns, scope);
    if (action.kind === 'move') return { kind: 'move', to: { kind: action.to, name: action.name } };
    return action.kind === 'recompress'
      ? { kind: 'recompress', codec: codecText(action.codecs) }
      : { kind: action.kind };
  }
  const rules: TtlSpec[] = [];
  for (const rule of storage.ttl) {
    const where = rule.where && (await scope.condition(rule.where, 'TTL'));
    const name = formatExpression({ ...rule.expression, parenthesized: false });
    rules.push({ name, time: await secondsOf(rule.expression, scope), where, action: await actionOf(rule) });
  }
  for (const { name, definition } of columns)
    if (definition.ttl)
      rules.push({ name, time: await secondsOf(definition.ttl, scope), action: { kind: 'clearColumn' } });
  return rules;
}
