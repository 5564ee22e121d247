import { type ExchangeNode, inputsOfNode, type PhysicalPlan } from '../../physical/physical-plan.js';
import { checkSize, sizeLimitOf } from '../../size-limits.js';
import { exchange, isSmall } from '../exchange/exchange.js';
import { totalRows } from '../exchange/packed-rows.js';
import { forAnyLane, givenAway, lanesFor, spread } from '../exchange/spread.js';
import { hashUnits, maxRangeBytes, rangeUnits } from '../exchange/units.js';
import type { Execution } from '../execution.js';
import type { Flow } from '../flow.js';

/** Of a node that has started. A scan of `system.numbers` knows by then whether its filter ends it. */
function isEndless(node: PhysicalPlan, execution: Execution): boolean {
  // A scan that cannot count its rows says that it has none.
  if (node.kind === 'scan')
    return node.relation.isEndless === true && (execution.rowCounts.get(node) || Infinity) === Infinity;
  return (
    !(node.kind === 'limit' && node.limit < Infinity) && inputsOfNode(node).some((each) => isEndless(each, execution))
  );
}

export async function runExchange(node: ExchangeNode, execution: Execution): Promise<Flow> {
  const { scheme, input, fields, maxLocalRows = Infinity } = node;
  const flow = await execution.flow(input);
  if (scheme.kind === 'roundRobin') return spread(givenAway(flow.blocks(fields)), execution);
  if (scheme.kind === 'single') {
    const staysPut = flow.laneCount === 1 && input.partitioning !== 'single' && maxLocalRows === Infinity;
    return staysPut ? flow : spread(givenAway(flow.blocks(fields)), execution, 1, maxLocalRows);
  }
  if (execution.rangedScans.has(node.rangedScan)) {
    execution.note(node, 'not needed, by ranges of the sorting key');
    return flow.addStep({ kind: 'wholeUnits', fields });
  }
  const sorts = scheme.kind === 'range' || scheme.overflow.kind === 'ranges';
  const buffer = await exchange(flow, fields, scheme, execution, {
    spillBytes: sorts ? execution.context.settings.max_bytes_before_external_sort : undefined,
    // It would fill the disk.
    neverSpills: isEndless(input, execution),
    rowLimit: scheme.kind === 'range' ? scheme.wanted?.end : undefined,
  });
  const rowCount = totalRows(buffer.partitions);
  execution.rowCounts.set(node, rowCount);
  if (sorts) {
    const sizeBytes = buffer.partitions.reduce((total, partition) => total + partition.sizeBytes, 0);
    checkSize(sizeLimitOf('sort', execution.context.settings), rowCount, sizeBytes);
  }
  const laneCount = buffer.routing?.keys.length ? undefined : 1;
  const lanes = lanesFor(!isSmall(buffer.partitions) || rowCount > maxLocalRows, execution, laneCount);
  return execution.flowOver(
    lanes,
    scheme.kind === 'hash'
      ? hashUnits(buffer, scheme.overflow, lanes, execution)
      : forAnyLane(rangeUnits(buffer, scheme.keys, maxRangeBytes(buffer, execution), execution, scheme.wanted)),
  );
}
