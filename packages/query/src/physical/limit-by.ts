// DISTINCT, LIMIT BY, INTERSECT and EXCEPT.
import type { Field } from '@mt/columns';
import { input as inputOf } from '../expression/expression.js';
import { inputsOfPlan, type LimitByStep, type Plan, type SetOperation, type SortPlan } from '../plan/plan.js';
import { type Demand, distinctFields } from './demand.js';
import { exchanged, gathered, type Lowering, stepOver } from './lowering.js';
import type { PhysicalPlan, StepNode } from './physical-plan.js';
import { sortedByRange, thinnedToBest } from './sort.js';
import { lowerSpread, mustStream, onLanesDemanded } from './spread.js';

type LimitByPlan = LimitByStep & { readonly input: Plan };

/** Whether the rows come in an order that a user may count on. Those of a table with parts do not, nor do groups. */
function hasOrder(plan: Plan): boolean {
  if (plan.kind === 'scan') return plan.relation.sortedBy === undefined;
  if (plan.kind === 'aggregate' || plan.kind === 'regroup' || plan.kind === 'union') return false;
  if (plan.kind === 'window' && plan.partitionKeys.length + plan.orderKeys.length > 0)
    return plan.partitionKeys.length === 0;
  return plan.kind === 'sort' || inputsOfPlan(plan).slice(0, 1).some(hasOrder);
}

/** Each lane drops the rows that it can tell are not wanted. */
function thinned(below: PhysicalPlan, { keys, offset, limit }: LimitByStep, fields: readonly Field[]): StepNode {
  return stepOver(below, { kind: 'limitBy', keys, offset: 0, limit: offset + limit, scope: 'partial' }, fields);
}

/** One lane remembers every key, so each row goes on as soon as it is read. */
function lowerStreaming(
  { input, ...step }: LimitByPlan,
  { fields, oneLane }: Demand,
  { lower }: Lowering,
): PhysicalPlan {
  const wanted = distinctFields([...fields, ...step.keys]);
  const below = lower(input, { fields: wanted, oneLane: oneLane ?? 'ifOrdered' });
  if (below.partitioning === 'single') return stepOver(below, step, fields);
  return stepOver(gathered({ ...thinned(below, step, wanted), isPartial: true }), step, fields);
}

/** Only the rows of each key need be sorted to choose among them, and only those that are kept need a common order. */
function lowerOverSort(step: LimitByStep, { input, keys }: SortPlan, demand: Demand, lowering: Lowering): PhysicalPlan {
  const fields = distinctFields([...demand.fields, ...step.keys, ...keys]);
  const best = (node: PhysicalPlan): PhysicalPlan =>
    thinnedToBest(node, step.keys, keys, { limit: step.offset + step.limit, keepsTies: false }, fields);
  const below = best(lowerSpread(input, { fields }, lowering));
  const parts = best(exchanged(below, { kind: 'hash', keys: step.keys, overflow: { kind: 'ranges', keys } }, fields));
  const sorted = stepOver(parts, { kind: 'sort', keys, fields, keepsUnits: true }, fields);
  const kept = stepOver(sorted, { ...step, scope: 'unit' }, fields);
  if (demand.anyOrder) return kept;
  return sortedByRange(kept, keys, distinctFields([...demand.fields, ...keys]));
}

function lowerByHash({ input, ...step }: LimitByPlan, demand: Demand, lowering: Lowering): PhysicalPlan {
  const keepsOrder = !demand.anyOrder && hasOrder(input);
  const wanted = distinctFields([...demand.fields, ...step.keys]);
  const isDistinct = step.offset === 0 && step.limit === 1 && wanted.length === distinctFields(step.keys).length;
  if (isDistinct && !keepsOrder) {
    const keys = wanted.map((field) => ({ name: field.name, expression: inputOf(field) }));
    return lowering.lower(
      { kind: 'aggregate', input, keys, aggregates: [], alwaysHasRow: false },
      { fields: demand.fields },
    );
  }
  const below = thinned(lowerSpread(input, { fields: wanted }, lowering), step, wanted);
  if (keepsOrder) {
    const single = exchanged(below, { kind: 'single' }, wanted);
    return { kind: 'orderedLimitBy', step, input: single, fields: wanted, partitioning: 'single', order: below.order };
  }
  const parts = exchanged(below, { kind: 'hash', keys: step.keys, overflow: { kind: 'inOrder' } }, wanted);
  return stepOver(parts, { ...step, scope: 'unit' }, wanted);
}

function lowerSetOperation(
  { input, keys }: LimitByPlan,
  operation: SetOperation,
  demand: Demand,
  lowering: Lowering,
): PhysicalPlan {
  const fields = distinctFields([...demand.fields, ...keys, operation.isLeft]);
  const below = lowering.lower(input, { fields });
  const isPartitioned = !mustStream(input, lowering);
  const rows = isPartitioned
    ? exchanged(below, { kind: 'hash', keys, overflow: { kind: 'inOrder' } }, fields)
    : gathered(below);
  return stepOver(rows, { kind: 'setOperation', ...operation, keys, isPartitioned }, demand.fields);
}

export function lowerLimitBy(plan: LimitByPlan, demand: Demand, lowering: Lowering): PhysicalPlan {
  const { input, ...step } = plan;
  if (step.setOperation)
    return onLanesDemanded(lowerSetOperation(plan, step.setOperation, demand, lowering), demand, false);
  if (input.kind === 'sort' && input.limit === Infinity)
    return onLanesDemanded(lowerOverSort(step, input, demand, lowering.within(input)), demand, true);
  if (mustStream(input, lowering)) return lowerStreaming(plan, demand, lowering);
  return onLanesDemanded(lowerByHash(plan, demand, lowering), demand, hasOrder(input));
}
