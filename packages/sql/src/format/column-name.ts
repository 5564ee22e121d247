import type { Call, Expression, Window } from '../tree/expression.js';
import { formatExpression } from './format.js';
import { Layout, words } from './layout.js';
import { formatLiteral } from './quote.js';
import { writeWindow } from './window.js';

/**
 * The name that ClickHouse gives a result column: its alias, or else the expression with every operator as a call,
 * such as `plus(a, 1)`. A subquery is named by its text, where ClickHouse numbers it.
 */
export function columnName(expression: Expression): string {
  if (expression.alias !== undefined) return expression.alias;
  switch (expression.kind) {
    case 'literal':
      return formatLiteral(expression.value);
    case 'identifier':
      return expression.parts.join('.');
    case 'lambda':
      return `lambda(tuple(${expression.parameters.join(', ')}), ${columnName(expression.body)})`;
    case 'call':
      return callName(expression);
    default:
      return formatExpression({ ...expression, parenthesized: false });
  }
}

function listNames(expressions: readonly Expression[]): string {
  return expressions.map(columnName).join(', ');
}

function withoutOperators(node: Expression): Expression {
  return node.kind === 'call' ? { ...node, isOperator: false, args: node.args.map(withoutOperators) } : node;
}

function windowName(window: Window): string {
  const orderBy = window.orderBy.map((item) => ({ ...item, expression: withoutOperators(item.expression) }));
  return writeWindow({ ...window, partitionBy: window.partitionBy.map(withoutOperators), orderBy }, Layout.ONE_LINE);
}

function callName({ name, parameters, args, nulls, over }: Call): string {
  if (name === 'array') return `[${listNames(args)}]`;
  if (name === 'tuple') return `(${listNames(args)})`;
  const isCountOfRows = name.toLowerCase() === 'count' && args[0]?.kind === 'matcher' && listNames(args) === '*';
  return words(
    `${name}${parameters ? `(${listNames(parameters)})` : ''}(${isCountOfRows ? '' : listNames(args)})`,
    nulls && `${nulls.toUpperCase()} NULLS`,
    over && `OVER ${typeof over === 'string' ? over : windowName(over)}`,
  );
}
