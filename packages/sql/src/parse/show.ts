// SHOW, DESCRIBE and EXISTS.

import type { Describe, Exists, ShowCreate, ShowList } from '../tree/statement.js';
import type { Cursor } from './cursor.js';
import { parseExpression } from './expression.js';
import { parseTableName, parseTableSource } from './from.js';
import { parseQuery } from './query.js';
import { atQuery } from './subquery.js';

const LISTS = new Map<string, ShowList['what']>([
  ['TABLES', 'tables'],
  ['DATABASES', 'databases'],
  ['DICTIONARIES', 'dictionaries'],
  ['FUNCTIONS', 'functions'],
  ['SETTINGS', 'settings'],
  ['COLUMNS', 'columns'],
  ['FIELDS', 'columns'],
  ['INDEX', 'indexes'],
  ['INDEXES', 'indexes'],
  ['INDICES', 'indexes'],
  ['KEYS', 'indexes'],
]);
const OBJECTS = ['table', 'view', 'dictionary', 'database'] as const;

function parseObject(cursor: Cursor): Pick<Exists, 'object' | 'temporary' | 'name'> {
  const temporary = cursor.accept('TEMPORARY');
  const object = (cursor.atName(1) && cursor.acceptOne(...OBJECTS)) || 'table';
  return { object, temporary, name: parseTableName(cursor) };
}

export function parseShow(cursor: Cursor): ShowList | ShowCreate {
  cursor.expect('SHOW');
  if (cursor.accept('CREATE') || OBJECTS.some((object) => cursor.at(object.toUpperCase()))) {
    return { kind: 'showCreate', ...parseObject(cursor) };
  }
  cursor.accept('EXTENDED');
  const full = cursor.accept('FULL');
  const temporary = cursor.accept('TEMPORARY');
  const what = LISTS.get(cursor.peek().key);
  if (!what) throw cursor.atName() ? cursor.unsupported(`SHOW ${cursor.peek().key}`) : cursor.error('what to show');
  cursor.next();
  const isOfTable = what === 'columns' || what === 'indexes';
  const table = isOfTable && cursor.expectOne('from', 'in') ? parseTableName(cursor) : undefined;
  return {
    kind: 'show',
    what,
    full,
    temporary,
    table: table?.name,
    database: cursor.acceptOne('from', 'in') ? cursor.name('a database name') : table?.database,
    like: acceptLike(cursor),
    where: cursor.after('WHERE', parseExpression),
    limit: cursor.after('LIMIT', parseExpression),
  };
}

function acceptLike(cursor: Cursor): ShowList['like'] {
  const words = cursor.acceptOne('like', 'ilike', 'not like', 'not ilike');
  return (
    words && { pattern: cursor.string(), negated: words.startsWith('not'), caseInsensitive: words.endsWith('ilike') }
  );
}

export function parseDescribe(cursor: Cursor): Describe {
  cursor.expectOne('describe', 'desc');
  if (cursor.peek(1).kind !== 'end') cursor.accept('TABLE');
  const source = atQuery(cursor)
    ? ({ kind: 'subquery', query: parseQuery(cursor) } as const)
    : parseTableSource(cursor);
  return { kind: 'describe', source };
}

export function parseExists(cursor: Cursor): Exists {
  cursor.expect('EXISTS');
  return { kind: 'exists', ...parseObject(cursor) };
}
