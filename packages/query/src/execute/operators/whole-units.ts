// Operators over a scan by ranges of a key, of which each unit has all the rows of its keys.
import type { Arena } from '@mt/kernels';
import type { UnitAggregationStep, WholeUnitsStep } from '../../physical/steps.js';
import type { Operator } from '../frame.js';
import { Aggregator } from '../grouping/aggregator.js';
import { PARTITION_COUNT } from '../grouping/partitions.js';
import type { LaneEnvironment, LaneSupervisor } from '../lane-supervisor.js';
import type { SpillFiles } from '../spill.js';
import { HeldRows } from './held-rows.js';

const PARTITIONS_AT_ONCE = 16;

export function wholeUnitsOperator({ fields }: WholeUnitsStep, supervisor: LaneSupervisor, lifetime: Arena): Operator {
  const held = new HeldRows(fields, lifetime);
  return {
    push: (frame) => held.add(frame).then(() => true),
    endUnit: async (arena, next) => held.rowCount === 0 || next(held.take(arena, supervisor)),
  };
}

export function unitAggregationOperator(
  { aggregation, spillBytes }: UnitAggregationStep,
  environment: LaneEnvironment,
  lifetime: Arena,
  files: SpillFiles | undefined,
): Operator {
  const aggregator = new Aggregator(aggregation, environment, lifetime, files && { files, spillBytes });
  return {
    push: (frame) => aggregator.add(frame),
    async endUnit(arena, next) {
      try {
        if (!aggregator.end(true)) {
          const groups = aggregator.finishAll([], arena);
          return !groups || (await next(groups));
        }
        aggregator.partition();
        for (let first = 0; first < PARTITION_COUNT; first += PARTITIONS_AT_ONCE) {
          for await (const groups of aggregator.finishPartitions(
            { first, end: first + PARTITIONS_AT_ONCE },
            [],
            arena,
          )) {
            if (!(await next(groups))) return false;
            arena.release();
          }
          await environment.supervisor.checkIn();
        }
        return true;
      } finally {
        aggregator.clear();
      }
    },
  };
}
