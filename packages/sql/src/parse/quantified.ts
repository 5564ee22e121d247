import { ASTERISK, call, EMPTY_SELECT, operator } from '../tree/build.js';
import type { Expression, Subquery } from '../tree/expression.js';
import type { Query } from '../tree/query.js';
import type { Cursor } from './cursor.js';
import { atSubquery, parseSubquery } from './subquery.js';

const ORDERINGS = ['less', 'lessOrEquals', 'greater', 'greaterOrEquals'];

function aggregated(functionName: string, query: Query): Subquery {
  const from = { source: { kind: 'subquery', query }, final: false } as const;
  return { kind: 'subquery', query: { ...EMPTY_SELECT, columns: [call(functionName, ASTERISK)], from } };
}

/** Rewrites `x > ALL (SELECT …)` and its kin as ClickHouse does: to IN, or to a comparison with an extreme. */
export function parseQuantifiedComparison(
  cursor: Cursor,
  comparison: string,
  left: Expression,
): Expression | undefined {
  const isOrdering = ORDERINGS.includes(comparison);
  if (!isOrdering && comparison !== 'equals' && comparison !== 'notEquals') return undefined;
  if (!['ANY', 'SOME', 'ALL'].includes(cursor.peek().key) || !atSubquery(cursor, 1)) return undefined;
  const isAll = cursor.next().key === 'ALL';
  const query = parseSubquery(cursor);
  if (isOrdering) {
    return operator(comparison, left, aggregated(comparison.startsWith('greater') === isAll ? 'max' : 'min', query));
  }
  const isEquals = comparison === 'equals';
  const set: Subquery = isEquals === isAll ? aggregated('singleValueOrNull', query) : { kind: 'subquery', query };
  return operator(isEquals ? 'in' : 'notIn', left, set);
}
