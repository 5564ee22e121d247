import { literal } from '../tree/build.js';
import type { Expression } from '../tree/expression.js';
import type { GroupBy, NamedWindow, Select, WithItem } from '../tree/query.js';
import type { Cursor } from './cursor.js';
import { parseAliased } from './expression.js';
import { parseColumnNames, parseFrom } from './from.js';
import { parseNumber } from './operand.js';
import { parseInterpolations, parseLimits, parseOrderItems } from './order-and-limit.js';
import { parseSettings } from './settings.js';
import { atSubquery, parseSubquery } from './subquery.js';
import { parseWindow } from './window.js';

export function parseSelect(cursor: Cursor): Select {
  const { position } = cursor;
  const hasWith = cursor.accept('WITH');
  const recursive = hasWith && cursor.accept('RECURSIVE');
  const withItems = hasWith ? parseListBefore(cursor, 'SELECT', parseWithItem) : [];
  const leadingFrom = cursor.after('FROM', parseFrom);
  cursor.expect('SELECT');
  const distinctOn = cursor.after('DISTINCT ON', () => cursor.inParentheses(() => cursor.list(parseAliased)));
  const distinct = !distinctOn && cursor.acceptOne('all', 'distinct') === 'distinct';
  const top = parseTop(cursor);
  const select: Select = {
    kind: 'select',
    position,
    with: withItems,
    recursive,
    distinct,
    columns: parseListBefore(cursor, 'FROM', parseAliased),
    ...(leadingFrom ?? cursor.after('FROM', parseFrom) ?? { joins: [] }),
    prewhere: cursor.after('PREWHERE', parseAliased),
    where: cursor.after('WHERE', parseAliased),
    ...parseGrouping(cursor),
    having: cursor.after('HAVING', parseAliased),
    windows: cursor.after('WINDOW', () => cursor.list(parseNamedWindow)) ?? [],
    qualify: cursor.after('QUALIFY', parseAliased),
    orderBy: cursor.after('ORDER BY', parseOrderItems) ?? [],
    interpolate: cursor.after('INTERPOLATE', parseInterpolations),
    ...parseLimits(cursor),
    settings: cursor.after('SETTINGS', parseSettings) ?? [],
  };
  if (top && select.limit) throw cursor.error('either TOP or LIMIT');
  if (distinctOn && select.limitBy) throw cursor.error('either DISTINCT ON or LIMIT BY');
  return { ...select, ...top, ...(distinctOn && { limitBy: { limit: literal(1n), keys: distinctOn } }) };
}

/** A list in which a comma may come before the next clause. */
function parseListBefore<Item>(cursor: Cursor, clause: string, rule: (cursor: Cursor) => Item): Item[] {
  const items = [rule(cursor)];
  const atClause = (): boolean => cursor.at(clause) && ![',', 'AS', clause].includes(cursor.peek(1).key);
  while (cursor.accept(',') && !atClause() && cursor.peek().kind !== 'end') items.push(rule(cursor));
  return items;
}

function parseTop(cursor: Cursor): Pick<Select, 'limit' | 'withTies'> | undefined {
  if (!cursor.at('TOP') || cursor.peek(cursor.at('TOP (') ? 2 : 1).kind !== 'number') return undefined;
  cursor.next();
  const limit = cursor.at('(') ? cursor.inParentheses(parseNumber) : parseNumber(cursor);
  return { limit, withTies: cursor.accept('WITH TIES') };
}

function atCommonTable(cursor: Cursor): boolean {
  if (!cursor.atName()) return false;
  let ahead = 1;
  if (cursor.peek(ahead).key === '(') {
    do ahead += 2;
    while (cursor.atName(ahead - 1) && cursor.peek(ahead).key === ',');
    ahead++;
  }
  if (cursor.peek(ahead).key !== 'AS') return false;
  return atSubquery(cursor, cursor.peek(ahead + 1).key === 'MATERIALIZED' ? ahead + 2 : ahead + 1);
}

export function parseWithItem(cursor: Cursor): WithItem {
  if (!atCommonTable(cursor)) return parseAliased(cursor);
  const { position } = cursor;
  const name = cursor.name();
  const columnNames = parseColumnNames(cursor);
  cursor.expect('AS');
  if (cursor.at('MATERIALIZED')) throw cursor.unsupported('WITH … AS MATERIALIZED');
  return { kind: 'commonTable', name, columnNames, query: parseSubquery(cursor), position };
}

function parseNamedWindow(cursor: Cursor): NamedWindow {
  const name = cursor.name('a window name');
  cursor.expect('AS');
  return { name, window: parseWindow(cursor) };
}

function parseGrouping(cursor: Cursor): Pick<Select, 'groupBy' | 'withTotals'> {
  let groupBy = cursor.after('GROUP BY', parseGroupBy);
  let withTotals = cursor.accept('WITH TOTALS');
  if (groupBy?.kind === 'sets' && (cursor.at('WITH ROLLUP') || cursor.at('WITH CUBE')))
    throw cursor.unsupported('GROUPING SETS with ROLLUP or CUBE');
  const keys = groupBy ?? { kind: 'keys', keys: [] };
  if (keys.kind !== 'sets' && !keys.modifier) {
    if (cursor.accept('WITH ROLLUP')) groupBy = { ...keys, modifier: 'rollup' };
    else if (cursor.accept('WITH CUBE')) groupBy = { ...keys, modifier: 'cube' };
  }
  withTotals ||= cursor.accept('WITH TOTALS');
  return { groupBy, withTotals };
}

function parseGroupBy(cursor: Cursor): GroupBy {
  if (cursor.accept('GROUPING SETS (')) return { kind: 'sets', sets: cursor.listUntil(')', parseGroupingSet) };
  if (cursor.accept('ROLLUP (')) return { kind: 'keys', keys: cursor.listUntil(')', parseAliased), modifier: 'rollup' };
  if (cursor.accept('CUBE (')) return { kind: 'keys', keys: cursor.listUntil(')', parseAliased), modifier: 'cube' };
  return cursor.accept('ALL') ? { kind: 'all' } : { kind: 'keys', keys: cursor.list(parseAliased) };
}

function parseGroupingSet(cursor: Cursor): readonly Expression[] {
  const set = parseAliased(cursor);
  if (set.kind === 'call' && set.name === 'tuple' && set.isOperator && !set.parenthesized) return set.args;
  return [{ ...set, parenthesized: undefined }];
}
