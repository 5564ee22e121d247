import type { Setting } from '../tree/expression.js';
import type { Insert, InsertSource } from '../tree/statement.js';
import { parseNameWithArguments } from './call.js';
import type { Cursor } from './cursor.js';
import { parseExpression } from './expression.js';
import { parseTableName } from './from.js';
import { atQuery, atSubquery, parseQuery } from './query.js';
import { parseSettings } from './settings.js';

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
