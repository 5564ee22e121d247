// Marks each condition of a filter on a table with the share of rows that the table's stored statistics expect it to
// keep. The filter then runs first those that drop the most for their cost.
import type { Environment } from '../../environment.js';
import { canThrow, inputNames, isClosed } from '../../expression/walk.js';
import { conditionOf } from '../../prune/condition.js';
import { inOrderOfCost } from '../condition-order.js';
import { nodesOf } from '../expressions.js';
import { filteredTable } from '../filtered-table.js';
import { type FilterStep, mapInputs, type Plan } from '../plan.js';

export const ORDER_FILTERS = 'order-filters';

async function orderedConditions(
  filter: Plan & FilterStep,
  environment: Environment,
): Promise<FilterStep['conditions'] | undefined> {
  if (filter.conditions.filter((condition) => !canThrow(condition)).length < 2) return undefined;
  const table = filteredTable(filter.input, ({ relation }) => relation.seeksRows === true);
  if (!table) return undefined;
  const inlined = filter.conditions.map(table.inline);
  const stored = await table.scan.relation.statistics?.(inputNames(inlined));
  if (!stored?.shareMeeting) return undefined;
  const marked = filter.conditions.map((condition, place) => {
    const known = isClosed(inlined[place])
      ? stored.shareMeeting?.(conditionOf([inlined[place]], environment))
      : undefined;
    return known ? { ...condition, share: known.share } : condition;
  });
  return inOrderOfCost(marked);
}

export async function orderFilters(plan: Plan, environment: Environment): Promise<Plan> {
  const done = new Map<Plan, Plan>();
  for (const node of nodesOf(plan)) {
    const conditions = node.kind === 'filter' ? await orderedConditions(node, environment) : undefined;
    done.set(
      node,
      mapInputs(conditions ? ({ ...node, conditions } as Plan) : node, (input) => done.get(input) as Plan),
    );
  }
  return done.get(plan) as Plan;
}
