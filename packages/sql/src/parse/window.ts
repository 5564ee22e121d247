import { PRECEDENCE } from '../operators.js';
import type { FrameBound, Window, WindowFrame } from '../tree/expression.js';
import type { Cursor } from './cursor.js';
import { parseAbove, parseAliased } from './expression.js';
import { parseOrderItems } from './order-and-limit.js';

const CLAUSES = ['PARTITION BY', 'ORDER BY', 'ROWS', 'RANGE', 'GROUPS'];

export function parseWindow(cursor: Cursor): Window {
  cursor.expect('(');
  const base = cursor.atName() && !CLAUSES.some((clause) => cursor.at(clause)) ? cursor.name() : undefined;
  const partitionBy = cursor.after('PARTITION BY', () => cursor.list(parseAliased)) ?? [];
  const orderBy = cursor.after('ORDER BY', parseOrderItems) ?? [];
  const frame = parseFrame(cursor);
  cursor.expect(')');
  return { base, partitionBy, orderBy, frame };
}

function parseFrame(cursor: Cursor): WindowFrame | undefined {
  const unit = cursor.acceptOne('rows', 'range', 'groups');
  if (!unit) return undefined;
  if (!cursor.accept('BETWEEN')) return { unit, start: parseBound(cursor), end: { side: 'current' } };
  const start = parseBound(cursor);
  cursor.expect('AND');
  return { unit, start, end: parseBound(cursor) };
}

function parseBound(cursor: Cursor): FrameBound {
  if (cursor.accept('CURRENT ROW')) return { side: 'current' };
  const offset = cursor.accept('UNBOUNDED') ? undefined : parseAbove(cursor, PRECEDENCE.and);
  return { side: cursor.expectOne('preceding', 'following'), offset };
}
