import type { Identifier, Matcher, Transformer } from '../tree/expression.js';
import { parseNameWithArguments } from './call.js';
import type { Cursor } from './cursor.js';
import { parseExpression } from './expression.js';
import { atLambda, parseLambda } from './operand.js';
import { atQuery, atSubquery } from './subquery.js';

export function atMatcher(cursor: Cursor): boolean {
  return cursor.at('*') || cursor.at('COLUMNS (');
}

export function parseMatcher(cursor: Cursor, qualifier: readonly string[]): Matcher {
  const selection = cursor.next().key === '*' ? {} : cursor.inParentheses(parseSelection);
  const transformers: Transformer[] = [];
  for (let next = parseTransformer(cursor); next; next = parseTransformer(cursor)) transformers.push(next);
  return { kind: 'matcher', qualifier, ...selection, transformers };
}

function parseSelection(cursor: Cursor): Pick<Matcher, 'pattern' | 'columns'> {
  return cursor.peek().kind === 'string' ? { pattern: cursor.string() } : { columns: cursor.list(parseIdentifier) };
}

function parseIdentifier(cursor: Cursor): Identifier {
  const { position } = cursor;
  const parts = [cursor.name('a column name')];
  while (cursor.accept('.')) parts.push(cursor.name());
  return { kind: 'identifier', parts, position };
}

/** Several items need parentheses, and one may go without. */
function parseItems<Item>(cursor: Cursor, rule: () => Item): Item[] {
  return cursor.at('(') ? cursor.inParentheses(() => cursor.list(rule)) : [rule()];
}

function parseTransformer(cursor: Cursor): Transformer | undefined {
  if (cursor.accept('APPLY')) {
    return cursor.at('(') && !atLambda(cursor) ? cursor.inParentheses(parseApplied) : parseApplied(cursor);
  }
  if (cursor.accept('REPLACE')) {
    const strict = cursor.accept('STRICT');
    const replacements = parseItems(cursor, () => {
      const expression = parseExpression(cursor);
      cursor.expect('AS');
      return { ...expression, alias: cursor.name('a column name') };
    });
    return { kind: 'replace', strict, replacements };
  }
  if (!cursor.at('EXCEPT') || atSetOperation(cursor)) return undefined;
  cursor.next();
  const strict = cursor.accept('STRICT');
  if (cursor.peek(cursor.at('(') ? 1 : 0).kind !== 'string') {
    return { kind: 'except', strict, names: parseItems(cursor, () => cursor.dottedName()) };
  }
  const pattern = cursor.at('(') ? cursor.inParentheses(() => cursor.string()) : cursor.string();
  return { kind: 'except', strict, names: [], pattern };
}

function atSetOperation(cursor: Cursor): boolean {
  return atQuery(cursor, 1) || atSubquery(cursor, 1) || cursor.at('EXCEPT ALL') || cursor.at('EXCEPT DISTINCT');
}

function parseApplied(cursor: Cursor): Transformer {
  if (atLambda(cursor)) return { kind: 'apply', function: parseLambda(cursor) };
  const { name, args } = parseNameWithArguments(cursor);
  return { kind: 'apply', function: { kind: 'call', name, args: [], ...(args.length > 0 && { parameters: args }) } };
}
