// How a subquery in an expression sees the names of the queries around it.
import type { Identifier, Expression as Syntax } from '@mt/sql';
import type { Expression } from '../expression/expression.js';
import { inputsOf, isConstantOnceBound } from '../expression/walk.js';
import { OuterRow } from '../plan/unnest/outer-row.js';
import { findColumn, findNearestColumn } from './columns.js';
import { isLambdaParameter } from './lambda-parameters.js';
import { type Correlation, Scope } from './scope.js';

function namesIn(node: Syntax): Identifier[] {
  if (node.kind === 'identifier') return [node];
  return node.kind === 'call' ? node.args.flatMap(namesIn) : [];
}

/** ClickHouse would read the alias's text as if it stood in the subquery. Where that makes a difference, we ask. */
function outerAlias({ parts }: Identifier, outer: Scope, inner: Scope): Expression | undefined {
  const aliased = parts.length === 1 ? outer.aliases.get(parts[0]) : undefined;
  const twofold = aliased && namesIn(aliased).find((name) => findColumn(inner, name.parts));
  if (!twofold) return aliased && outer.analyzeAlias?.(parts[0]);
  const message = `The alias ${parts[0]} of an outer query uses ${twofold.parts.join('.')}, which the subquery has too. Qualify it`;
  throw inner.error('AMBIGUOUS_IDENTIFIER', message, twofold);
}

/** The parent for a subquery that stands in an expression of `outer`. `findArgument` knows the lambdas around it. */
export function subqueryScope(
  outer: Scope,
  findArgument: (node: Identifier) => Expression | undefined,
): Scope & { correlation: Correlation } {
  const { analysis, context } = outer;
  const row = new OuterRow(analysis.nextNumber());
  const scope = new Scope(context, analysis, outer, outer.depth);
  scope.findOuter = (node, inner) => {
    const value =
      findArgument(node) ??
      findNearestColumn(outer, node, inner) ??
      outerAlias(node, outer, inner) ??
      outer.findOuter?.(node, inner);
    if (!value || isConstantOnceBound(value)) return value;
    const name = node.parts.join('.');
    if (inputsOf([value]).some(isLambdaParameter))
      throw inner.error('NOT_IMPLEMENTED', `A subquery cannot use ${name}, which comes from an array's items`, node);
    if (analysis.runsSubqueries && !outer.correlation) {
      const message = `A correlated subquery is not supported outside SELECT: ${name} is a column of the table`;
      throw inner.error('NOT_IMPLEMENTED', message, node);
    }
    return row.pass(value);
  };
  return Object.assign(scope, { correlation: { scope: outer, row } });
}

/** A value that is known inside the subquery `from`, as it is known inside `to`, which lies in that one. */
export function passInward(value: Expression, from: Correlation | undefined, to: Correlation | undefined): Expression {
  return to && to !== from ? to.row.pass(passInward(value, from, to.scope.correlation)) : value;
}
