import { type AggregateNode, inputsOfNode, type PhysicalPlan } from '../../physical/physical-plan.js';
import { inTwoGroupings } from '../../plan/distinct-counts.js';
import type { Execution } from '../execution.js';
import type { Flow } from '../flow.js';

// The most that a set of numbers takes for each, while its repeats are removed.
const SET_BYTES_PER_ROW = 32;

// Most joins on keys find one match for a row. This leaves room for many more.
const MAX_USUAL_MATCHES = 16;

/** The most rows that a node can be expected to give, once it has started. */
function maxRowsOf(node: PhysicalPlan, execution: Execution): number {
  if (node.kind === 'step' && node.step.kind !== 'arrayJoin') return maxRowsOf(node.input, execution);
  if (node.kind === 'join' && node.step.leftKeys.length > 0)
    return Math.max(...inputsOfNode(node).map((side) => maxRowsOf(side, execution))) * MAX_USUAL_MATCHES;
  return node.kind === 'scan' ? (execution.rowCounts.get(node) ?? Infinity) : Infinity;
}

export async function runAggregate(node: AggregateNode, execution: Execution): Promise<Flow> {
  const { input, aggregation, rangedScan } = node;
  const flow = await execution.flow(input);
  const spillBytes = execution.resources.spillBytes(execution.context.settings.max_bytes_before_external_group_by);
  const ranges = execution.rangedScans.get(rangedScan);
  if (ranges) {
    execution.note(node, 'by ranges of the sorting key');
    const hasRuns = ranges.isSorted && aggregation.keys.length === 1;
    const stages = inTwoGroupings(aggregation, { isOneLane: true, fitsMemory: true });
    for (const stage of stages)
      flow.addStep({
        kind: 'unitAggregation',
        aggregation: { ...stage, hasRuns: hasRuns && stages.length === 1 },
        spillBytes: spillBytes / flow.laneCount,
      });
    return flow;
  }
  const size = {
    isOneLane: flow.laneCount === 1,
    fitsMemory: maxRowsOf(input, execution) * SET_BYTES_PER_ROW <= spillBytes,
  };
  for (const stage of inTwoGroupings(aggregation, size)) await flow.aggregate(stage, spillBytes);
  return flow;
}
