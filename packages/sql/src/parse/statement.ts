// Routes a statement to its rule by its first word, and reads the clauses that may end any statement.

import { withProperties } from '@mt/bytes';
import { literal } from '../tree/build.js';
import type { Explain, Outfile, QueryStatement, Statement } from '../tree/statement.js';
import { acceptDefineAccess, acceptShowAccess } from './access.js';
import { parseAlter } from './alter.js';
import { parseBackup } from './backup.js';
import { parseCreate } from './create.js';
import type { Cursor } from './cursor.js';
import { parseDrop, parseRename } from './drop.js';
import { parseTableName } from './from.js';
import { acceptSetRole, parseCheckGrant, parseGrant } from './grants.js';
import { atInsertAfterWith, parseInsert, parseInsertAfterWith } from './insert.js';
import { parseCheck, parseDelete, parseKill, parseOptimize, parseSystem, parseUpdate } from './maintenance.js';
import { parseQuery } from './query.js';
import { parseCount } from './refresh.js';
import { parseSettings } from './settings.js';
import { parseDescribe, parseExists, parseShow } from './show.js';

const RULES: Readonly<Record<string, (cursor: Cursor) => Statement>> = {
  SELECT: parseQueryStatement,
  WITH: (cursor) => (atInsertAfterWith(cursor) ? parseInsertAfterWith(cursor) : parseQueryStatement(cursor)),
  FROM: parseQueryStatement,
  '(': parseQueryStatement,
  INSERT: parseInsert,
  CREATE: (cursor) => acceptDefineAccess(cursor) ?? parseCreate(cursor),
  ATTACH: parseCreate,
  REPLACE: parseCreate,
  DROP: (cursor) => acceptDefineAccess(cursor) ?? parseDrop(cursor),
  DETACH: parseDrop,
  TRUNCATE: parseDrop,
  RENAME: parseRename,
  EXCHANGE: parseRename,
  ALTER: (cursor) => acceptDefineAccess(cursor) ?? parseAlter(cursor),
  GRANT: parseGrant,
  REVOKE: parseGrant,
  DELETE: parseDelete,
  UPDATE: parseUpdate,
  OPTIMIZE: parseOptimize,
  CHECK: (cursor) => (cursor.at('CHECK GRANT') ? parseCheckGrant(cursor) : parseCheck(cursor)),
  KILL: parseKill,
  SYSTEM: parseSystem,
  SHOW: (cursor) => acceptShowAccess(cursor) ?? parseShow(cursor),
  DESCRIBE: parseDescribe,
  DESC: parseDescribe,
  EXISTS: parseExists,
  EXPLAIN: parseExplain,
  SET: (cursor) => acceptSetRole(cursor) ?? parseSet(cursor),
  USE: parseUse,
  WATCH: parseWatch,
  BACKUP: parseBackup,
  RESTORE: parseBackup,
};
const REFUSED = /^(?:BEGIN|START|COMMIT|ROLLBACK|UNDROP|MOVE|EXECUTE)$/;

function parseQueryStatement(cursor: Cursor): QueryStatement {
  return { kind: 'query', query: parseQuery(cursor) };
}

function parseSet(cursor: Cursor): Statement {
  cursor.expect('SET');
  if (cursor.acceptOne('time zone =', 'time zone'))
    return { kind: 'set', changes: [{ name: 'session_timezone', value: literal(cursor.string()) }] };
  return { kind: 'set', changes: parseSettings(cursor) };
}

function parseUse(cursor: Cursor): Statement {
  cursor.expect('USE');
  if (cursor.atName(1)) cursor.accept('DATABASE');
  return { kind: 'use', database: cursor.name('a database name') };
}

function parseWatch(cursor: Cursor): Statement {
  cursor.expect('WATCH');
  const table = parseTableName(cursor);
  return { kind: 'watch', table, events: cursor.accept('EVENTS'), limit: cursor.after('LIMIT', parseCount) };
}

function parseExplain(cursor: Cursor): Explain {
  cursor.expect('EXPLAIN');
  const what = cursor.acceptOne('plan', 'ast', 'syntax', 'query tree', 'pipeline', 'estimate', 'analyze') ?? 'plan';
  const options = cursor.peek(1).key === '=' ? parseSettings(cursor) : [];
  return { kind: 'explain', what, options, statement: cursor.nested(parseBody, 4) };
}

function parseBody(cursor: Cursor): Statement {
  const { key, start: position } = cursor.peek();
  if (REFUSED.test(key)) throw cursor.unsupported(`The statement ${key}`);
  if (!Object.hasOwn(RULES, key)) throw cursor.error('a statement such as SELECT, INSERT or CREATE');
  const statement = RULES[key](cursor);
  const { cluster } = cursor;
  cursor.cluster = undefined;
  return withProperties(statement, { position, ...(cluster !== undefined && { cluster }) });
}

function parseOutfile(cursor: Cursor): Outfile {
  const path = cursor.string();
  if (cursor.at('AND STDOUT')) throw cursor.unsupported('AND STDOUT');
  return {
    path,
    mode: cursor.acceptOne('append', 'truncate'),
    compression: cursor.after('COMPRESSION', () => cursor.string()),
  };
}

/** Whether the rest of the text is the statement's data. */
export function endsInData(statement: Statement): boolean {
  if (statement.kind === 'explain') return endsInData(statement.statement);
  return statement.kind === 'insert' && statement.source.kind === 'data';
}

export function parseWholeStatement(cursor: Cursor): Statement {
  const body = parseBody(cursor);
  if (endsInData(body)) return body;
  const outfile = cursor.after('INTO OUTFILE', parseOutfile);
  const settings = [...(body.settings ?? []), ...(cursor.after('SETTINGS', parseSettings) ?? [])];
  const format = cursor.after('FORMAT', () => cursor.name('a format'));
  settings.push(...(cursor.after('SETTINGS', parseSettings) ?? []));
  return { ...body, ...(outfile && { outfile }), ...(format && { format }), ...(settings.length > 0 && { settings }) };
}
