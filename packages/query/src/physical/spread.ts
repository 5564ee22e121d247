// Where rows are brought to one lane, and where they are dealt out to all again.

import { inputsOfPlan, type Plan } from '../plan/plan.js';
import { isRenaming } from '../plan/renaming.js';
import type { Demand } from './demand.js';
import { exchanged, type Lowering } from './lowering.js';
import type { PhysicalPlan } from './physical-plan.js';

// An exchange would keep no more rows than these on the caller's thread anyway.
const FEW_ROWS = 2 ** 16;

export function isEndless(plan: Plan): boolean {
  if (plan.kind === 'scan') return plan.relation.isEndless === true;
  // It is read to its end before any row is given.
  if (plan.kind === 'shared') return false;
  return !(plan.kind === 'limit' && plan.limit < Infinity) && inputsOfPlan(plan).some(isEndless);
}

/** Whether the plan's rows must be handed on as they come, since whoever reads them may stop before they end. */
export function mustStream(plan: Plan, { isUnderLimit }: Lowering): boolean {
  return isUnderLimit || isEndless(plan);
}

/** Whether a node's rows come through one lane, and may be many. */
function isBottleneck(node: PhysicalPlan): boolean {
  if (node.partitioning !== 'single') return false;
  if (node.kind === 'limit' || node.kind === 'topRows') return Math.abs(node.limit) > FEW_ROWS || node.limit % 1 > 0;
  if (node.kind !== 'step') return ['union', 'fill', 'rowNumbers', 'orderedLimitBy'].includes(node.kind);
  const { step } = node;
  if (step.kind === 'compute') return isRenaming(step) && isBottleneck(node.input);
  return step.kind === 'window' || step.kind === 'partitionTotals';
}

/** Lowers the input of an operator that is worth running on all threads. */
export function lowerSpread(plan: Plan, demand: Demand, lowering: Lowering): PhysicalPlan {
  const node = lowering.lower(plan, demand);
  const stays = demand.oneLane !== undefined || !isBottleneck(node) || mustStream(plan, lowering);
  return stays ? node : exchanged(node, { kind: 'roundRobin' }, demand.fields);
}

/** For a node that gives all its rows, or fails, before anything above could stop. `isOrdered` is a promise of their order. */
export function onLanesDemanded(node: PhysicalPlan, { oneLane, fields }: Demand, isOrdered: boolean): PhysicalPlan {
  if (node.partitioning === 'single' || !(oneLane === 'always' || (oneLane === 'ifOrdered' && isOrdered))) return node;
  return exchanged(node, { kind: 'single' }, fields);
}
