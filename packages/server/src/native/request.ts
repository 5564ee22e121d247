// From what a client sent to a statement and its options.
import { decodeKeepingBytes, MergeTreeError, notSupported } from '@mt/bytes';
import { hasSetting, type OutsideTable, QUERY_SETTINGS, type QueryOptions, textParameters } from '@mt/database';
import { encodeNativeBlock, nativeLayouts, settingsOf } from '@mt/formats/internal/native';
import { parseExpression, quoteName } from '@mt/sql';
import { type Limits, TooLargeError } from '../limits.js';
import type { WireBlock } from '../protocol/block.js';
import { QUERY_KINDS, type Query } from '../protocol/client-packets.js';
import type { Setting } from '../protocol/settings.js';
import { inlineRows } from '../statements.js';
import { type ShardQuery, shardQuery } from './shard-query.js';

/** What follows a query: its external tables, and from a server the results of its scalar subqueries. */
export interface Attachments {
  readonly tables: ReadonlyMap<string, WireBlock>;
  readonly scalars: ReadonlyMap<string, WireBlock>;
}

export interface Statement extends Pick<ShardQuery, 'sql' | 'names'> {
  readonly options: QueryOptions;
}

function checkSize(sql: string, { queryBytes }: Limits): void {
  if (Buffer.byteLength(sql) > queryBytes && !inlineRows(sql.slice(0, queryBytes)))
    throw new TooLargeError('By max_query_size, the query', queryBytes);
}

function parameterText({ name, value }: Setting): string {
  const node = value.startsWith("'") ? parseExpression(value) : undefined;
  if (node?.kind === 'literal' && node.value instanceof Uint8Array) return decodeKeepingBytes(node.value);
  throw new MergeTreeError('CANNOT_PARSE_QUOTED_STRING', `The value of the parameter ${name} must be in single quotes`);
}

function outsideTable({ fields, pieces }: WireBlock): OutsideTable {
  const layoutOf = nativeLayouts('UTC', settingsOf({ timeZone: 'UTC' }));
  function* data(): Generator<Uint8Array> {
    for (const piece of pieces) yield encodeNativeBlock(piece, fields, layoutOf);
  }
  const structure = fields.map(({ name, type }) => `${quoteName(name)} ${type.name}`).join(', ');
  return { data: data(), format: 'Native', structure };
}

/** A newer client marks the settings that a server may pass over if it does not know them. */
export function settingsIn({ settings }: Query): Record<string, string> {
  const kept = settings.filter(
    ({ name, isImportant }) => isImportant || name === 'profile' || hasSetting(QUERY_SETTINGS, name),
  );
  return Object.fromEntries(kept.map(({ name, value }) => [name, value]));
}

export function statementOf(
  query: Query,
  { tables, scalars }: Attachments,
  limits: Limits,
  timeZone: string,
): Statement {
  checkSize(query.sql, limits);
  if (query.origin?.replicas?.sharesReading) throw notSupported('Reading as one of parallel replicas');
  const settings = settingsIn(query);
  const shard = shardQuery(query, scalars, { settings, timeZone: settings.session_timezone || timeZone });
  const parameters = (query.parameters ?? []).map((parameter) => [parameter.name, parameterText(parameter)]);
  const options = {
    // A server sends one ID to all its shards, several of which may be here.
    queryId: query.queryKind === QUERY_KINDS.secondary ? undefined : query.queryId,
    settings: { ...settings, ...shard.settings },
    params: textParameters(Object.fromEntries(parameters)),
    tables: Object.fromEntries([...scalars, ...tables].map(([name, block]) => [name, outsideTable(block)])),
  };
  return { sql: shard.sql, names: shard.names, options };
}
