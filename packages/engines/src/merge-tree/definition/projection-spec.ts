// Analyses a projection into the columns that ClickHouse stores for it, under the names that it gives them.

import { MergeTreeError, notSupported } from '@mt/bytes';
import { aggregateFunctionType, type Field, types } from '@mt/columns';
import { findSyntax, mapSyntax, type RowScope, type TableColumn } from '@mt/database';
import { type Expression, input, inputsOf, type Named } from '@mt/query';
import type { AggregateCall } from '@mt/query/internal';
import {
  type Call,
  columnName,
  EMPTY_SELECT,
  keyExpressions,
  type ProjectionDefinition,
  type Select,
  type Expression as Syntax,
} from '@mt/sql';

const PART_OFFSET = { name: '_part_offset', type: types.UInt64 };

export interface ProjectionSpec {
  readonly name: string;
  /** Its columns but for those of states, each computed from the table's. */
  readonly columns: readonly Named[];
  /** Present if it groups, by all of `columns`. */
  readonly aggregates?: readonly { readonly field: Field; readonly call: AggregateCall }[];
  /** Whether its GROUP BY names a key twice. */
  readonly repeatsKey?: boolean;
  /** Over its own columns. */
  readonly sortingKey: readonly Expression[];
}

/** The query with each alias replaced by what it names. */
function withoutAliases(query: Select): Select {
  const aliased = new Map(
    findSyntax([query.with, query.columns], ({ alias }) => alias !== undefined).map((node) => [node.alias, node]),
  );
  const expand = <Node>(syntax: Node, open: readonly string[]): Node =>
    mapSyntax(syntax, (node) => {
      if (node.alias !== undefined) return expand({ ...node, alias: undefined }, [...open, node.alias]);
      const name = node.kind === 'identifier' ? node.parts.join('.') : undefined;
      return name !== undefined && aliased.has(name) && !open.includes(name)
        ? expand(aliased.get(name), open)
        : undefined;
    });
  return expand({ ...query, with: [] }, []);
}

function storedName(node: Syntax, { context }: RowScope): string {
  const { functions } = context.environment.library;
  const normal = (syntax: Syntax): Syntax | undefined =>
    syntax.kind === 'call' && functions.find(syntax.name)
      ? { ...syntax, name: functions.get(syntax.name).name, args: mapSyntax(syntax.args, normal) }
      : undefined;
  return columnName(mapSyntax(node, normal));
}

function onceEach<Item>(items: readonly Item[], nameOf: (item: Item) => string): Item[] {
  return [...new Map(items.map((item) => [nameOf(item), item])).values()];
}

async function stateOf(node: Call, scope: RowScope): Promise<NonNullable<ProjectionSpec['aggregates']>[number]> {
  const call = await scope.aggregate(node);
  const argumentTypes = call.args.map(({ type }) => type);
  const { functionName, version } = scope.context.environment.library.aggregates.bind(
    call.name,
    argumentTypes,
    call.parameters,
  ).stateType;
  const name = storedName({ ...node, name: functionName, args: call.args.length > 0 ? node.args : [] }, scope);
  return { call, field: { name, type: aggregateFunctionType(functionName, call.parameters, argumentTypes, version) } };
}

async function analyzeAggregating(name: string, query: Select, scope: RowScope): Promise<ProjectionSpec> {
  if (query.orderBy.length > 0)
    throw new MergeTreeError('ILLEGAL_PROJECTION', `The projection ${name} aggregates, so it cannot have ORDER BY`);
  const nodes = query.groupBy?.kind === 'keys' ? query.groupBy.keys : [];
  const keys = await Promise.all(
    nodes.map(async (node) => ({
      name: storedName(node, scope),
      expression: await scope.expression(node, 'GROUP BY'),
    })),
  );
  if (keys.some(({ expression }) => expression.kind === 'constant'))
    throw new MergeTreeError('NOT_AN_AGGREGATE', `The projection ${name} cannot group by a constant or a position`);
  await scope.plan(query);
  const columns = onceEach(keys, (key) => key.name);
  const repeatsKey = columns.length < keys.length;
  const states = await Promise.all(scope.findAggregates(query.columns).map((node) => stateOf(node, scope)));
  return {
    name,
    columns,
    repeatsKey,
    aggregates: onceEach(states, ({ field }) => field.name),
    sortingKey: columns.map((key) => input({ name: key.name, type: key.expression.type })),
  };
}

/** It stores the columns that its query uses, and not what the query computes from them. */
async function analyzeSorted(
  name: string,
  query: Select,
  stored: readonly TableColumn[],
  scope: RowScope,
): Promise<ProjectionSpec> {
  const nodes = query.orderBy.flatMap(({ expression }) => keyExpressions(expression));
  const sortingKey = await Promise.all(nodes.map((node) => scope.expression(node, 'ORDER BY')));
  if (sortingKey.length === 0 || sortingKey.some(({ kind }) => kind === 'constant'))
    throw new MergeTreeError(
      'ILLEGAL_PROJECTION',
      `The projection ${name} needs GROUP BY, or ORDER BY with no constant`,
    );
  const withOffset = scope.with([PART_OFFSET]);
  const matchers = query.columns.filter(({ kind }) => kind === 'matcher');
  const matched = matchers.length > 0 ? (await scope.plan({ ...EMPTY_SELECT, columns: matchers })).outputs : [];
  const listed = await Promise.all(
    query.columns.filter(({ kind }) => kind !== 'matcher').map((node) => withOffset.expression(node, 'a projection')),
  );
  const used = inputsOf([...listed, ...sortingKey]).map((each) => each.name);
  const fields = stored.filter(
    (column) => used.includes(column.name) || matched.some((output) => output.name === column.name),
  );
  const columns = fields.map((field) => ({ name: field.name, expression: input(field) }));
  const hasOffset = used.includes(PART_OFFSET.name) && !fields.some((field) => field.name === PART_OFFSET.name);
  return {
    name,
    sortingKey,
    columns: [...columns, ...(hasOffset ? [{ name: '_parent_part_offset', expression: input(PART_OFFSET) }] : [])],
  };
}

export function analyzeProjection(
  { name, query: given }: ProjectionDefinition,
  stored: readonly TableColumn[],
  scope: RowScope,
): Promise<ProjectionSpec> {
  const query = withoutAliases(given);
  if (query.where) throw notSupported(`WHERE in the projection ${name}`);
  const aggregates = query.groupBy || scope.findAggregates(query.columns).length > 0;
  return aggregates ? analyzeAggregating(name, query, scope) : analyzeSorted(name, query, stored, scope);
}
