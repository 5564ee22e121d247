// ENGINE and the clauses that follow it.

import { keyExpressions } from '../tree/build.js';
import type { Assignment, SortingKey, Storage, TtlAction, TtlRule } from '../tree/definition.js';
import type { Expression } from '../tree/expression.js';
import { parseNameWithArguments } from './call.js';
import type { Cursor } from './cursor.js';
import { parseExpression } from './expression.js';
import { acceptDescending } from './order-and-limit.js';
import { parseSettings } from './settings.js';
import { parseCallList } from './table-elements.js';

const DIRECTIONS = ['ASC', 'ASCENDING', 'DESC', 'DESCENDING'];
const ALTER_VERBS = /^(?:ADD|DROP|MODIFY|RENAME|CLEAR|COMMENT|MATERIALIZE|REMOVE|RESET|UPDATE|DELETE)$/;

/** `primaryKey` is the one found among the columns. */
export function parseStorage(cursor: Cursor, primaryKey: Expression | undefined): Storage {
  const clauses: Partial<Storage> = primaryKey ? { primaryKey } : {};
  for (let clause = parseClause(cursor); clause; clause = parseClause(cursor)) {
    const repeated = Object.keys(clause).find((key) => key in clauses);
    if (repeated === 'primaryKey') throw cursor.invalid('A table has more than one primary key');
    if (repeated) throw cursor.error(`only one "${repeated}" clause`);
    Object.assign(clauses, clause);
    // A second SETTINGS is for the statement.
    if (clause.settings) break;
  }
  return { ttl: [], settings: [], ...clauses };
}

function parseClause(cursor: Cursor): Partial<Storage> | undefined {
  if (cursor.acceptOne('engine =', 'engine')) return { engine: parseNameWithArguments(cursor) };
  if (cursor.accept('PARTITION BY')) return { partitionBy: parseExpression(cursor) };
  if (cursor.accept('PRIMARY KEY')) return { primaryKey: parseExpression(cursor) };
  if (cursor.accept('ORDER BY')) return { orderBy: parseSortingKey(cursor) };
  if (cursor.accept('SAMPLE BY')) return { sampleBy: parseExpression(cursor) };
  if (cursor.accept('TTL')) return { ttl: parseTtlRules(cursor) };
  if (cursor.accept('SETTINGS')) return { settings: parseSettings(cursor) };
  return undefined;
}

function parseKey(cursor: Cursor): Expression {
  const key = parseExpression(cursor);
  if (keyExpressions(key).some(({ alias }) => alias !== undefined)) throw cursor.error('a key without an alias');
  return key;
}

function atListWithDirections(cursor: Cursor): boolean {
  const opening = cursor.at('TUPLE (') ? 1 : 0;
  if (cursor.peek(opening).key !== '(') return false;
  for (let ahead = opening + 1, depth = 1; depth > 0 && cursor.peek(ahead).kind !== 'end'; ahead++) {
    const { key } = cursor.peek(ahead);
    if (depth === 1 && DIRECTIONS.includes(key) && !['(', ','].includes(cursor.peek(ahead - 1).key)) return true;
    if (key === '(') depth++;
    if (key === ')') depth--;
  }
  return false;
}

export function parseSortingKey(cursor: Cursor): SortingKey {
  const parseItem = () => ({ expression: parseKey(cursor), descending: acceptDescending(cursor) });
  const isList = atListWithDirections(cursor);
  if (isList) cursor.expectOne('tuple (', '(');
  const items = isList ? cursor.listUntil(')', parseItem) : [parseItem()];
  const args = items.map((item) => item.expression);
  const expression: Expression = args.length === 1 ? args[0] : { kind: 'call', name: 'tuple', args, isOperator: true };
  if (!items.some((item) => item.descending)) return { expression };
  if (args.length === 1 && expression.kind === 'call' && expression.name === 'tuple') {
    throw cursor.unsupported('DESC after a whole tuple');
  }
  return { expression, descending: items.map((item) => item.descending) };
}

function parseAssignment(cursor: Cursor): Assignment {
  const { position } = cursor;
  const column = cursor.dottedName();
  cursor.expect('=');
  return { column, expression: parseExpression(cursor), position };
}

/** Stops at a comma that no assignment follows: another TTL rule may come there. */
export function parseAssignments(cursor: Cursor): Assignment[] {
  const assignments = [parseAssignment(cursor)];
  const atAnother = (): boolean => cursor.at(',') && cursor.atName(1) && ['=', '.'].includes(cursor.peek(2).key);
  while (atAnother() && cursor.accept(',')) assignments.push(parseAssignment(cursor));
  return assignments;
}

function parseTtlAction(cursor: Cursor): TtlAction {
  if (cursor.accept('TO')) {
    const to = cursor.expectOne('disk', 'volume');
    return { kind: 'move', to, ifExists: cursor.accept('IF EXISTS'), name: cursor.string() };
  }
  if (cursor.accept('RECOMPRESS CODEC')) return { kind: 'recompress', codecs: parseCallList(cursor) };
  if (cursor.accept('GROUP BY')) {
    return {
      kind: 'groupBy',
      keys: cursor.list(parseExpression),
      assignments: cursor.after('SET', parseAssignments) ?? [],
    };
  }
  cursor.accept('DELETE');
  return { kind: 'delete' };
}

export function parseTtlRules(cursor: Cursor): TtlRule[] {
  const rules: TtlRule[] = [];
  const atAlterCommand = (): boolean => ALTER_VERBS.test(cursor.peek(1).key) && cursor.atName(2);
  do {
    rules.push({
      position: cursor.position,
      expression: parseExpression(cursor),
      action: parseTtlAction(cursor),
      where: cursor.after('WHERE', parseExpression),
    });
  } while (cursor.at(',') && !atAlterCommand() && cursor.accept(','));
  return rules;
}
