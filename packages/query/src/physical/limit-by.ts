import type { LimitByStep, Plan } from '../plan/plan.js';
import { type Demand, distinctFields } from './demand.js';
import { gathered, type Lowering, stepOver } from './lowering.js';
import type { PhysicalPlan } from './physical-plan.js';

export function lowerLimitBy(
  { input, ...step }: LimitByStep & { readonly input: Plan },
  { fields, oneLane }: Demand,
  { lower }: Lowering,
): PhysicalPlan {
  const wanted = distinctFields([...fields, ...step.keys]);
  const below = lower(input, { fields: wanted, oneLane: oneLane ?? 'ifOrdered' });
  if (below.partitioning === 'single') return stepOver(below, step, fields);
  return stepOver(
    gathered(stepOver(below, { ...step, offset: 0, limit: step.offset + step.limit }, wanted, true)),
    step,
    fields,
  );
}
