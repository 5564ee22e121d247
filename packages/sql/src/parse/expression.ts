// Operators, by precedence climbing, and aliases. Operands are in operand.ts.

import { withProperties } from '@mt/bytes';
import { BINARY_OPERATORS, type BinaryOperator, PRECEDENCE } from '../operators.js';
import { call, literal, operator } from '../tree/build.js';
import type { Expression } from '../tree/expression.js';
import type { Cursor } from './cursor.js';
import { parseOperand } from './operand.js';
import { parseQuantifiedComparison } from './quantified.js';

/** Words that follow an expression or a table, and so can be its alias only after AS. */
const CLAUSE_WORDS = new Set(
  `ALL AND ANTI ANY ARRAY AS ASC ASCENDING ASOF BETWEEN COLLATE COMMENT CROSS DESC DESCENDING ELSE END EXCEPT FETCH FINAL FOR
  FORMAT FROM FULL GLOBAL GROUP GROUPS HAVING ILIKE INNER INTERPOLATE INTERSECT INTO JOIN LEFT LIKE LIMIT LOCAL NATURAL NOT
  NULLS OFFSET ON ONLY OR ORDER PASTE PREWHERE QUALIFY RANGE RIGHT ROWS SAMPLE SELECT SEMI SETTINGS THEN UNION USING WHEN
  WHERE WINDOW WITH`.split(/\s+/),
);

/** `a AND b AND c` is one call of three arguments. */
const CHAINED = new Set(['and', 'or', 'concat']);

/** BETWEEN holds its operand twice, so nesting doubles the tree each time. Counting it as deep bounds that. */
const BETWEEN_LEVELS = 32;

const OPERATORS_BY_FIRST_WORD = new Map<string, BinaryOperator[]>();
for (const entry of BINARY_OPERATORS) {
  const [first] = entry.spelling.split(' ');
  OPERATORS_BY_FIRST_WORD.set(first, [...(OPERATORS_BY_FIRST_WORD.get(first) ?? []), entry]);
}

function parseAlias(cursor: Cursor): string | undefined {
  if (cursor.accept('AS')) return cursor.name('an alias');
  return cursor.atName() && !CLAUSE_WORDS.has(cursor.peek().key) ? cursor.name() : undefined;
}

/** A table has no order, so the long words for one may be its alias. */
export function parseTableAlias(cursor: Cursor): string | undefined {
  return cursor.at('ASCENDING') || cursor.at('DESCENDING') ? cursor.name() : parseAlias(cursor);
}

export function withAlias(cursor: Cursor, expression: Expression): Expression {
  const alias = parseAlias(cursor);
  return alias === undefined ? expression : withProperties(expression, { alias });
}

/** An expression and its alias, if one follows. */
export function parseAliased(cursor: Cursor): Expression {
  return withAlias(cursor, parseExpression(cursor));
}

export function parseExpression(cursor: Cursor): Expression {
  return parseAbove(cursor, PRECEDENCE.any);
}

/** An expression whose operators all bind more tightly than `floor`. */
export function parseAbove(cursor: Cursor, floor: number): Expression {
  return cursor.nested(() => {
    const { position } = cursor;
    let left = parsePrefixed(cursor);
    for (let whole = parseInfix(cursor, left, floor); whole; whole = parseInfix(cursor, left, floor)) {
      cursor.deepen();
      left = withProperties(whole, { position });
    }
    return left;
  });
}

function parsePrefixed(cursor: Cursor): Expression {
  const { position } = cursor;
  if (cursor.accept('NOT')) return { ...operator('not', parseAbove(cursor, PRECEDENCE.not)), position };
  if (cursor.at('-') && !startsNumber(cursor, 1)) {
    cursor.next();
    return { ...operator('negate', parseAbove(cursor, PRECEDENCE.negate)), position };
  }
  if (cursor.accept('+')) return parseAbove(cursor, PRECEDENCE.negate);
  return parseOperand(cursor);
}

export function startsNumber(cursor: Cursor, ahead: number): boolean {
  const { kind, key } = cursor.peek(ahead);
  return kind === 'number' || key === 'INF' || key === 'INFINITY' || key === 'NAN';
}

function parseInfix(cursor: Cursor, left: Expression, floor: number): Expression | undefined {
  if (cursor.at('IN PARTITION') && cursor.peek(2).kind !== 'end') return undefined;
  const binary = OPERATORS_BY_FIRST_WORD.get(cursor.peek().key)?.find(({ spelling }) => cursor.at(spelling));
  if (binary) return binary.precedence > floor ? parseBinary(cursor, left, binary) : undefined;
  if (PRECEDENCE.between > floor) {
    if (cursor.accept('BETWEEN')) return parseBetween(cursor, left, false);
    if (cursor.accept('NOT BETWEEN')) return parseBetween(cursor, left, true);
  }
  if (PRECEDENCE.product > floor && cursor.accept('AT TIME ZONE'))
    return call('toTimeZone', left, parseAbove(cursor, PRECEDENCE.product));
  if (PRECEDENCE.isNull > floor && cursor.accept('IS')) return parseIs(cursor, left);
  if (PRECEDENCE.ternary > floor && cursor.accept('?')) {
    const whenTrue = parseExpression(cursor);
    cursor.expect(':');
    return call('if', left, whenTrue, parseExpression(cursor));
  }
  return undefined;
}

function parseBinary(cursor: Cursor, left: Expression, binary: BinaryOperator): Expression {
  const { spelling, functionName, precedence } = binary;
  cursor.expect(spelling);
  const quantified = precedence === PRECEDENCE.comparison && parseQuantifiedComparison(cursor, functionName, left);
  if (quantified) return quantified;
  const args = [left, parseAbove(cursor, precedence)];
  if (spelling.endsWith('LIKE') && cursor.peek(1).kind === 'string' && cursor.accept('ESCAPE'))
    return call(functionName, ...args, literal(cursor.string()));
  while (CHAINED.has(functionName) && cursor.accept(spelling)) args.push(parseAbove(cursor, precedence));
  return { kind: 'call', name: functionName, args, isOperator: true };
}

function parseBetween(cursor: Cursor, subject: Expression, negated: boolean): Expression {
  cursor.deepen(BETWEEN_LEVELS);
  const low = parseAbove(cursor, PRECEDENCE.between);
  cursor.expect('AND');
  const high = parseAbove(cursor, PRECEDENCE.between);
  return negated
    ? operator('or', operator('less', subject, low), operator('greater', subject, high))
    : operator('and', operator('greaterOrEquals', subject, low), operator('lessOrEquals', subject, high));
}

function parseIs(cursor: Cursor, subject: Expression): Expression {
  const negated = cursor.accept('NOT');
  const what = cursor.expectOne('null', 'unknown', 'true', 'false');
  if (what === 'null' || what === 'unknown') return operator(negated ? 'isNotNull' : 'isNull', subject);
  return operator(negated ? 'isDistinctFrom' : 'isNotDistinctFrom', subject, literal(what === 'true'));
}
