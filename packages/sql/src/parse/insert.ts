import type { Setting } from '../tree/expression.js';
import type { Query } from '../tree/query.js';
import type { Insert, InsertSource } from '../tree/statement.js';
import { parseNameWithArguments } from './call.js';
import type { Cursor } from './cursor.js';
import { parseExpression } from './expression.js';
import { parseTableName } from './from.js';
import { parseQuery } from './query.js';
import { parseWithItem } from './select.js';
import { parseSettings } from './settings.js';
import { atQuery, atSubquery } from './subquery.js';

/** What parts a format's name from its data: spaces, and at most one line break. */
const BEFORE_DATA = /^[ \t\f]*\r?\n?/;

/** Leaves the cursor before any inline data, which it must not try to read as SQL. */
export function parseInsert(cursor: Cursor): Insert {
  cursor.expect('INSERT');
  cursor.expect('INTO');
  if (cursor.at('TABLE') && cursor.atName(1) && !['VALUES', 'FORMAT', 'SELECT'].includes(cursor.peek(1).key))
    cursor.next();
  const target: Insert['target'] = cursor.accept('FUNCTION')
    ? { kind: 'function', call: parseNameWithArguments(cursor) }
    : { kind: 'table', table: parseTableName(cursor) };
  if (cursor.at('PARTITION BY')) throw cursor.unsupported('INSERT … PARTITION BY');
  const columns = atSubquery(cursor) ? undefined : cursor.after('(', () => cursor.listUntil(')', parseExpression));
  const settings: Setting[] = [];
  const readSettings = (): void => {
    settings.push(...(cursor.after('SETTINGS', parseSettings) ?? []));
  };
  readSettings();
  const source = cursor.accept('FROM INFILE') ? parseFile(cursor, readSettings) : parseRows(cursor);
  return { kind: 'insert', target, columns, source, ...(settings.length > 0 && { settings }) };
}

export function atInsertAfterWith(cursor: Cursor): boolean {
  for (let ahead = 1, depth = 0; cursor.peek(ahead).kind !== 'end'; ahead++) {
    const { key } = cursor.peek(ahead);
    if (depth === 0 && (key === 'SELECT' || key === ';')) break;
    if (depth === 0 && key === 'INSERT' && cursor.peek(ahead + 1).key === 'INTO') return true;
    depth += Number(key === '(') - Number(key === ')');
  }
  return false;
}

/** `WITH … INSERT INTO t SELECT …` means `INSERT INTO t WITH … SELECT …`. */
export function parseInsertAfterWith(cursor: Cursor): Insert {
  cursor.expect('WITH');
  const recursive = cursor.accept('RECURSIVE');
  const items = cursor.list(parseWithItem);
  function withItems(query: Query): Query {
    if (query.kind === 'setOperation') return { ...query, queries: query.queries.with(0, withItems(query.queries[0])) };
    if (query.with.length > 0) throw cursor.error('WITH before either INSERT or SELECT, and not both');
    return { ...query, with: items, recursive };
  }
  const insert = parseInsert(cursor);
  if (insert.source.kind !== 'query') throw cursor.error('INSERT … SELECT after WITH');
  return { ...insert, source: { kind: 'query', query: withItems(insert.source.query) } };
}

function parseFile(cursor: Cursor, readSettings: () => void): InsertSource {
  const path = cursor.string();
  const compression = cursor.after('COMPRESSION', () => cursor.string());
  readSettings();
  return { kind: 'file', path, compression, format: cursor.after('FORMAT', () => cursor.name('a format')) };
}

function parseRows(cursor: Cursor): InsertSource {
  if (atQuery(cursor) || cursor.at('(')) return { kind: 'query', query: parseQuery(cursor) };
  const format = cursor.expectOne('values', 'format', 'select') === 'values' ? 'Values' : cursor.name('a format');
  const data = cursor.text.slice(cursor.consumed).replace(BEFORE_DATA, '');
  return { kind: 'data', format, data: /^\s*(?:;\s*)?$/.test(data) ? '' : data };
}
