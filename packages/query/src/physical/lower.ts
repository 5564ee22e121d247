// Turns a logical plan into a physical one, from the top down: each node is told which columns and rows are wanted of it.

import type { Field } from '@mt/columns';
import { dependsOnChance } from '../expression/walk.js';
import { neededArrays, type Plan } from '../plan/plan.js';
import { isRenaming } from '../plan/renaming.js';
import type { RuleContext } from '../plan/rules/rule.js';
import { lowerAggregate, lowerRegroup } from './aggregate.js';
import { type Demand, expressionsFor, fieldsBelow } from './demand.js';
import { lowerJoin } from './join.js';
import { lowerLimit } from './limit.js';
import { lowerLimitBy } from './limit-by.js';
import { type Lowering, stepOver } from './lowering.js';
import type { PhysicalPlan } from './physical-plan.js';
import { lowerScan } from './scan.js';
import { lowerWithinLimit } from './size-limit.js';
import { lowerFill, lowerSort } from './sort.js';
import { lowerSpread } from './spread.js';
import { lowerUnion } from './union.js';
import { lowerWindow } from './window.js';

function lowerNode(plan: Plan, demand: Demand, lowering: Lowering): PhysicalPlan {
  const { fields, oneLane, anyOrder, from, rowLimit } = demand;
  const { lower } = lowering;
  if ('sizeLimit' in plan && plan.sizeLimit) return lowerWithinLimit(plan, plan.sizeLimit, demand, lowering);
  switch (plan.kind) {
    case 'scan':
      return { ...lowerScan(plan, demand), isReadWhole: !lowering.isUnderLimit };
    case 'filter': {
      const { conditions, tentative = [] } = plan;
      const wanted = { oneLane, anyOrder, from, fields: fieldsBelow(fields, [], [...conditions, ...tentative]) };
      const below = lowerSpread(plan.input, wanted, lowering);
      // No scan hears of a condition that depends on chance.
      const fieldsPastFilter = fieldsBelow(fields, [], [...conditions, ...tentative].filter(dependsOnChance));
      const input = below.kind === 'scan' ? { ...below, fieldsPastFilter } : below;
      return stepOver(input, { kind: 'filter', conditions, tentative }, fields);
    }
    case 'compute': {
      const outputs = plan.outputs.filter(({ name }) => fields.some((field) => field.name === name));
      const wanted = {
        oneLane,
        anyOrder,
        from,
        rowLimit,
        fields: fieldsBelow(fields, outputs, expressionsFor(outputs, fields)),
      };
      const below = isRenaming({ outputs }) ? lower(plan.input, wanted) : lowerSpread(plan.input, wanted, lowering);
      return outputs.length > 0 ? stepOver(below, { kind: 'compute', outputs }, fields) : below;
    }
    case 'arrayJoin': {
      const { input, ...step } = { ...plan, arrays: neededArrays(plan, fields) };
      const arrays = step.arrays.map(({ expression }) => expression);
      const wanted = { oneLane, anyOrder, fields: fieldsBelow(fields, step.arrays, arrays) };
      return stepOver(lowerSpread(input, wanted, lowering), step, fields);
    }
    case 'limitBy':
      return lowerLimitBy(plan, demand, lowering);
    case 'join':
      return lowerJoin(plan, demand, lowering);
    case 'aggregate':
      return lowerAggregate(plan, demand, lowering);
    case 'regroup':
      return lowerRegroup(plan, false, demand, lowering);
    case 'totals':
      return lowerRegroup(plan.groups, true, demand, lowering);
    case 'defaults':
      return { kind: 'constant', rowCount: 1, fields, partitioning: 'single' };
    case 'window':
      return lowerWindow(plan, demand, lowering);
    case 'fill':
      return lowerFill(plan, fields, lowering);
    case 'sort':
      return lowerSort(plan, demand, lowering);
    case 'limit':
      return lowerLimit(plan, fields, lowering);
    case 'union':
      return lowerUnion(plan, demand, lowering);
    case 'shared':
      if (!lowering.sharedInputs.has(plan.id))
        lowering.sharedInputs.set(plan.id, lower(plan.input, { fields: plan.fields ?? fields }));
      return {
        kind: 'shared',
        id: plan.id,
        input: lowering.sharedInputs.get(plan.id) as PhysicalPlan,
        fields,
        partitioning: oneLane ? 'single' : 'any',
      };
  }
}

/** These read all of their input, however little is read of them. */
const BLOCKING: readonly Plan['kind'][] = ['aggregate', 'regroup', 'sort', 'shared'];

export function physicalPlan(
  plan: Plan,
  fields: readonly Field[],
  { environment, settings }: RuleContext,
  countsRows = false,
): PhysicalPlan {
  const sharedInputs = new Map<number, PhysicalPlan>();
  function loweringFor(isUnderLimit: boolean): Lowering {
    const within = ({ kind }: Plan): Lowering =>
      loweringFor(kind === 'limit' || (isUnderLimit && !BLOCKING.includes(kind)));
    return {
      environment,
      settings,
      countsRows,
      isUnderLimit,
      within,
      sharedInputs,
      lower: (each, demand) => lowerNode(each, demand, within(each)),
    };
  }
  return loweringFor(false).lower(plan, { fields });
}
