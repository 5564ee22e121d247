import { CURRENT_USER } from '../tree/access.js';
import type { TableSource } from '../tree/query.js';
import type { Alter, CreateDatabase, CreateFunction, CreateTable, CreateView, Statement } from '../tree/statement.js';
import { parseNameWithArguments } from './call.js';
import { acceptCluster } from './cluster.js';
import type { Cursor } from './cursor.js';
import { parseAttributes, parseDictionaryClauses } from './dictionary.js';
import { parseExpression } from './expression.js';
import { parseTableName, parseTableSource } from './from.js';
import { parseAccessName } from './grants.js';
import { parseQuery } from './query.js';
import { parseRefresh } from './refresh.js';
import { parseStorage } from './storage.js';
import { atQuery } from './subquery.js';
import { NO_ELEMENTS, parseIndexBody, parseTableElements } from './table-elements.js';

type Opening = Pick<CreateTable, 'attach' | 'replace'>;
type Security = Pick<CreateView, 'definer' | 'security'>;

/** CREATE, ATTACH and REPLACE. */
export function parseCreate(cursor: Cursor): Statement {
  const verb = cursor.expectOne('create or replace', 'create', 'attach', 'replace');
  const replace = verb === 'replace' ? 'existing' : verb === 'create or replace' ? 'any' : undefined;
  const opening: Opening = { attach: verb === 'attach', replace };
  const temporary = cursor.accept('TEMPORARY');
  if (cursor.accept('TABLE')) return parseTable(cursor, opening, temporary);
  if (temporary) throw cursor.at('VIEW') ? cursor.unsupported('A temporary view') : cursor.error('TABLE');
  if (cursor.accept('DICTIONARY')) return parseDictionary(cursor, opening);
  const security = parseSecurity(cursor);
  // Any view can be watched, so a live one is a plain one.
  const view = cursor.acceptOne('view', 'live view', 'materialized view');
  if (view) return parseView(cursor, opening, view === 'materialized view', security);
  if (!replace && cursor.accept('DATABASE')) return parseDatabase(cursor, opening.attach);
  if (cursor.accept('FUNCTION')) return parseFunction(cursor, replace !== undefined);
  if (verb === 'create' && cursor.accept('INDEX')) return parseCreateIndex(cursor);
  if (/^(?:QUOTA|MASKING|NAMED|WINDOW|UNIQUE|WORKLOAD|RESOURCE)$/.test(cursor.peek().key)) {
    throw cursor.unsupported(`${verb.toUpperCase()} ${cursor.peek().key}`);
  }
  throw cursor.error('TABLE, VIEW, MATERIALIZED VIEW, DATABASE, FUNCTION or INDEX');
}

function parseUuid(cursor: Cursor): string | undefined {
  const uuid = cursor.after('UUID', () => cursor.string());
  acceptCluster(cursor);
  return uuid;
}

function parseComment(cursor: Cursor): string | undefined {
  return cursor.after('COMMENT', () => cursor.string());
}

function parseAs(cursor: Cursor): TableSource {
  return atQuery(cursor) || cursor.at('(') ? { kind: 'subquery', query: parseQuery(cursor) } : parseTableSource(cursor);
}

function parseTable(cursor: Cursor, opening: Opening, temporary: boolean): CreateTable {
  const ifNotExists = cursor.accept('IF NOT EXISTS');
  const table = parseTableName(cursor);
  const uuid = parseUuid(cursor);
  if (cursor.at('FROM')) throw cursor.unsupported('TABLE … FROM');
  const { primaryKey, ...elements } = cursor.at('(') ? parseTableElements(cursor) : NO_ELEMENTS;
  const storageStart = cursor.position;
  let storage = parseStorage(cursor, primaryKey);
  const hasStorage = cursor.position > storageStart;
  let comment = parseComment(cursor);
  const empty = cursor.accept('EMPTY');
  const clone = !empty && cursor.accept('CLONE');
  if ((empty || clone) && !cursor.at('AS')) throw cursor.error('AS');
  const as = cursor.after('AS', parseAs);
  if (clone && as?.kind !== 'table') throw cursor.invalid('CLONE AS needs the name of a table');
  if (as?.kind === 'table' && !hasStorage) storage = parseStorage(cursor, primaryKey);
  comment ??= parseComment(cursor);
  const untyped = elements.columns.find((column) => !column.type && !column.default);
  if (untyped) throw cursor.error(`a type for the column ${untyped.name}`);
  return {
    kind: 'createTable',
    ...opening,
    temporary,
    ifNotExists,
    table,
    uuid,
    ...elements,
    storage,
    comment,
    empty,
    ...(clone && { clone }),
    as,
  };
}

function parseDictionary(cursor: Cursor, opening: Opening): CreateTable {
  return {
    kind: 'createTable',
    ...opening,
    ...NO_ELEMENTS,
    ifNotExists: cursor.accept('IF NOT EXISTS'),
    table: parseTableName(cursor),
    uuid: parseUuid(cursor),
    columns: parseAttributes(cursor),
    dictionary: parseDictionaryClauses(cursor),
    comment: parseComment(cursor),
    storage: { ttl: [], settings: [] },
    temporary: false,
    empty: false,
  };
}

function parseSecurity(cursor: Cursor): Security {
  const parseDefiner = (): string | undefined => cursor.acceptOne('definer =', 'definer') && parseAccessName(cursor);
  const leadingDefiner = parseDefiner();
  const security = cursor.after('SQL SECURITY', () => cursor.expectOne('definer', 'invoker', 'none'));
  const definer = leadingDefiner ?? parseDefiner();
  // CURRENT_USER is what SQL SECURITY DEFINER means by itself.
  if (definer === CURRENT_USER) return { security: security ?? 'definer' };
  return { ...(definer && { definer }), ...(security && { security }) };
}

function parseView(cursor: Cursor, opening: Opening, materialized: boolean, leadingSecurity: Security): Statement {
  const ifNotExists = cursor.accept('IF NOT EXISTS');
  const table = parseTableName(cursor);
  const uuid = parseUuid(cursor);
  if (cursor.at('WITH')) throw cursor.unsupported('WITH REFRESH or WITH TIMEOUT');
  const refresh = materialized ? cursor.after('REFRESH', parseRefresh) : undefined;
  const innerUuid = materialized ? cursor.after('TO INNER UUID', () => cursor.string()) : undefined;
  const to = materialized ? cursor.after('TO', parseTableName) : undefined;
  const hasElements = cursor.at('(');
  const { primaryKey, ...elements } = hasElements ? parseTableElements(cursor) : NO_ELEMENTS;
  const storage = materialized ? parseStorage(cursor, primaryKey) : { ttl: [], settings: [] };
  const populate = materialized && cursor.accept('POPULATE');
  if (populate && refresh) throw cursor.invalid('A view with REFRESH fills itself, and takes no POPULATE');
  // One that inserts feed starts empty unless it says POPULATE.
  const empty = materialized && !populate && cursor.accept('EMPTY') && refresh !== undefined;
  const security = { ...leadingSecurity, ...parseSecurity(cursor) };
  const leadingComment = parseComment(cursor);
  const head = {
    ...opening,
    materialized,
    ifNotExists,
    table,
    uuid,
    innerUuid,
    to,
    ...(refresh && { refresh }),
    ...(empty && { empty }),
  };
  if (opening.attach && !hasElements && !cursor.at('AS')) {
    // With only a name, this brings back whatever was detached, as ATTACH TABLE does.
    return {
      kind: 'createTable',
      attach: true,
      ifNotExists,
      table,
      ...elements,
      storage,
      temporary: false,
      empty: false,
    };
  }
  cursor.expect('AS');
  const query = parseQuery(cursor);
  const comment = leadingComment ?? parseComment(cursor);
  return { kind: 'createView', ...head, ...elements, storage, populate, ...security, query, comment };
}

function parseDatabase(cursor: Cursor, attach: boolean): CreateDatabase {
  return {
    kind: 'createDatabase',
    attach,
    ifNotExists: cursor.accept('IF NOT EXISTS'),
    name: cursor.name('a database name'),
    uuid: parseUuid(cursor),
    engine: cursor.acceptOne('engine =', 'engine') && parseNameWithArguments(cursor),
    comment: parseComment(cursor),
  };
}

function parseFunction(cursor: Cursor, orReplace: boolean): CreateFunction {
  const ifNotExists = cursor.accept('IF NOT EXISTS');
  const name = cursor.name('a function name');
  acceptCluster(cursor);
  cursor.expect('AS');
  return { kind: 'createFunction', name, orReplace, ifNotExists, definition: parseExpression(cursor) };
}

function parseCreateIndex(cursor: Cursor): Alter {
  const ifNotExists = cursor.accept('IF NOT EXISTS');
  const name = cursor.name('an index name');
  cursor.expect('ON');
  const table = parseTableName(cursor);
  acceptCluster(cursor);
  return { kind: 'alter', table, commands: [{ kind: 'addIndex', ifNotExists, index: parseIndexBody(cursor, name) }] };
}
