// A ClickHouse server that reads through remote() or a Distributed table sends its query with a stage. With one shard
// that is Complete. With several, it wants a partial result to merge, and the query is rewritten to give just that.
import { aggregates } from '@mt/aggregates';
import { notSupported, withContext } from '@mt/bytes';
import { type Field, isNullable } from '@mt/columns';
import { findSyntax, isCall, mapSyntax, selectAllFrom, settingNumber, writtenText } from '@mt/database';
import { type Call, call, type Expression, formatStatement, literal, parseStatement, type Select } from '@mt/sql';
import type { WireBlock } from '../protocol/block.js';
import { type Query, STAGES } from '../protocol/client-packets.js';
import { NAMING_FUNCTIONS, partialName } from './column-names.js';

export interface ShardQuery {
  readonly sql: string;
  /** Those under which the result's columns are to be sent. */
  readonly names?: readonly string[];
  readonly settings?: Readonly<Record<string, number>>;
}

interface Circumstances {
  readonly settings: Readonly<Record<string, string>>;
  readonly timeZone: string;
}

type Scalars = ReadonlyMap<string, WireBlock>;

/** A query, and the name of each of its columns. */
interface PartialQuery {
  readonly select: Select;
  readonly names: readonly string[];
}

const SHARD_SCALARS = new Map([
  ['shardNum', '_shard_num'],
  ['shardCount', '_shard_count'],
]);
const SERVERS_FUNCTIONS = new RegExp(['__getScalar', ...SHARD_SCALARS.keys(), ...NAMING_FUNCTIONS].join('|'));
const NO_LIMIT = { limit: undefined, offset: undefined, withTies: false };

/** Replaces the functions that only one server sends to another. Each scalar is a table of the statement. */
function withScalars<Syntax>(syntax: Syntax, scalars: Scalars): Syntax {
  return mapSyntax(syntax, (node) => {
    if (node.kind !== 'call') return undefined;
    const { alias } = node;
    if (NAMING_FUNCTIONS.includes(node.name) && node.args[0]) return { ...withScalars(node.args[0], scalars), alias };
    const name = (node.name === '__getScalar' ? writtenText(node.args[0]) : SHARD_SCALARS.get(node.name)) ?? '';
    const type = scalars.get(name)?.fields[0].type;
    if (!type) return undefined;
    const query = selectAllFrom({ kind: 'table', table: { name } });
    return { ...call('_CAST', { kind: 'subquery', query }, literal(type.name)), alias };
  });
}

/** Those outside subqueries. */
function callsIn(
  { columns, having, qualify, windows, orderBy, limitBy }: Select,
  test: (node: Call) => boolean,
): Call[] {
  const found = findSyntax(
    [columns, having, qualify, windows, orderBy, limitBy],
    (node) => node.kind === 'subquery' || (node.kind === 'call' && test(node)),
  );
  return found.filter((node) => node.kind === 'call');
}

const aggregatesIn = (select: Select): Call[] => callsIn(select, ({ name, over }) => !over && aggregates.has(name));

function withColumns(select: Select, named: readonly (readonly [string, Expression])[]): PartialQuery {
  const columns = new Map(named);
  const aliased = [...columns.values()].map((node, index) => ({ ...node, alias: `__column${index}` }));
  return { select: { ...select, columns: aliased }, names: [...columns.keys()] };
}

const named = (nodes: readonly Expression[], timeZone: string): [string, Expression][] =>
  nodes.map((node) => [partialName(node, timeZone), node]);

/** The keys, and the state of each aggregate function. All that comes after GROUP BY is left to the merging server. */
function partialGroups(select: Select, timeZone: string): PartialQuery {
  const { groupBy } = select;
  if (groupBy && groupBy.kind !== 'keys') throw notSupported('GROUPING SETS');
  const states = aggregatesIn(select).map((node): [string, Expression] => [
    partialName(node, timeZone),
    { ...node, name: `${node.name}State` },
  ]);
  const grouped: Select = {
    ...select,
    ...NO_LIMIT,
    groupBy: groupBy && { kind: 'keys', keys: groupBy.keys },
    distinct: false,
    withTotals: false,
    having: undefined,
    windows: [],
    qualify: undefined,
    orderBy: [],
    interpolate: undefined,
    limitBy: undefined,
  };
  return withColumns(grouped, [...named(groupBy?.keys ?? [], timeZone), ...states]);
}

function countOf(node: Expression): bigint | undefined {
  const inner = isCall(node, '_CAST') ? node.args[0] : node;
  return inner.kind === 'literal' && typeof inner.value === 'bigint' && inner.value >= 0n ? inner.value : undefined;
}

/** The merging server skips the OFFSET, so a shard gives those rows too. */
function widenedLimit({ limit, offset = literal(0n), withTies, orderBy }: Select): Expression | undefined {
  const [count, skipped] = [limit && countOf(limit), countOf(offset)];
  const isPlain = !withTies && !orderBy.some(({ fill }) => fill);
  return isPlain && count !== undefined && skipped !== undefined && count + skipped < 2n ** 64n
    ? literal(count + skipped)
    : undefined;
}

/** The rows in order, with their sorting keys. Before `isFinal`, the merging server also does DISTINCT and LIMIT BY. */
function partialRows(select: Select, isFinal: boolean, timeZone: string): PartialQuery {
  const { columns, orderBy, limitBy, distinct } = select;
  if (select.qualify || callsIn(select, ({ over }) => over !== undefined).length > 0)
    throw notSupported('A window function');
  const sorted: Select = {
    ...select,
    ...NO_LIMIT,
    orderBy: orderBy.map((item) => ({ ...item, fill: undefined })),
    interpolate: undefined,
    limitBy: isFinal ? limitBy : undefined,
    limit: isFinal || !(distinct || limitBy) ? widenedLimit(select) : undefined,
  };
  const keys = [...orderBy.map(({ expression }) => expression), ...(isFinal ? [] : (limitBy?.keys ?? []))];
  const partial = withColumns(sorted, named([...columns, ...keys], timeZone));
  if (isFinal && distinct && partial.names.length > new Map(named(columns, timeZone)).size)
    throw notSupported('DISTINCT with an ORDER BY of other columns');
  return partial;
}

function partialOf(select: Select, stage: number, { settings, timeZone }: Circumstances): PartialQuery {
  if (!/^__table\d+$/.test(select.from?.alias ?? '')) throw notSupported('A query of a server without enable_analyzer');
  if (stage !== STAGES.WithMergeableState) return partialRows(select, true, timeZone);
  if (!select.groupBy && aggregatesIn(select).length === 0) return partialRows(select, false, timeZone);
  if (settingNumber(settings.force_aggregation_in_order ?? 0)) throw notSupported('optimize_aggregation_in_order');
  return partialGroups(select, timeZone);
}

export function shardQuery({ sql, stage }: Query, scalars: Scalars, circumstances: Circumstances): ShardQuery {
  if (stage === STAGES.Complete && !(scalars.size > 0 && SERVERS_FUNCTIONS.test(sql))) return { sql };
  const statement = parseStatement(sql);
  if (stage === STAGES.Complete) return { sql: formatStatement(withScalars(statement, scalars)) };
  const place = `The processing stage ${Object.entries(STAGES).find(([, number]) => number === stage)?.[0] ?? stage}`;
  const isPartial = stage >= STAGES.WithMergeableState && stage <= STAGES.WithMergeableStateAfterAggregationAndLimit;
  if (!isPartial || statement.kind !== 'query' || statement.query.kind !== 'select') throw notSupported(place);
  try {
    const { select, names } = partialOf(statement.query, stage, circumstances);
    return {
      sql: formatStatement({ ...statement, query: withScalars(select, scalars) }),
      names,
      settings: { extremes: 0 },
    };
  } catch (error) {
    throw withContext(error, place);
  }
}

/** With a Nullable argument, the states of these differ from ClickHouse's by a flag byte, so it would misread them. */
const OTHER_STATES =
  /^(groupArrayMoving.*|(count|uniq\w*|deltaSum\w*|argAnd\w+|simpleLinearRegression|\w+Test|topKWeighted|approx_top_\w+|groupArrayInsertAt)If)$/;

export function checkMergeable(fields: readonly Field[]): void {
  for (const { type } of fields)
    if (
      type.kind === 'AggregateFunction' &&
      OTHER_STATES.test(type.functionName) &&
      type.argumentTypes.some(isNullable)
    )
      throw notSupported(`The processing stage WithMergeableState: The state ${type.name}`);
}
