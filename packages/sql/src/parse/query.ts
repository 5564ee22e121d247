// Set operations, and queries in parentheses.

import type { Query, SetOperation } from '../tree/query.js';
import type { Cursor } from './cursor.js';
import { parseSelect } from './select.js';

/** A query takes the stack of about this many operators. */
const QUERY_LEVELS = 4;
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
  return cursor.inParentheses(parseQuery);
}

/** INTERSECT binds more tightly than UNION and EXCEPT. */
export function parseQuery(cursor: Cursor): Query {
  const parseTerm = (): Query => (cursor.at('(') ? parseSubquery(cursor) : parseSelect(cursor));
  const parseIntersection = (): Query => parseChain(cursor, ['intersect'], parseTerm);
  return cursor.nested(() => parseChain(cursor, ['union', 'except'], parseIntersection), QUERY_LEVELS);
}

function parseChain(cursor: Cursor, operators: SetOperation['operator'][], parseTerm: () => Query): Query {
  const { position } = cursor;
  let result = parseTerm();
  let open: (SetOperation & { queries: Query[] }) | undefined;
  for (let operator = cursor.acceptOne(...operators); operator; operator = cursor.acceptOne(...operators)) {
    const mode = cursor.acceptOne('all', 'distinct');
    if (open?.operator !== operator || open.mode !== mode) {
      cursor.deepen(QUERY_LEVELS);
      open = { kind: 'setOperation', operator, mode, queries: [result], position };
      result = open;
    }
    open.queries.push(parseTerm());
  }
  return result;
}
