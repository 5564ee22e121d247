// A table stores the lengths of strings and arrays apart from their contents. An aggregation that asks only how long
// they are, or whether they are empty, reads only those.
import { types } from '@mt/columns';
import type { Environment } from '../environment.js';
import { makeCall } from '../expression/build.js';
import { type AggregateCall, constant, type Expression, type Input, input } from '../expression/expression.js';
import { dependsOnChance, inputNames, mapChildren } from '../expression/walk.js';
import type { Relation } from '../relation.js';
import { filteredTable } from './filtered-table.js';
import type { AggregatePlan } from './plan.js';

/** How each test of emptiness compares the length with zero. */
const COMPARISONS = new Map([
  ['empty', 'equals'],
  ['notEmpty', 'notEquals'],
  ['equals', 'equals'],
  ['notEquals', 'notEquals'],
]);

function lengthsOf({ name, type }: Input, relation: Relation): Input | undefined {
  const path = type.kind === 'String' ? `${name}.size` : type.kind === 'Array' ? `${name}.size0` : undefined;
  if (!path || relation.columns.some((column) => column.name === path)) return undefined;
  return relation.subcolumnType?.(path)?.name === 'UInt64' ? input({ name: path, type: types.UInt64 }) : undefined;
}

const isEmptyText = (node: Expression): boolean =>
  node.kind === 'constant' && node.type.kind === 'String' && (node.value as Uint8Array).length === 0;

/** `isWhole` tells the columns whose contents are read anyway. */
function overLengths(
  node: Expression,
  relation: Relation,
  isWhole: (name: string) => boolean,
  environment: Environment,
): Expression {
  if (node.kind === 'call' && node.lambda) return node;
  if (node.kind === 'call' && (node.name === 'length' || COMPARISONS.has(node.name))) {
    const [column, other] = node.args;
    const fits =
      column.kind === 'input' &&
      !isWhole(column.name) &&
      (!other || (column.type.kind === 'String' && isEmptyText(other)));
    const lengths = fits ? lengthsOf(column, relation) : undefined;
    const comparison = COMPARISONS.get(node.name);
    if (lengths) return comparison ? makeCall(comparison, [lengths, constant(0n, types.UInt64)], environment) : lengths;
  }
  return mapChildren(node, (child) => overLengths(child, relation, isWhole, environment));
}

export function readingLengths(plan: AggregatePlan, environment: Environment): AggregatePlan {
  const table = filteredTable(plan.input, ({ relation, final }) => !final && relation.subcolumnType !== undefined);
  if (!table) return plan;
  const { scan } = table;
  const own = [...plan.keys.map(({ expression }) => expression), ...plan.aggregates.map(({ call }) => call)];
  const all = [...own.map(table.inline), ...table.conditions];
  if (all.some(dependsOnChance)) return plan;
  const rewrite = (isWhole: (name: string) => boolean): Expression[] =>
    all.map((each) => overLengths(each, scan.relation, isWhole, environment));
  const stillRead = inputNames(rewrite(() => false));
  if (inputNames(all).every((name) => stillRead.includes(name))) return plan;
  const rewritten = rewrite((name) => stillRead.includes(name));
  const conditions = rewritten.slice(own.length);
  return {
    ...plan,
    keys: plan.keys.map(({ name }, index) => ({ name, expression: rewritten[index] })),
    aggregates: plan.aggregates.map(({ name }, index) => ({
      name,
      call: rewritten[plan.keys.length + index] as AggregateCall,
    })),
    input: conditions.length > 0 ? { kind: 'filter', input: scan, conditions } : scan,
  };
}
