import { encodeKeepingBytes } from '@mt/bytes';
import type { Expression, Literal } from '../tree/expression.js';
import type { ParseOptions } from './cursor.js';
import { parseAliased } from './expression.js';
import { skipBlank } from './lexer.js';
import { syntaxError } from './location.js';
import { cursorAt } from './query.js';

/** An integer, a plain float, a string without escapes or NULL, and then the comma or parenthesis that ends it. */
const PLAIN_VALUE = /\s*(?:(-?\d{1,18})|(-?\d+\.\d+)|'([^'\\]*)'|NULL)\s*([,)])/y;

function plainLiteral([, integer, float, string]: RegExpExecArray, position: number): Literal {
  if (integer !== undefined) return { kind: 'literal', value: BigInt(integer), position };
  if (float !== undefined) return { kind: 'literal', value: Number(float), text: float, position };
  return { kind: 'literal', value: string === undefined ? null : encodeKeepingBytes(string), position };
}

/** Adds a row's values to `row`, and gives the index after it. Most values are plain, and skip the grammar. */
function readRow(text: string, start: number, row: Expression[], options: ParseOptions): number {
  for (let at = start; ; ) {
    PLAIN_VALUE.lastIndex = at;
    const plain = PLAIN_VALUE.exec(text);
    if (plain) {
      row.push(plainLiteral(plain, at));
      at = PLAIN_VALUE.lastIndex;
      if (plain[4] === ')') return at;
      continue;
    }
    const cursor = cursorAt(text, at, options);
    if (cursor.accept(')')) return cursor.consumed;
    row.push(parseAliased(cursor));
    if (cursor.expectOne(',', ')') === ')') return cursor.consumed;
    at = cursor.consumed;
  }
}

/** The rows of `(1, 'a'), (2, now())`, one at a time. The keyword DEFAULT comes as an identifier. */
export function* parseValues(text: string, options: ParseOptions = {}): Generator<Expression[]> {
  let at = skipBlank(text, 0);
  while (text[at] === '(') {
    const row: Expression[] = [];
    at = skipBlank(text, readRow(text, at + 1, row, options));
    if (text[at] === ',') at = skipBlank(text, at + 1);
    yield row;
  }
  while (text[at] === ';') at = skipBlank(text, at + 1);
  if (at < text.length) throw syntaxError(text, at, 'a row of values in parentheses');
}
