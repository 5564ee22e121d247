import type { FrameBound, OrderItem, Window } from '../tree/expression.js';
import { writeClause, writeClosed, writeExpression, writeExpressions } from './expression.js';
import { type Layout, words } from './layout.js';
import { quoteName, quoteString } from './quote.js';

export function writeOrderItem({ expression, descending, nulls, collation, fill }: OrderItem, layout: Layout): string {
  return words(
    writeExpression(expression, layout).replace(/^`(all)`$/i, '$1'),
    descending ? 'DESC' : 'ASC',
    nulls && `NULLS ${nulls.toUpperCase()}`,
    collation !== undefined && `COLLATE ${quoteString(collation)}`,
    fill && 'WITH FILL',
    writeClause('FROM', fill?.from, layout),
    writeClause('TO', fill?.to, layout),
    writeClause('STEP', fill?.step, layout),
    writeClause('STALENESS', fill?.staleness, layout),
  );
}

function writeBound({ side, offset }: FrameBound, layout: Layout): string {
  if (side === 'current') return 'CURRENT ROW';
  return `${offset ? writeClosed(offset, layout) : 'UNBOUNDED'} ${side.toUpperCase()}`;
}

export function writeWindow({ base, partitionBy, orderBy, frame }: Window, layout: Layout): string {
  const text = words(
    base && quoteName(base),
    partitionBy.length > 0 && `PARTITION BY ${writeExpressions(partitionBy, layout)}`,
    orderBy.length > 0 && `ORDER BY ${orderBy.map((item) => writeOrderItem(item, layout)).join(', ')}`,
    frame &&
      `${frame.unit.toUpperCase()} BETWEEN ${writeBound(frame.start, layout)} AND ${writeBound(frame.end, layout)}`,
  );
  return `(${text})`;
}
