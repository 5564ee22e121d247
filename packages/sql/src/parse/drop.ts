// DROP, DETACH, TRUNCATE, RENAME and EXCHANGE.

import type { Alter, Drop, ObjectKind, Rename } from '../tree/statement.js';
import { acceptCluster } from './cluster.js';
import type { Cursor } from './cursor.js';
import { parseTableName } from './from.js';

const OBJECTS = ['table', 'view', 'dictionary', 'database', 'function'] as const;

export function parseDrop(cursor: Cursor): Drop | Alter {
  if (cursor.accept('DROP INDEX')) return parseDropIndex(cursor);
  const kind = cursor.expectOne('drop', 'detach', 'truncate');
  const isOfAllTables = kind === 'truncate' && cursor.acceptOne('all tables from', 'tables from') !== undefined;
  if (!isOfAllTables && /^(?:QUOTA|MASKING|NAMED)$/.test(cursor.peek().key) && cursor.atName(1)) {
    throw cursor.unsupported(`${kind.toUpperCase()} ${cursor.peek().key}`);
  }
  const temporary = cursor.accept('TEMPORARY');
  const object = isOfAllTables ? 'tables' : parseObject(cursor, kind);
  const ifExists = cursor.accept('IF EXISTS');
  const ifEmpty = cursor.accept('IF EMPTY');
  const names = ['database', 'function', 'tables'].includes(object)
    ? [{ name: cursor.name() }]
    : cursor.list(parseTableName);
  acceptCluster(cursor);
  const permanently = kind === 'detach' && cursor.accept('PERMANENTLY');
  const sync = cursor.acceptOne('sync', 'no delay') !== undefined;
  return { kind, object, names, ifExists, ifEmpty, temporary, permanently, sync };
}

function parseObject(cursor: Cursor, kind: Drop['kind']): ObjectKind {
  return kind === 'truncate' ? (cursor.acceptOne('table', 'database') ?? 'table') : cursor.expectOne(...OBJECTS);
}

function parseDropIndex(cursor: Cursor): Alter {
  const ifExists = cursor.accept('IF EXISTS');
  const name = cursor.name('an index name');
  cursor.expect('ON');
  const table = parseTableName(cursor);
  acceptCluster(cursor);
  return {
    kind: 'alter',
    table,
    commands: [{ kind: 'drop', element: 'index', name, ifExists }],
  };
}

export function parseRename(cursor: Cursor): Rename {
  const kind = cursor.expectOne('rename', 'exchange');
  const exchanged = () => (cursor.expectOne('tables', 'dictionaries') === 'tables' ? 'table' : 'dictionary');
  const object = kind === 'exchange' ? exchanged() : (cursor.acceptOne('table', 'database', 'dictionary') ?? 'table');
  const pairs = cursor.list(() => {
    const ifExists = cursor.accept('IF EXISTS');
    const from = parseTableName(cursor);
    cursor.expect(kind === 'rename' ? 'TO' : 'AND');
    return { from, to: parseTableName(cursor), ifExists };
  });
  acceptCluster(cursor);
  return { kind, object, pairs };
}
