import type { Backup, BackupElement } from '../tree/backup.js';
import type { Expression } from '../tree/expression.js';
import type { TableName } from '../tree/query.js';
import { parseNameWithArguments } from './call.js';
import { acceptCluster } from './cluster.js';
import type { Cursor } from './cursor.js';
import { parseExpression } from './expression.js';
import { parseTableName } from './from.js';
import { parseSettings } from './settings.js';

const ELEMENT_WORDS = ['TABLE', 'VIEW', 'DICTIONARY', 'TEMPORARY', 'DATABASE', 'ALL'];

/** A comma may instead start the next element. */
function innerList<Item>(cursor: Cursor, rule: (cursor: Cursor) => Item): Item[] {
  const items = [rule(cursor)];
  while (!ELEMENT_WORDS.includes(cursor.peek(1).key) && cursor.accept(',')) items.push(rule(cursor));
  return items;
}

const parseDatabaseName = (cursor: Cursor): string => cursor.name('a database name');

function parsePartition(cursor: Cursor): { kind: 'id' | 'value'; expression: Expression } {
  return { kind: cursor.accept('ID') ? 'id' : 'value', expression: parseExpression(cursor) };
}

function parseExceptedTables(cursor: Cursor): TableName[] {
  return cursor.acceptOne('except tables', 'except table') ? innerList(cursor, parseTableName) : [];
}

function parseElement(cursor: Cursor): BackupElement {
  if (cursor.at('TEMPORARY')) throw cursor.unsupported('A temporary table in a backup');
  const word = cursor.expectOne('table', 'view', 'dictionary', 'database', 'all');
  if (word === 'all') {
    const hasExceptions = cursor.acceptOne('except databases', 'except database');
    const exceptDatabases = hasExceptions ? innerList(cursor, parseDatabaseName) : [];
    return { kind: 'all', exceptDatabases, except: parseExceptedTables(cursor) };
  }
  if (word === 'database') {
    const name = parseDatabaseName(cursor);
    return { kind: 'database', name, as: cursor.after('AS', parseDatabaseName), except: parseExceptedTables(cursor) };
  }
  return {
    kind: 'table',
    table: parseTableName(cursor),
    as: cursor.after('AS', parseTableName),
    partitions: cursor.acceptOne('partitions', 'partition') && innerList(cursor, parsePartition),
  };
}

export function parseBackup(cursor: Cursor): Backup {
  const kind = cursor.expectOne('backup', 'restore');
  const elements = cursor.list(parseElement);
  acceptCluster(cursor);
  cursor.expect(kind === 'backup' ? 'TO' : 'FROM');
  const place = parseNameWithArguments(cursor);
  const options = cursor.after('SETTINGS', parseSettings) ?? [];
  if (cursor.at('ASYNC')) throw cursor.unsupported(`${kind.toUpperCase()} … ASYNC`);
  cursor.accept('SYNC');
  return { kind, elements, place, options };
}
