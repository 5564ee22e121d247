import { input } from '../expression/expression.js';
import type { WindowPlan } from '../plan/plan.js';
import { type Demand, fieldsBelow } from './demand.js';
import type { Lowering } from './lowering.js';
import type { PhysicalPlan } from './physical-plan.js';

export function lowerWindow(plan: WindowPlan, demand: Demand, { lower }: Lowering): PhysicalPlan {
  const { partitionKeys, orderKeys } = plan;
  const { fields, rowLimit } = demand;
  const calls = plan.calls.filter(({ name }) => fields.some((field) => field.name === name));
  if (calls.length === 0) return lower(plan.input, demand);
  const used = [...partitionKeys, ...orderKeys, ...calls.flatMap(({ args }) => args)];
  const below = fieldsBelow(fields, calls, used.map(input));
  if (used.length === 0 && calls.every(({ functionName }) => functionName === 'row_number'))
    return {
      kind: 'rowNumbers',
      added: calls,
      rowLimit,
      input: lower(plan.input, { fields: below, rowLimit }),
      fields,
      partitioning: 'single',
    };
  return {
    kind: 'window',
    partitionKeys,
    orderKeys,
    calls,
    input: lower(plan.input, { fields: below }),
    fields,
    partitioning: 'single',
  };
}
