import { isFixed, isNumber, unwrapType } from '@mt/columns';
import type { Expression as Syntax } from '@mt/sql';
import type { Expression } from '../expression/expression.js';
import { findAggregate, findNode } from '../expression/walk.js';
import type { Scope } from './scope.js';

export function refuseWindows(expression: Expression, clause: string, node: Syntax, scope: Scope): Expression {
  const call = findNode(expression, ({ kind }) => kind === 'window');
  if (call?.kind === 'window')
    throw scope.error('ILLEGAL_AGGREGATION', `The window function ${call.name} cannot stand in ${clause}`, node);
  return expression;
}

export function refuseAggregates(expression: Expression, clause: string, node: Syntax, scope: Scope): Expression {
  const aggregate = findAggregate(expression);
  if (aggregate)
    throw scope.error('ILLEGAL_AGGREGATION', `The aggregate function ${aggregate.key} cannot stand in ${clause}`, node);
  return refuseWindows(expression, clause, node, scope);
}

export function requireTruthValue(expression: Expression, clause: string, node: Syntax, scope: Scope): Expression {
  const type = unwrapType(expression.type);
  if (type.kind === 'Nothing' || (isNumber(type) && isFixed(type) && type.element && type.kind !== 'Decimal'))
    return expression;
  throw scope.error(
    'ILLEGAL_TYPE_OF_COLUMN_FOR_FILTER',
    `${clause} needs a number or a Bool, not ${expression.type.name}`,
    node,
  );
}
