// What follows the name in CREATE DICTIONARY.
import type { ColumnDefinition, DictionaryClauses, DictionaryOptions, DictionaryPair } from '../tree/definition.js';
import type { Cursor } from './cursor.js';
import { parseDataType } from './data-type.js';
import { parseExpression } from './expression.js';
import { parseNumber } from './operand.js';
import { parseSettings } from './settings.js';

const FLAGS = ['HIERARCHICAL', 'BIDIRECTIONAL', 'INJECTIVE', 'IS_OBJECT_ID'];

function parseAttribute(cursor: Cursor): ColumnDefinition {
  const { position } = cursor;
  let column: ColumnDefinition = { position, name: cursor.name('a column name'), type: parseDataType(cursor) };
  for (;;) {
    if (cursor.accept('DEFAULT'))
      column = { ...column, default: { kind: 'default', expression: parseExpression(cursor) } };
    else if (cursor.accept('EXPRESSION')) column = { ...column, sourceExpression: parseExpression(cursor) };
    else if (FLAGS.includes(cursor.peek().key)) {
      const given = [...(column.flags ?? []), cursor.next().key];
      column = { ...column, flags: FLAGS.filter((flag) => given.includes(flag)) };
    } else return column;
  }
}

export function parseAttributes(cursor: Cursor): ColumnDefinition[] {
  return cursor.after('(', () => cursor.listUntil(')', parseAttribute)) ?? [];
}

function parsePairs(cursor: Cursor): DictionaryPair[] {
  const pairs: DictionaryPair[] = [];
  cursor.expect('(');
  while (!cursor.accept(')')) {
    const key = cursor.name().toUpperCase();
    pairs.push({ key, value: cursor.at('(') ? cursor.nested(parsePairs) : parseExpression(cursor) });
  }
  return pairs;
}

function parseOptions(cursor: Cursor): DictionaryOptions {
  return cursor.inParentheses(() => ({
    name: cursor.name().toUpperCase(),
    pairs: cursor.at('(') ? parsePairs(cursor) : undefined,
  }));
}

function parseBounds<Bound>(cursor: Cursor, parseBound: () => Bound): { min: Bound; max: Bound } {
  const first = cursor.expectOne('min', 'max');
  const one = parseBound();
  cursor.expect(first === 'min' ? 'MAX' : 'MIN');
  const other = parseBound();
  return first === 'min' ? { min: one, max: other } : { min: other, max: one };
}

function parseLifetime(cursor: Cursor): DictionaryClauses['lifetime'] {
  const seconds = (): number => Number(parseNumber(cursor).value);
  return cursor.atName() ? parseBounds(cursor, seconds) : { min: 0, max: seconds() };
}

function parseClause(cursor: Cursor): Partial<DictionaryClauses> | undefined {
  const parseNames = (): string[] => cursor.list(() => cursor.name('a column name'));
  if (cursor.accept('PRIMARY KEY')) return { keys: cursor.at('(') ? cursor.inParentheses(parseNames) : parseNames() };
  if (cursor.accept('SOURCE')) return { source: parseOptions(cursor) };
  if (cursor.accept('LAYOUT')) return { layout: parseOptions(cursor) };
  if (cursor.accept('LIFETIME')) return { lifetime: cursor.inParentheses(parseLifetime) };
  if (cursor.accept('RANGE')) return { range: cursor.inParentheses(() => parseBounds(cursor, () => cursor.name())) };
  if (!cursor.at('SETTINGS (')) return undefined;
  cursor.next();
  return { settings: cursor.inParentheses(parseSettings) };
}

export function parseDictionaryClauses(cursor: Cursor): DictionaryClauses {
  const clauses: Partial<DictionaryClauses> = {};
  for (let clause = parseClause(cursor); clause; clause = parseClause(cursor)) {
    const repeated = Object.keys(clause).find((key) => key in clauses);
    if (repeated) throw cursor.error(`only one "${repeated}" clause`);
    Object.assign(clauses, clause);
  }
  return { keys: [], ...clauses };
}
