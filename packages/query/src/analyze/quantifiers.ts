// The parser writes `x > ALL (query)` as ClickHouse does: `x > (SELECT max(*) FROM (query))`.
import { types } from '@mt/columns';
import type { Call, Expression as Syntax } from '@mt/sql';
import type { Environment } from '../environment.js';
import { makeCall } from '../expression/build.js';
import { constant, type Expression } from '../expression/expression.js';
import { isCorrelated } from '../expression/walk.js';

/** The name of `f`, for `(SELECT f(*) FROM (query))`. */
export function summaryOf(node: Syntax): string | undefined {
  const query = node.kind === 'subquery' && node.query.kind === 'select' ? node.query : undefined;
  if (query?.from?.source.kind !== 'subquery' || query.columns.length !== 1 || query.where) return undefined;
  const [column] = query.columns;
  return column.kind === 'call' && column.args[0]?.kind === 'matcher' ? column.name : undefined;
}

/** Where a correlated subquery has no rows their extreme is NULL, but ALL holds and ANY does not. */
export function quantifiedComparison(
  node: Call,
  comparison: Expression,
  args: readonly Expression[],
  environment: Environment,
): Expression {
  if (args.length !== 2 || !isCorrelated(args[1]) || !/^(less|greater)(OrEquals)?$/.test(node.name)) return comparison;
  const extreme = summaryOf(node.args[1]);
  if (extreme !== 'min' && extreme !== 'max') return comparison;
  const isAll = node.name.startsWith('greater') === (extreme === 'max');
  const isEmpty = makeCall('isNull', [args[1]], environment);
  return makeCall('if', [isEmpty, constant(Number(isAll), types.UInt8), comparison], environment);
}
