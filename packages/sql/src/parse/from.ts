import { call, EMPTY_SELECT } from '../tree/build.js';
import type { ArrayJoin, Join, Ratio, Select, TableExpression, TableName, TableSource } from '../tree/query.js';
import { parseNameWithArguments } from './call.js';
import type { Cursor } from './cursor.js';
import { parseAliased, parseTableAlias } from './expression.js';
import { parseSubquery } from './subquery.js';

const STRICTNESSES = ['all', 'any', 'asof', 'semi', 'anti'] as const;
const JOIN_TYPES = ['inner', 'left', 'right', 'full', 'cross', 'paste'] as const;

export function parseTableName(cursor: Cursor): TableName {
  const { position } = cursor;
  const first = cursor.name('a table name');
  return cursor.accept('.')
    ? { database: first, name: cursor.name('a table name'), position }
    : { name: first, position };
}

/** `VALUES (1, 'a'), (2, 'b')`, as a query of the table function. */
function parseRowList(cursor: Cursor): Select {
  cursor.expect('VALUES');
  const rows = cursor.list(() => ({ ...call('tuple'), args: cursor.inParentheses(() => cursor.list(parseAliased)) }));
  const source = { kind: 'function', call: { ...call('values'), args: rows } } as const;
  return {
    ...EMPTY_SELECT,
    columns: [{ kind: 'matcher', qualifier: [], transformers: [] }],
    from: { source, final: false },
  };
}

export function parseTableSource(cursor: Cursor): TableSource {
  if (cursor.at('( EXPLAIN') || cursor.at('( DESCRIBE'))
    throw cursor.unsupported(`${cursor.peek(1).key} as a subquery`);
  if (cursor.at('( VALUES (')) return { kind: 'subquery', query: cursor.inParentheses(parseRowList) };
  if (cursor.at('(')) return { kind: 'subquery', query: parseSubquery(cursor) };
  if (cursor.atName() && cursor.peek(1).key === '(') return { kind: 'function', call: parseNameWithArguments(cursor) };
  if (cursor.atName() && cursor.peek(1).key === '.' && cursor.peek(3).key === '(') {
    // A view with parameters, in another database.
    const database = cursor.name();
    cursor.expect('.');
    const call = parseNameWithArguments(cursor);
    return { kind: 'function', call: { ...call, name: `${database}.${call.name}` } };
  }
  if (cursor.peek().kind === 'string')
    return { kind: 'table', table: { position: cursor.position, name: cursor.string() } };
  return { kind: 'table', table: parseTableName(cursor) };
}

export function parseColumnNames(cursor: Cursor): string[] | undefined {
  return cursor.after('(', () => cursor.listUntil(')', () => cursor.name('a column name')));
}

export function parseFrom(cursor: Cursor): Pick<Select, 'from' | 'joins'> {
  const from = parseTableExpression(cursor);
  const joins: (Join | ArrayJoin)[] = [];
  for (let join = parseJoin(cursor); join; join = parseJoin(cursor)) joins.push(join);
  return { from, joins };
}

function parseTableExpression(cursor: Cursor): TableExpression {
  return {
    position: cursor.position,
    source: parseTableSource(cursor),
    alias: parseTableAlias(cursor),
    columnNames: parseColumnNames(cursor),
    final: cursor.accept('FINAL'),
    sample: cursor.after('SAMPLE', () => ({ size: parseRatio(cursor), offset: cursor.after('OFFSET', parseRatio) })),
  };
}

/** Kept exact, as a float would move the edge of a sample. */
function parseDecimal(cursor: Cursor): Ratio {
  const digits = cursor.peek().kind === 'number' && /^(\d*)\.?(\d*)(?:e([+-]?\d{1,2}))?$/i.exec(cursor.peek().text);
  if (!digits) throw cursor.error('a number');
  cursor.next();
  const exponent = Number(digits[3] ?? 0) - digits[2].length;
  return {
    numerator: BigInt(digits[1] + digits[2]) * 10n ** BigInt(Math.max(exponent, 0)),
    denominator: 10n ** BigInt(Math.max(-exponent, 0)),
  };
}

function parseRatio(cursor: Cursor): Ratio {
  const top = parseDecimal(cursor);
  const bottom = cursor.after('/', parseDecimal);
  if (!bottom) return top;
  return { numerator: top.numerator * bottom.denominator, denominator: top.denominator * bottom.numerator };
}

function parseJoin(cursor: Cursor): Join | ArrayJoin | undefined {
  const { position } = cursor;
  const arrayJoin = cursor.acceptOne('array join', 'left array join', 'inner array join');
  if (arrayJoin) {
    return { kind: 'arrayJoin', left: arrayJoin === 'left array join', arrays: cursor.list(parseAliased), position };
  }
  if (cursor.accept(','))
    return { kind: 'join', type: 'comma', global: false, table: parseTableExpression(cursor), position };

  const isGlobal = cursor.acceptOne('global', 'local') === 'global';
  const natural = cursor.accept('NATURAL');
  let strictness = cursor.acceptOne(...STRICTNESSES);
  const writtenType = cursor.acceptOne(...JOIN_TYPES);
  cursor.accept('OUTER');
  strictness ??= cursor.acceptOne(...STRICTNESSES);
  cursor.accept('OUTER');
  if (cursor.position === position && !cursor.at('JOIN')) return undefined;
  cursor.expect('JOIN');
  const type = writtenType ?? (strictness === 'semi' || strictness === 'anti' ? 'left' : 'inner');
  const join: Join = {
    kind: 'join',
    type,
    strictness,
    global: isGlobal,
    table: parseTableExpression(cursor),
    position,
  };
  if (type === 'cross' || type === 'paste') return join;
  if (natural) return { ...join, natural };
  if (cursor.expectOne('on', 'using') === 'on') return { ...join, on: parseAliased(cursor) };
  return {
    ...join,
    using: cursor.at('(') ? cursor.inParentheses(() => cursor.list(parseAliased)) : cursor.list(parseAliased),
  };
}
