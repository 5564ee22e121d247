import type { Arena } from '@mt/kernels';
import type { PhysicalStep } from '../../physical/steps.js';
import type { Operator } from '../frame.js';
import type { LaneEnvironment } from '../lane-supervisor.js';
import { bestOfGroupsOperator } from './best-of-groups.js';
import { groupingSetsOperator } from './grouping-sets.js';
import { limitByOperator } from './limit-by.js';
import { PartitionTotalsOperator } from './partition-totals.js';
import { setOperationOperator } from './set-operation.js';
import { sortOperator } from './sort.js';
import { WindowOperator } from './window.js';

export function physicalOperator(step: PhysicalStep, environment: LaneEnvironment, lifetime: Arena): Operator {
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
    case 'groupingSets':
      return groupingSetsOperator(step, environment);
  }
}
