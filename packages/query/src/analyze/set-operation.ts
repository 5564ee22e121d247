import { commonType, commonTypeOrVariant, type DataType, type Field, types } from '@mt/columns';
import { findComparedType } from '@mt/columns/internal';
import type { SetOperation as SetOperationSyntax } from '@mt/sql';
import { convertToCommon } from '../expression/build.js';
import { constant, type Expression, input } from '../expression/expression.js';
import { computed, type Plan, type QueryPlan, type SetOperation } from '../plan/plan.js';
import type { Scope } from './scope.js';

function isDistinct(node: SetOperationSyntax, scope: Scope): boolean {
  const mode = node.mode ?? scope.context.settings[`${node.operator}_default_mode`].toLowerCase();
  if (mode === '')
    throw scope.error(
      'EXPECTED_ALL_OR_DISTINCT',
      `Write ALL or DISTINCT after ${node.operator.toUpperCase()}, or set ${node.operator}_default_mode`,
      node,
    );
  return mode === 'distinct';
}

const IS_LEFT: Field = { name: '\0is left', type: types.UInt8 };

function matched(left: Plan, right: Plan, keys: readonly Field[], operation: Omit<SetOperation, 'isLeft'>): Plan {
  const inputs = [right, left].map((side, isLeft) =>
    computed(side, [{ name: IS_LEFT.name, expression: constant(isLeft, IS_LEFT.type) }]),
  );
  const setOperation = { ...operation, isLeft: IS_LEFT };
  return { kind: 'limitBy', input: { kind: 'union', inputs }, keys, offset: 0, limit: Infinity, setOperation };
}

/** The type in which INTERSECT and EXCEPT match the values of a column. */
function matchedType(given: readonly DataType[], common: DataType): DataType {
  return given.reduce((all, type) => (all.name === type.name ? all : (findComparedType(all, type) ?? common)));
}

export async function planSetOperation(node: SetOperationSyntax, scope: Scope): Promise<QueryPlan> {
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
  const columnTypes = outputs.map((_, index) => queries.map((query) => query.outputs[index].expression.type));
  const resultTypes = columnTypes.map(
    scope.context.settings.use_variant_as_common_type ? commonTypeOrVariant : commonType,
  );
  const fields = columnTypes.map((given, index) => ({
    name: `\0column${index}`,
    type: node.operator === 'union' ? resultTypes[index] : matchedType(given, resultTypes[index]),
  }));
  const inputs = queries.map((query) =>
    computed(
      query.plan,
      fields.map(({ name, type }, index) => ({
        name,
        expression: convertToCommon(query.outputs[index].expression, type, scope.context.environment),
      })),
    ),
  );
  const dropsRepeats = isDistinct(node, scope);
  const keepsMatched = node.operator === 'intersect';
  let plan: Plan = node.operator === 'union' ? { kind: 'union', inputs } : inputs[0];
  for (const right of node.operator === 'union' ? [] : inputs.slice(1))
    plan = matched(plan, right, fields, { keepsMatched, matchesOnce: keepsMatched || !dropsRepeats });
  if (dropsRepeats) plan = { kind: 'limitBy', input: plan, keys: fields, offset: 0, limit: 1 };
  const resultOf = (index: number): Expression =>
    convertToCommon(input(fields[index]), resultTypes[index], scope.context.environment);
  return { plan, outputs: outputs.map(({ name }, index) => ({ name, expression: resultOf(index) })) };
}
