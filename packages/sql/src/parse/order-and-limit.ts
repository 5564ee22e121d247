import type { Expression, Fill, OrderItem } from '../tree/expression.js';
import type { Interpolation, Select } from '../tree/query.js';
import type { Cursor } from './cursor.js';
import { parseAliased, parseExpression } from './expression.js';

export type Limits = Pick<Select, 'limitBy' | 'limit' | 'offset' | 'withTies'>;

export function acceptDescending(cursor: Cursor): boolean {
  return cursor.acceptOne('asc', 'ascending', 'desc', 'descending')?.startsWith('desc') ?? false;
}

export function parseOrderItems(cursor: Cursor): OrderItem[] {
  return cursor.list(() => ({
    expression: parseAliased(cursor),
    descending: acceptDescending(cursor),
    nulls: cursor.after('NULLS', () => cursor.expectOne('first', 'last')),
    collation: cursor.after('COLLATE', () => cursor.string()),
    fill: cursor.after('WITH FILL', parseFill),
  }));
}

function parseFill(cursor: Cursor): Fill {
  return {
    from: cursor.after('FROM', parseExpression),
    to: cursor.after('TO', parseExpression),
    step: cursor.after('STEP', parseExpression),
    staleness: cursor.after('STALENESS', parseExpression),
  };
}

export function parseInterpolations(cursor: Cursor): Interpolation[] {
  if (!cursor.accept('(')) return [];
  return cursor.listUntil(')', () => ({
    column: cursor.dottedName(),
    expression: cursor.after('AS', parseExpression),
  }));
}

/** `n`, `offset, n` or `n OFFSET offset`. */
function parseRange(cursor: Cursor): { limit: Expression; offset?: Expression } {
  const first = parseExpression(cursor);
  if (cursor.accept(',')) return { offset: first, limit: parseExpression(cursor) };
  return { limit: first, offset: cursor.after('OFFSET', parseExpression) };
}

/** Standard SQL's `OFFSET n ROWS FETCH FIRST m ROWS ONLY`. */
function parseOffsetAndFetch(cursor: Cursor): Limits {
  const offset = cursor.after('OFFSET', parseExpression);
  if (offset) cursor.acceptOne('row', 'rows');
  if (!cursor.acceptOne('fetch first', 'fetch next')) return { offset, withTies: false };
  const limit = parseExpression(cursor);
  cursor.expectOne('row', 'rows');
  return { limit, offset, withTies: cursor.expectOne('only', 'with ties') === 'with ties' };
}

export function parseLimits(cursor: Cursor): Limits {
  let range = cursor.after('LIMIT', parseRange);
  const limitBy = range && cursor.accept('BY') ? { ...range, keys: cursor.list(parseAliased) } : undefined;
  if (limitBy) range = cursor.after('LIMIT', parseRange);
  return { limitBy, ...(range ? { ...range, withTies: cursor.accept('WITH TIES') } : parseOffsetAndFetch(cursor)) };
}
