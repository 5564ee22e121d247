import type { SharedNode } from '../../physical/physical-plan.js';
import { bufferLimits, fillWhole } from '../exchange/exchange.js';
import { PartitionBuffer } from '../exchange/partition-buffer.js';
import { flowOverWhole } from '../exchange/spread.js';
import type { Execution } from '../execution.js';
import type { Flow } from '../flow.js';

/** The buffer outlives this run, as the run may be that of a subquery. */
async function sharedRows({ input }: SharedNode, execution: Execution): Promise<PartitionBuffer> {
  const buffer = new PartitionBuffer(input.fields, undefined, 1, bufferLimits(execution));
  execution.resources.onClose(() => buffer.close());
  return fillWhole(buffer, await execution.flow(input));
}

export async function runShared(node: SharedNode, execution: Execution): Promise<Flow> {
  const known = execution.resources.sharedRows;
  const rows = known.get(node.id) ?? sharedRows(node, execution);
  known.set(node.id, rows);
  return flowOverWhole(await rows, execution, {
    keeps: true,
    laneCount: node.partitioning === 'single' ? 1 : undefined,
  });
}
