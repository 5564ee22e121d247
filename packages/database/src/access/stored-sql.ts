// Defaults, constraints, mutations, row policies and the sources of dictionaries run later, as the owner. So whoever
// stores such SQL must be allowed every row and column that it reads.
import { planQuery } from '@mt/query';
import {
  type Call,
  type CreateTable,
  type DictionaryOptions,
  parseExpression,
  parseStatement,
  type Query,
} from '@mt/sql';
import type { StatementContext } from '../context/statement-context.js';
import type { Rights } from '../interfaces/rights.js';
import { engineNameOf } from '../syntax/definition.js';
import { isBuiltInDatabase, splitName } from '../syntax/names.js';
import { selectAllFrom } from '../syntax/stored-query.js';
import { findSyntax, isCall, writtenText } from '../syntax/walk.js';

const MEMBERSHIP = /^(global)?(not)?(null)?in(IgnoreSet)?$/i;
/** They keep their rows in the directory, or read other tables as whoever asks. */
const LOCAL_ENGINES =
  /MergeTree$|^(Memory|Null|Log|TinyLog|StripeLog|Set|Join|Buffer|Merge|Distributed|Dictionary|GenerateRandom|Proxy)$/;

export async function authorizeStoredQuery(query: Query, context: StatementContext): Promise<void> {
  if (context.run.rights) await planQuery(query, context.with({ needsWholeTables: true, lookups: 'types' }));
}

async function authorizeCall(call: Call, context: StatementContext): Promise<void> {
  const [first, second] = call.args;
  const table =
    second?.kind === 'identifier' && MEMBERSHIP.test(call.name) ? splitName(second.parts.join('.')) : undefined;
  if (table && (isBuiltInDatabase(context.qualify(table).database) || (await context.findEntry(table))))
    await authorizeStoredQuery(selectAllFrom({ kind: 'table', table }), context);
  const load = context.withLookups('types').lookupFunction(call.name);
  // A name that is computed may be any table's.
  const name = writtenText(first);
  if (load) await (name === undefined ? context.run.rights?.demand('ALL', []) : load(name));
  const body = context.userFunction(call.name)?.body;
  await authorizeStoredSql([call.args, body], context);
}

/** `syntax` is any part of a statement. */
export async function authorizeStoredSql(syntax: unknown, context: StatementContext): Promise<void> {
  if (!context.run.rights) return;
  for (const node of findSyntax(syntax, ({ kind }) => kind === 'subquery' || kind === 'call')) {
    if (node.kind === 'subquery') await authorizeStoredQuery(node.query, context);
    else await authorizeCall(node as Call, context);
  }
}

async function authorizeSource(
  { name, pairs = [] }: DictionaryOptions,
  rights: Rights,
  context: StatementContext,
): Promise<void> {
  if (name === 'NULL') return;
  if (name !== 'CLICKHOUSE') return rights.demandSource('READ', name);
  const text = (...keys: string[]): string | undefined => {
    const { value } = pairs.find(({ key }) => keys.includes(key)) ?? {};
    if (value === undefined) return undefined;
    const written = 'kind' in value ? writtenText(value) : undefined;
    if (written === undefined) rights.demand('ALL', []);
    return written || undefined;
  };
  const [query, table, where] = [text('QUERY'), text('TABLE'), text('WHERE')];
  const statement = query === undefined ? undefined : parseStatement(query);
  if (statement?.kind === 'query') await authorizeStoredQuery(statement.query, context);
  for (const database of table === undefined
    ? []
    : [text('DB'), text('DATABASE')].filter((each, place) => each || place === 0))
    await authorizeStoredQuery(selectAllFrom({ kind: 'table', table: { database, name: table as string } }), context);
  if (where !== undefined) await authorizeStoredSql(parseExpression(where), context);
}

/** For a definition as it will be stored, with its engine filled in and that engine's arguments computed. */
export async function authorizeDefinition(
  definition: CreateTable,
  rights: Rights,
  outer: StatementContext,
): Promise<void> {
  const { table, columns, indexes, projections, constraints, storage, dictionary } = definition;
  const context = outer.forStoredQuery(outer.qualify(table).database);
  await authorizeStoredSql([columns, indexes, projections, constraints, storage], context);
  if (dictionary) return dictionary.source && authorizeSource(dictionary.source, rights, context);
  const name = engineNameOf(definition);
  const hasOwnDisk = storage.settings.some(({ value }) => value && isCall(value, 'disk'));
  for (const source of [...(LOCAL_ENGINES.test(name) ? [] : [name]), ...(hasOwnDisk ? ['FILE', 'S3'] : [])])
    for (const privilege of ['READ', 'WRITE'] as const) rights.demandSource(privilege, source);
  const destination = context.instance.plugins.engine(name).destination?.(storage.engine?.args ?? []);
  if (destination) rights.demand('INSERT', [destination.database || context.database, destination.name]);
}
