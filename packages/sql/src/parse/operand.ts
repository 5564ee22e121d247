// Literals, names, brackets and lambdas, and the suffixes `[i]`, `.name` and `::Type`.

import { withProperties } from '@mt/bytes';
import { backquote } from '../format/quote.js';
import { call, literal, operator } from '../tree/build.js';
import type { Expression, Lambda, Literal } from '../tree/expression.js';
import { parseCall } from './call.js';
import type { Cursor } from './cursor.js';
import { parseDataType } from './data-type.js';
import { parseAliased, parseExpression, startsNumber } from './expression.js';
import { numberLiteral } from './literals.js';
import { atMatcher, parseMatcher } from './matcher.js';
import { parseKeywordForm } from './special-forms.js';
import { atSubquery, parseSubquery } from './subquery.js';

const KEYWORD_VALUES = new Map([
  ['NULL', null],
  ['TRUE', true],
  ['FALSE', false],
]);

export function parseOperand(cursor: Cursor): Expression {
  const { position } = cursor;
  let operand = parsePrimary(cursor);
  if (cursor.at('::') && isCastFromText(operand)) {
    // `0.1::Decimal(9, 2)` converts the digits as written, which a float could not hold.
    operand = literal(cursor.text.slice(position, cursor.consumed));
  }
  for (let whole = parseSuffix(cursor, operand); whole; whole = parseSuffix(cursor, operand)) {
    cursor.deepen();
    operand = whole;
  }
  return operand.position === position ? operand : withProperties(operand, { position });
}

function isCastFromText(expression: Expression, isItem = false): boolean {
  if (expression.parenthesized || expression.alias !== undefined) return false;
  if (expression.kind === 'literal') {
    const { value, text } = expression;
    return typeof value === 'bigint' || text !== undefined || (isItem && value instanceof Uint8Array);
  }
  if (expression.kind !== 'call' || !expression.isOperator) return false;
  const isCollection = expression.name === 'array' || (expression.name === 'tuple' && expression.args.length > 0);
  return isCollection && expression.args.every((item) => isCastFromText(item, true));
}

function parseSuffix(cursor: Cursor, operand: Expression): Expression | undefined {
  if (cursor.accept('::')) return call('CAST', operand, literal(parseDataType(cursor)));
  if (cursor.accept('[')) {
    const index = parseAliased(cursor);
    cursor.expect(']');
    return operator('arrayElement', operand, index);
  }
  if (!cursor.accept('.')) return undefined;

  const element = cursor.atName() ? literal(cursor.name()) : parseNumber(cursor);
  return operator('tupleElement', operand, element);
}

export function parseNumber(cursor: Cursor): Literal {
  const { position } = cursor;
  const negative = cursor.accept('-');
  if (!startsNumber(cursor, 0)) throw cursor.error('a number');
  return numberLiteral(cursor.next().text, negative, position);
}

/** A vector has hundreds of bare numbers, after each of which no operator need be looked for. */
function parseItem(cursor: Cursor): Expression {
  const signCount = Number(cursor.at('-'));
  const isBare = cursor.peek(signCount).kind === 'number' && cursor.peek(signCount + 1).key === ',';
  return isBare ? parseNumber(cursor) : parseAliased(cursor);
}

function parsePrimary(cursor: Cursor): Expression {
  const { kind, key, start: position } = cursor.peek();
  if (kind === 'string') return { kind: 'literal', value: cursor.stringBytes(), position };
  if (key === '-' || startsNumber(cursor, 0)) return parseNumber(cursor);
  const value = KEYWORD_VALUES.get(key);
  if (value !== undefined && cursor.accept(key)) return { kind: 'literal', value, position };
  if (atLambda(cursor)) return parseLambda(cursor);
  if (key === '(') return parseParenthesized(cursor);
  if (cursor.accept('['))
    return { kind: 'call', name: 'array', args: cursor.listUntil(']', parseItem), isOperator: true };
  if (atMatcher(cursor)) return parseMatcher(cursor, []);
  if (cursor.atName()) return parseKeywordForm(cursor) ?? parseNamed(cursor);
  if (key === '{') return parseBraced(cursor);
  throw cursor.error('an expression');
}

/** `.:Type`, `.^name` or `.@name`, as a mark and a quoted name. `[]` is short for ``.:`Array(JSON)` ``. */
function parseJsonStep(cursor: Cursor): string | undefined {
  const mark = [':', '^', '@'].find((each) => cursor.accept(`. ${each}`));
  if (mark) return mark + backquote(cursor.name());
  let type = 'JSON';
  while (cursor.accept('[ ]')) type = `Array(${type})`;
  return type === 'JSON' ? undefined : `:${backquote(type)}`;
}

function parseNamed(cursor: Cursor): Expression {
  // Without this, `SELECT a + FROM t` would be a sum whose alias is `t`.
  if (cursor.at('SELECT') || (cursor.at('FROM') && cursor.atName(1) && !['AS', 'FROM'].includes(cursor.peek(1).key))) {
    throw cursor.error('an expression');
  }
  if (cursor.peek(1).key === '(') return parseCall(cursor);
  const parts = [cursor.name()];
  for (;;) {
    const step = parseJsonStep(cursor);
    if (step) parts.push(step);
    else if (cursor.at('.') && (cursor.atName(1) || cursor.peek(1).key === '*')) {
      cursor.next();
      if (atMatcher(cursor)) return parseMatcher(cursor, parts);
      parts.push(cursor.name());
    } else break;
  }
  return { kind: 'identifier', parts };
}

function parseParenthesized(cursor: Cursor): Expression {
  if (atSubquery(cursor)) return { kind: 'subquery', query: parseSubquery(cursor) };
  cursor.expect('(');
  if (cursor.accept(')')) return operator('tuple');
  const first = parseAliased(cursor);
  if (cursor.accept(')')) return { ...first, parenthesized: true };
  if (!cursor.accept(',')) throw cursor.error('a comma or )');
  return { kind: 'call', name: 'tuple', args: [first, ...cursor.listUntil(')', parseAliased)], isOperator: true };
}

/** `{name:Type}`, or a map such as `{'a': 1}`. */
function parseBraced(cursor: Cursor): Expression {
  cursor.expect('{');
  if (!cursor.atName()) return { kind: 'call', name: 'map', args: cursor.listUntil('}', parseMapEntry).flat() };
  const name = cursor.name();
  cursor.expect(':');
  const type = parseDataType(cursor);
  cursor.expect('}');
  return { kind: 'parameter', name, type };
}

function parseMapEntry(cursor: Cursor): Expression[] {
  const key = parseExpression(cursor);
  cursor.expect(':');
  return [key, parseExpression(cursor)];
}

export function atLambda(cursor: Cursor): boolean {
  if (!cursor.at('(')) return cursor.atName() && cursor.peek(1).key === '->';
  let ahead = 1;
  while (cursor.atName(ahead)) ahead += cursor.peek(ahead + 1).key === ',' ? 2 : 1;
  return cursor.peek(ahead).key === ')' && cursor.peek(ahead + 1).key === '->';
}

export function parseLambda(cursor: Cursor): Lambda {
  const parameters = cursor.accept('(') ? cursor.listUntil(')', () => cursor.name()) : [cursor.name()];
  cursor.expect('->');
  return { kind: 'lambda', parameters, body: parseExpression(cursor) };
}
