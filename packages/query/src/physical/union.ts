import type { UnionPlan } from '../plan/plan.js';
import type { Demand } from './demand.js';
import type { Lowering } from './lowering.js';
import type { UnionNode } from './physical-plan.js';
import { mustStream } from './spread.js';

// Each input brings lanes of its own, and every lane of an aggregation trades groups with every other.
const MAX_JOINED_INPUTS = 8;

export function lowerUnion(
  plan: UnionPlan,
  { fields, oneLane, rowLimit, anyOrder }: Demand,
  lowering: Lowering,
): UnionNode {
  const inputs = plan.inputs.map((input) => lowering.lower(input, { fields, rowLimit, anyOrder }));
  const staysOnLanes =
    oneLane === undefined &&
    inputs.length <= MAX_JOINED_INPUTS &&
    inputs.some(({ partitioning }) => partitioning !== 'single') &&
    !mustStream(plan, lowering);
  return { kind: 'union', inputs, rowLimit, fields, partitioning: staysOnLanes ? 'any' : 'single' };
}
