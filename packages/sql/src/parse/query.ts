// Whole queries, with their set operations.

import type { Query, SetOperation } from '../tree/query.js';
import { Cursor, type ParseOptions } from './cursor.js';
import { parseSelect } from './select.js';
import { parseSubquery } from './subquery.js';

/** A query takes the stack of about this many operators. */
const QUERY_LEVELS = 4;

export function cursorAt(text: string, start: number, options?: ParseOptions): Cursor {
  return new Cursor(text, parseQuery, options, start);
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
