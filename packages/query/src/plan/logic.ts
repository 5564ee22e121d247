// AND and OR, as lists.

import type { Environment } from '../environment.js';
import { makeCall } from '../expression/build.js';
import type { Expression } from '../expression/expression.js';

export function disjunctsOf(expression: Expression): Expression[] {
  return expression.kind === 'call' && expression.name === 'or' ? expression.args.flatMap(disjunctsOf) : [expression];
}

export function joinedBy(name: 'and' | 'or', operands: readonly Expression[], environment: Environment): Expression {
  return operands.length === 1 ? operands[0] : makeCall(name, operands, environment);
}

export function withoutRepeats(expressions: readonly Expression[]): Expression[] {
  return [...new Map(expressions.map((each) => [each.key, each])).values()];
}
