import type { ExchangeNode } from '../../physical/physical-plan.js';
import { exchange, isSmall } from '../exchange/exchange.js';
import { totalRows } from '../exchange/packed-rows.js';
import { lanesFor, spread } from '../exchange/spread.js';
import { hashUnits, maxRangeBytes, rangeUnits } from '../exchange/units.js';
import type { Execution } from '../execution.js';
import type { Assignment, Flow } from '../flow.js';
import type { Unit } from '../lane.js';

async function* forAnyLane(units: AsyncIterable<Unit>): AsyncGenerator<Assignment> {
  for await (const unit of units) yield { unit };
}

export async function runExchange(node: ExchangeNode, execution: Execution): Promise<Flow> {
  const { scheme, input, fields } = node;
  const flow = await execution.flow(input);
  if (scheme.kind === 'roundRobin') return flow.laneCount > 1 ? flow : spread(flow.blocks(fields), execution);
  const sorts = scheme.kind === 'range' || scheme.overflow.kind === 'ranges';
  const spillBytes = sorts ? execution.context.settings.max_bytes_before_external_sort : undefined;
  const buffer = await exchange(flow, fields, scheme, execution, { spillBytes });
  execution.rowCounts.set(node, totalRows(buffer.partitions));
  const lanes = lanesFor(!isSmall(buffer.partitions), execution);
  return execution.flowOver(
    lanes,
    scheme.kind === 'hash'
      ? hashUnits(buffer, scheme.overflow, lanes, execution)
      : forAnyLane(rangeUnits(buffer, scheme.keys, maxRangeBytes(buffer, execution), execution, scheme.wanted)),
  );
}
