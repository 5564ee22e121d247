// `ORDER BY cosineDistance(vector, constant) LIMIT n` tells the scan, so that a vector index can pick the rows. The
// filter and the sort stay, and the scan gives the distance as a column, for which it need not read the vectors.
import type { Field } from '@mt/columns';
import { type Expression, input } from '../../expression/expression.js';
import { dependsOnChance, inputsOf, isConstantOnceBound, mapChildren, needsOperator } from '../../expression/walk.js';
import { distinctFields } from '../../physical/demand.js';
import { type FilteredTable, filteredTable } from '../filtered-table.js';
import { computed, containsNode, DISTANCE_NAME, type NearestRowsPlan, type Plan, type SortPlan } from '../plan.js';
import { mapRequired } from '../required-fields.js';
import type { Rule } from './rule.js';

/** Whether the nearest rows have the greatest value. */
const DESCENDS: Readonly<Record<string, boolean>> = { L2Distance: false, cosineDistance: false, dotProduct: true };
/** Whether the left side is the greater. */
const IS_GREATER: Readonly<Record<string, boolean>> = {
  less: false,
  lessOrEquals: false,
  greater: true,
  greaterOrEquals: true,
};

const FLOATS = ['Float32', 'Float64', 'BFloat16'];

/** As in ClickHouse, an array of integers is searched for exactly. */
function isReference(expression: Expression): boolean {
  const { type } = expression;
  const isFixed = inputsOf([expression]).length === 0 && !needsOperator(expression);
  return type.kind === 'Array' && FLOATS.includes(type.item.name) && isFixed;
}

/** A bound such as `distance < 0.3` drops only the farthest rows, so the search need not know of it. */
function keepsNearest(condition: Expression, distance: Expression, descending: boolean): boolean {
  if (condition.kind !== 'call' || !Object.hasOwn(IS_GREATER, condition.name)) return false;
  const [measured, bound] = IS_GREATER[condition.name] === descending ? condition.args : condition.args.toReversed();
  return measured.key === distance.key && isConstantOnceBound(bound);
}

function nearestOf(
  { keys: [key], limit }: SortPlan,
  { scan, conditions, inline }: FilteredTable,
): NearestRowsPlan | undefined {
  const distance = inline(input(key));
  if (distance.kind !== 'call' || DESCENDS[distance.name] !== key.descending || key.nullsFirst) return undefined;
  const term = scan.relation.nearestTerms?.find((each) => distance.args.some((argument) => argument.key === each.key));
  const reference = distance.args.find(isReference);
  if (!term || !reference) return undefined;
  const others = conditions.filter((condition) => !keepsNearest(condition, distance, key.descending));
  return { distance, functionName: distance.name, term, reference, conditions: others, count: limit };
}

function withNearestRows(plan: SortPlan, fields: readonly Field[]): Plan {
  const table = filteredTable(
    plan.input,
    ({ relation, final, nearest }) => !final && !nearest && !!relation.nearestTerms,
  );
  const nearest = table && nearestOf(plan, table);
  if (!table || !nearest) return plan;
  const { scan, conditions, inline } = table;
  const column = input({ name: DISTANCE_NAME, type: nearest.distance.type });
  const usingColumn = (node: Expression): Expression =>
    node.key === nearest.distance.key
      ? column
      : node.kind === 'call' && node.lambda
        ? node
        : mapChildren(node, usingColumn);
  const outputs = distinctFields([...fields, ...plan.keys]).map((field) => ({
    name: field.name,
    expression: usingColumn(inline(input(field))),
  }));
  // Each copy of a call such as `rand()` would have its own value.
  if ([nearest.distance, ...conditions, ...outputs.map(({ expression }) => expression)].some(dependsOnChance))
    return plan;
  const searched: Plan = { ...scan, nearest };
  const rows: Plan = conditions.length > 0 ? { kind: 'filter', input: searched, conditions } : searched;
  return { ...plan, input: computed(rows, outputs) };
}

function rewritten(plan: Plan, fields: readonly Field[], shared: Map<number, Plan>): Plan {
  if (plan.kind === 'shared' && (shared.has(plan.id) || !plan.fields)) return shared.get(plan.id) ?? plan;
  const isTopRows = plan.kind === 'sort' && plan.keys.length === 1 && plan.limit > 0 && plan.limit < Infinity;
  const own = isTopRows ? withNearestRows(plan, fields) : plan;
  const result = mapRequired(own, fields, (each, required) => rewritten(each, required, shared));
  if (plan.kind === 'shared') shared.set(plan.id, result);
  return result;
}

export const nearestRows: Rule = {
  name: 'nearest-rows',
  apply: (plan, _, fields) =>
    containsNode(plan, (node) => node.kind === 'scan' && node.relation.nearestTerms !== undefined)
      ? rewritten(plan, fields, new Map())
      : plan,
};
