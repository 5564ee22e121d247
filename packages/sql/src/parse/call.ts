import type { Call, Expression } from '../tree/expression.js';
import type { Cursor } from './cursor.js';
import { parseAliased, parseExpression } from './expression.js';
import { SPECIAL_CALLS } from './special-calls.js';
import { atQuery } from './subquery.js';
import { parseWindow } from './window.js';

/** `f(x)`, with all that may go with it: parameters, DISTINCT, FILTER, RESPECT NULLS and OVER. */
export function parseCall(cursor: Cursor): Expression {
  const special = SPECIAL_CALLS.get(cursor.peek().key);
  let name = cursor.name();
  cursor.expect('(');
  if (special) return special(cursor, name);

  let isDistinct = acceptDistinct(cursor);
  let args = parseArguments(cursor);
  let parameters: Expression[] | undefined;
  if (cursor.at('(') && !atQuery(cursor, 1)) {
    cursor.next();
    parameters = args;
    isDistinct = acceptDistinct(cursor);
    args = parseArguments(cursor);
  }
  if (isDistinct) name += 'Distinct';
  if (cursor.accept('FILTER ( WHERE')) {
    name += 'If';
    args = [...args.filter(({ kind }) => kind !== 'matcher'), parseExpression(cursor)];
    cursor.expect(')');
  }
  return withWindow(cursor, { kind: 'call', name, args, ...(parameters && { parameters }) });
}

function withWindow(cursor: Cursor, call: Call): Expression {
  const nulls = cursor.accept('RESPECT NULLS') ? 'respect' : cursor.accept('IGNORE NULLS') && 'ignore';
  const over = cursor.after('OVER', () => (cursor.at('(') ? parseWindow(cursor) : cursor.name('a window')));
  return asLambda(call) ?? { ...call, ...(nulls && { nulls }), ...(over && { over }) };
}

/** `lambda(tuple(x), body)` is how a column's name spells `x -> body`. */
function asLambda({ name, args }: Call): Expression | undefined {
  const [head, body] = args;
  if (name !== 'lambda' || args.length !== 2 || head.kind !== 'call' || head.name !== 'tuple') return undefined;
  const parameters = head.args.flatMap((parameter) => (parameter.kind === 'identifier' ? parameter.parts : []));
  return parameters.length === head.args.length ? { kind: 'lambda', parameters, body } : undefined;
}

function acceptDistinct(cursor: Cursor): boolean {
  if (!cursor.at('DISTINCT') && !cursor.at('ALL')) return false;
  // Alone, either word is the name of a column.
  return ![',', ')'].includes(cursor.peek(1).key) && cursor.next().key === 'DISTINCT';
}

/** In `f(x, y -> x + y, …)`, the names before a lambda are its parameters too. */
function withBareParameters(args: Expression[]): Expression[] {
  const count = args.findIndex((argument) => argument.kind !== 'identifier' || argument.parts.length > 1);
  const lambda = args[count];
  if (count < 1 || lambda.kind !== 'lambda' || lambda.parameters.length !== 1) return args;
  const names = args.slice(0, count).flatMap((argument) => (argument.kind === 'identifier' ? argument.parts : []));
  return [{ ...lambda, parameters: [...names, ...lambda.parameters] }, ...args.slice(count + 1)];
}

/** The arguments, and the parenthesis that closes them. */
export function parseArguments(cursor: Cursor): Expression[] {
  if (!atQuery(cursor)) return withBareParameters(cursor.listUntil(')', parseArgument));
  const query = cursor.queryRule(cursor);
  cursor.expect(')');
  return [{ kind: 'subquery', query }];
}

function parseArgument(cursor: Cursor): Expression {
  if (cursor.at('SETTINGS') && cursor.peek(2).key === '=') throw cursor.unsupported('SETTINGS among arguments');
  return parseAliased(cursor);
}

/** An engine, codec, index type or table function: a name, with or without arguments. */
export function parseNameWithArguments(cursor: Cursor): Call {
  const { position } = cursor;
  const name = cursor.name();
  return { kind: 'call', name, args: cursor.after('(', parseArguments) ?? [], position };
}
