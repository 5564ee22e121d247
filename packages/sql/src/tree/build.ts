import { encodeUtf8 } from '@mt/bytes';
import type { Call, Expression, Identifier, Literal, LiteralValue, Matcher } from './expression.js';
import type { Select } from './query.js';

export const ASTERISK: Matcher = { kind: 'matcher', qualifier: [], transformers: [] };

/** A SELECT without any clause, to build others from. */
export const EMPTY_SELECT: Select = {
  kind: 'select',
  with: [],
  recursive: false,
  distinct: false,
  columns: [],
  joins: [],
  withTotals: false,
  windows: [],
  orderBy: [],
  withTies: false,
  settings: [],
};

export function call(name: string, ...args: Expression[]): Call {
  return { kind: 'call', name, args };
}

/** A call that is written as an operator: `operator('plus', a, b)` is `a + b`. */
export function operator(name: string, ...args: Expression[]): Call {
  return { kind: 'call', name, args, isOperator: true };
}

export function identifier(...parts: string[]): Identifier {
  return { kind: 'identifier', parts };
}

export function literal(value: LiteralValue | string): Literal {
  return { kind: 'literal', value: typeof value === 'string' ? encodeUtf8(value) : value };
}

/** The expressions of a key: the items of a tuple, or else the expression itself. */
export function keyExpressions(key: Expression): readonly Expression[] {
  return key.kind === 'call' && key.name === 'tuple' ? key.args : [key];
}
