import type { Arena } from '@mt/kernels';
import type { KeyRangeStep, PhysicalStep } from '../../physical/steps.js';
import type { Operator } from '../frame.js';
import type { LaneEnvironment } from '../lane-supervisor.js';
import type { SpillFiles } from '../spill.js';
import { bestOfGroupsOperator } from './best-of-groups.js';
import { groupingSetsOperator } from './grouping-sets.js';
import { limitByOperator } from './limit-by.js';
import { PartitionTotalsOperator } from './partition-totals.js';
import { setOperationOperator } from './set-operation.js';
import { sizeCheckOperator } from './size-check.js';
import { sortOperator } from './sort.js';
import { unitAggregationOperator, wholeUnitsOperator } from './whole-units.js';
import { WindowOperator } from './window.js';

export function physicalOperator(
  step: PhysicalStep | KeyRangeStep,
  environment: LaneEnvironment,
  lifetime: Arena,
  files?: SpillFiles,
): Operator {
  switch (step.kind) {
    case 'sort':
      return sortOperator(step, environment.supervisor, lifetime);
    case 'window':
      return new WindowOperator(step, environment, lifetime);
    case 'partitionTotals':
      return new PartitionTotalsOperator(step, environment, lifetime);
    case 'bestOfGroups':
      return bestOfGroupsOperator(step, environment.supervisor);
    case 'limitBy':
      return limitByOperator(step, environment.supervisor, lifetime);
    case 'setOperation':
      return setOperationOperator(step, environment.supervisor, lifetime);
    case 'sizeCheck':
      return sizeCheckOperator(step);
    case 'wholeUnits':
      return wholeUnitsOperator(step, environment.supervisor, lifetime);
    case 'unitAggregation':
      return unitAggregationOperator(step, environment, lifetime, files);
    case 'groupingSets':
      return groupingSetsOperator(step, environment);
  }
}
