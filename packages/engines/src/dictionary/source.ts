// Where a dictionary's rows come from. Every source becomes a query.

import { MergeTreeError, notSupported } from '@mt/bytes';
import { selectAllFrom } from '@mt/database';
import {
  type ColumnDefinition,
  call,
  type DictionaryOptions,
  type Expression,
  identifier,
  literal,
  parseExpression,
  parseStatement,
  type Query,
  quoteName,
  type TableSource,
} from '@mt/sql';
import { type DictionarySpec, optionOf, optionText } from './spec.js';

const OTHER_SOURCES =
  /^(MYSQL|POSTGRESQL|MONGODB|REDIS|CASSANDRA|ODBC|JDBC|EXECUTABLE(_POOL)?|LIBRARY|YAMLREGEXPTREE|YTSAURUS)$/;
const OWN_PORT = 9000n;

/** With INVALIDATE_QUERY and UPDATE_FIELD a reload would read less, and give the same rows. */
const OPTIONS: Readonly<Record<string, readonly string[]>> = {
  CLICKHOUSE: [
    'HOST',
    'PORT',
    'USER',
    'PASSWORD',
    'SECURE',
    'DB',
    'DATABASE',
    'TABLE',
    'WHERE',
    'QUERY',
    'INVALIDATE_QUERY',
    'UPDATE_FIELD',
    'UPDATE_LAG',
  ],
  FILE: ['PATH', 'FORMAT'],
  HTTP: ['URL', 'FORMAT'],
  NULL: [],
};

export function checkSource(source: DictionaryOptions): void {
  const { name, pairs = [] } = source;
  if (OTHER_SOURCES.test(name)) throw notSupported(`The dictionary source ${name}`);
  if (!Object.hasOwn(OPTIONS, name))
    throw new MergeTreeError('UNKNOWN_ELEMENT_IN_CONFIG', `There is no dictionary source ${name}`);
  const unknown = pairs.find(({ key }) => !OPTIONS[name].includes(key));
  if (unknown) throw notSupported(`${unknown.key} in the dictionary source ${name}`);
  const port = optionOf(source, 'PORT');
  if (
    !/^(localhost|127\.0\.0\.1|::1)$/.test(optionText(source, 'HOST') ?? 'localhost') ||
    (port?.kind === 'literal' && port.value !== OWN_PORT)
  )
    throw notSupported('A dictionary whose source is another server');
  const needed = { CLICKHOUSE: ['TABLE', 'QUERY'], FILE: ['PATH'], HTTP: ['URL'] }[name];
  if (needed && needed.filter((key) => optionText(source, key)).length !== 1)
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `The source ${name} needs ${needed.length > 1 ? 'either ' : ''}${needed.join(' or ')}`,
    );
}

function parseQuery(text: string): Query {
  const statement = parseStatement(text);
  if (statement.kind !== 'query')
    throw new MergeTreeError('INCORRECT_QUERY', 'The QUERY of a dictionary must be a SELECT');
  return statement.query;
}

/** It gives the dictionary's columns, by name if it has all their names, and else in order. The source NULL has none. */
export function sourceQuery(
  { clauses, fields }: DictionarySpec,
  columns: readonly ColumnDefinition[],
): Query | undefined {
  const source = clauses.source as DictionaryOptions;
  const text = (key: string): string | undefined => optionText(source, key) || undefined;
  const query = text('QUERY');
  const where = text('WHERE');
  if (source.name === 'NULL') return undefined;
  if (query && where) throw new MergeTreeError('BAD_ARGUMENTS', 'A source takes QUERY or WHERE, not both');
  if (query) return parseQuery(query);
  const expressionOf = (name: string): Expression | undefined =>
    columns.find((column) => column.name === name)?.sourceExpression;
  const structure = fields
    .filter(({ name }) => !expressionOf(name))
    .map(({ name, type }) => `${quoteName(name)} ${type.name}`);
  const outside = [text('PATH') ?? text('URL') ?? '', text('FORMAT') ?? 'auto', structure.join(', ')].map(literal);
  const from: TableSource =
    source.name === 'CLICKHOUSE'
      ? { kind: 'table', table: { database: text('DB'), name: text('TABLE') as string } }
      : { kind: 'function', call: call(source.name === 'FILE' ? 'file' : 'url', ...outside) };
  const selected = fields.map(({ name }) => {
    const expression = expressionOf(name);
    return expression ? { ...expression, alias: name } : identifier(name);
  });
  return { ...selectAllFrom(from), columns: selected, where: where === undefined ? undefined : parseExpression(where) };
}
