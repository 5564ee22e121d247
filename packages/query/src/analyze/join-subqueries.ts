// Correlated subqueries in ON, and the conditions there that use the row of an outer query.
import { notSupported } from '@mt/bytes';
import type { Join } from '@mt/sql';
import { type Expression, fieldOf, input } from '../expression/expression.js';
import { holdsCorrelated, inputNames, isCorrelated, mapChildren } from '../expression/walk.js';
import { computed, type JoinPlan } from '../plan/plan.js';
import type { Scope } from './scope.js';
import { Stage } from './stage.js';

export interface SortedConditions {
  /** The join, whose sides have a column for each subquery that uses one side alone. */
  readonly widened: JoinPlan;
  readonly within: readonly Expression[];
  /** For a filter over the joined rows. */
  readonly after: readonly Expression[];
}

export function withSubqueriesOfSides(
  join: JoinPlan,
  conditions: readonly Expression[],
  node: Join,
  scope: Scope,
): SortedConditions {
  const isPlain = join.type === 'inner' && join.strictness === 'all' && (node.strictness ?? 'all') === 'all';
  const isLate = (condition: Expression): boolean =>
    isPlain &&
    !scope.context.settings.any_join_distinct_right_table_keys &&
    (holdsCorrelated(condition) || scope.correlation?.row.isUsedBy(condition) === true);
  let widened = join;

  function overColumns(expression: Expression): Expression {
    if (!holdsCorrelated(expression)) return expression;
    if (!isCorrelated(expression)) return mapChildren(expression, overColumns);
    const sides = inputNames([expression]).map((name) => join.rightFields.some((field) => field.name === name));
    if (sides.includes(true) && sides.includes(false))
      throw notSupported('Except in an inner join, a subquery in ON that uses columns of both sides');
    const [side, fields] = sides[0] ? (['right', 'rightFields'] as const) : (['input', 'leftFields'] as const);
    const stage = new Stage(widened[side], scope);
    const column = { name: `\0on${scope.analysis.nextNumber()}`, expression: stage.joinSubqueries(expression) };
    widened = { ...widened, [side]: computed(stage.plan, [column]), [fields]: [...widened[fields], fieldOf(column)] };
    return input(fieldOf(column));
  }

  const within = conditions.filter((condition) => !isLate(condition)).map(overColumns);
  return { widened, within, after: conditions.filter(isLate) };
}
