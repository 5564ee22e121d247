import { commonType, type Field, types } from '@mt/columns';
import type { SetOperation } from '@mt/sql';
import { convert, makeCall } from '../expression/build.js';
import { compound, input } from '../expression/expression.js';
import { computed, type Plan, type QueryPlan } from '../plan/plan.js';
import { SubqueryJoiner } from '../plan/unnest/subquery-joiner.js';
import type { Scope } from './scope.js';

function isDistinct(node: SetOperation, scope: Scope): boolean {
  const mode = node.mode ?? scope.context.settings[`${node.operator}_default_mode`].toLowerCase();
  if (mode === '')
    throw scope.error(
      'EXPECTED_ALL_OR_DISTINCT',
      `Write ALL or DISTINCT after ${node.operator.toUpperCase()}, or set ${node.operator}_default_mode`,
      node,
    );
  return mode === 'distinct';
}

/** As in ClickHouse, INTERSECT and EXCEPT keep every left row that is, or is not, among the right ones. */
function filterByRows(left: Plan, right: Plan, fields: readonly Field[], negated: boolean, scope: Scope): Plan {
  const row = makeCall('tuple', fields.map(input), scope.context.environment);
  const query = { plan: right, outputs: [{ name: 'row', expression: row }] };
  const { analysis, settings } = scope;
  const subquery = { id: analysis.nextNumber(), use: 'in', query, outerFields: [], settings, place: '' } as const;
  const test = compound({ kind: 'subquery', subquery, args: [row], negated, matchesNull: true, type: types.UInt8 });
  // A set is made once, so it cannot depend on the row of an outer query.
  if (scope.correlation?.row.isUsedIn(right))
    return new SubqueryJoiner(scope.context.environment, analysis.nextNumber).filtered(left, test, true);
  return { kind: 'filter', input: left, conditions: [test] };
}

export async function planSetOperation(node: SetOperation, scope: Scope): Promise<QueryPlan> {
  // The WITH clause of the first query serves the others too.
  const [first] = node.queries;
  scope.isRecursive = first.kind === 'select' && first.recursive;
  for (const item of first.kind === 'select' ? first.with : []) {
    if (item.kind === 'commonTable') scope.commonTables.set(item.name, item);
    else if (item.alias !== undefined) scope.withAliases.set(item.alias, item);
  }
  const queries: QueryPlan[] = [];
  for (const query of node.queries)
    queries.push(await scope.planQuery(query, (query === first && scope.parent) || scope));
  const [{ outputs }] = queries;
  if (queries.some((query) => query.outputs.length !== outputs.length)) {
    throw scope.error(
      'TYPE_MISMATCH',
      `The queries of ${node.operator.toUpperCase()} have different numbers of columns`,
      node,
    );
  }
  const fields = outputs.map((_, index) => ({
    name: `\0column${index}`,
    type: commonType(queries.map((query) => query.outputs[index].expression.type)),
  }));
  const inputs = queries.map((query) =>
    computed(
      query.plan,
      fields.map(({ name, type }, index) => ({
        name,
        expression: convert(query.outputs[index].expression, type, scope.context.environment),
      })),
    ),
  );
  let plan: Plan = node.operator === 'union' ? { kind: 'union', inputs } : inputs[0];
  for (const right of node.operator === 'union' ? [] : inputs.slice(1))
    plan = filterByRows(plan, right, fields, node.operator === 'except', scope);
  if (isDistinct(node, scope)) plan = { kind: 'limitBy', input: plan, keys: fields, offset: 0, limit: 1 };
  return { plan, outputs: outputs.map(({ name }, index) => ({ name, expression: input(fields[index]) })) };
}
