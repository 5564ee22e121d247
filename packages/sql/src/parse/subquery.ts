// Queries inside expressions and other queries.

import type { Query } from '../tree/query.js';
import type { Cursor } from './cursor.js';

const AFTER_INNER_QUERY = [')', 'UNION', 'EXCEPT', 'INTERSECT'];

export function atQuery(cursor: Cursor, ahead = 0): boolean {
  const { key } = cursor.peek(ahead);
  if (key === 'SELECT') return true;
  return (key === 'WITH' || key === 'FROM') && ![',', ')'].includes(cursor.peek(ahead + 1).key);
}

/** Tells `((SELECT 1) UNION …)`, which is a query, from `((SELECT 1) + 1)`. */
export function atSubquery(cursor: Cursor, from = 0): boolean {
  let ahead = from;
  while (cursor.peek(ahead).key === '(') ahead++;
  let open = ahead - from;
  if (open === 0 || !atQuery(cursor, ahead)) return false;
  for (let depth = open; open > 1; ahead++) {
    const { kind, key } = cursor.peek(ahead);
    if (kind === 'end') break;
    if (key === '(') depth++;
    if (key !== ')' || --depth >= open) continue;
    open = depth;
    if (!AFTER_INNER_QUERY.includes(cursor.peek(ahead + 1).key)) return false;
  }
  return true;
}

export function parseSubquery(cursor: Cursor): Query {
  return cursor.inParentheses(cursor.queryRule);
}
