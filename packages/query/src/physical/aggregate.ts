import { bindAggregates } from '../execute/grouping/group-table.js';
import { Regrouping } from '../execute/grouping/regroup.js';
import { factorAggregation } from '../plan/factor-aggregation.js';
import type { AggregatePlan, RegroupPlan } from '../plan/plan.js';
import { readingLengths } from '../plan/read-lengths.js';
import { type Demand, expressionsFor, fieldsBelow } from './demand.js';
import { inKeyRanges } from './key-ranges.js';
import { gathered, type Lowering, stepOver } from './lowering.js';
import type { PhysicalPlan } from './physical-plan.js';
import { lowerSpread, onLanesDemanded } from './spread.js';

export function lowerAggregate(plan: AggregatePlan, { fields, oneLane }: Demand, lowering: Lowering): PhysicalPlan {
  const { environment, settings } = lowering;
  const wanted = plan.aggregates.filter(({ name }) => fields.some((field) => field.name === name));
  const { aggregation: factored, outputs } = factorAggregation({ ...plan, aggregates: wanted }, environment, settings);
  const { input, keys, aggregates, alwaysHasRow, keepsStates } = readingLengths(factored, environment);
  const dependsOnOrder = bindAggregates({ aggregates }, environment).some((each) => each.dependsOnOrder);
  const expressions = [...keys.map(({ expression }) => expression), ...aggregates.flatMap(({ call }) => call.args)];
  const below = lowerSpread(
    input,
    {
      fields: fieldsBelow([], [], expressions),
      oneLane: dependsOnOrder ? 'ifOrdered' : undefined,
      anyOrder: !dependsOnOrder,
    },
    lowering,
  );
  const grouped: PhysicalPlan = {
    kind: 'aggregate',
    aggregation: { keys, aggregates, alwaysHasRow, keepsStates },
    ...inKeyRanges(
      below,
      keys.map(({ expression }) => expression),
      { isReduced: true },
    ),
    fields: fieldsBelow(fields, outputs, expressionsFor(outputs, fields)),
    partitioning: below.partitioning === 'single' || keys.length === 0 ? 'single' : 'any',
  };
  const whole = outputs.length > 0 ? stepOver(grouped, { kind: 'compute', outputs }, fields) : grouped;
  return oneLane === 'always' ? gathered(whole) : whole;
}

export function lowerRegroup(
  groups: RegroupPlan,
  givesTotals: boolean,
  demand: Demand,
  { environment, lower }: Lowering,
): PhysicalPlan {
  const input = lower(groups.input, { fields: new Regrouping(groups, environment).stateFields });
  const partitioning = givesTotals ? 'single' : 'any';
  return onLanesDemanded(
    { kind: 'regroup', groups, givesTotals, input, fields: demand.fields, partitioning },
    demand,
    false,
  );
}
