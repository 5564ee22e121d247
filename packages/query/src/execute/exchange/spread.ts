// A round-robin exchange: blocks that pass through the caller's thread are dealt out to workers, if there are enough.
import { type Block, giveAwayColumn, heldBytes } from '@mt/columns';
import type { Execution } from '../execution.js';
import type { Assignment, Flow } from '../flow.js';
import type { LaneHandle, Unit } from '../lane.js';
import { isSmall } from './exchange.js';
import type { PartitionBuffer } from './partition-buffer.js';
import { unitsInOrder } from './units.js';

// Rows that come slowly are not held back for longer, as their reader may want only the first.
const MAX_HELD_MS = 50;

/** Workers if the work is large and the query may use them, or else one lane on this thread. */
export function lanesFor(
  isLarge: boolean,
  execution: Execution,
  count = execution.resources.threadCount,
): LaneHandle[] {
  return (isLarge ? execution.workerLanes(count) : undefined) ?? [execution.localLane()];
}

export async function* forAnyLane(units: AsyncIterable<Unit>): AsyncGenerator<Assignment> {
  for await (const unit of units) yield { unit };
}

/** For blocks that nothing else holds, which then move to a worker instead of being copied. */
export async function* givenAway(blocks: AsyncIterable<Block>): AsyncGenerator<Block> {
  for await (const block of blocks) yield { ...block, columns: block.columns.map(giveAwayColumn) };
}

/** The flow's units are the blocks, in their order. */
export async function spread(
  blocks: AsyncGenerator<Block>,
  execution: Execution,
  laneCount?: number,
  maxLocalRows = Infinity,
): Promise<Flow> {
  // The source may hold a file open, and the flow may never be read.
  execution.onClose(async () => void (await blocks.return(undefined)));
  const first: Block[] = [];
  const seen = { rowCount: 0, sizeBytes: 0 };
  const isFew = (): boolean => isSmall([seen]) && seen.rowCount <= maxLocalRows;
  let hasEnded = false;
  let startMs: number | undefined;
  while (isFew() && (startMs === undefined || performance.now() - startMs < MAX_HELD_MS)) {
    const { done = false, value } = await blocks.next();
    hasEnded = done;
    if (done) break;
    startMs ??= performance.now();
    first.push(value);
    seen.rowCount += value.rowCount;
    seen.sizeBytes += heldBytes(value);
  }
  async function* units(): AsyncGenerator<Unit> {
    for (const source of [first.splice(0), blocks]) for await (const block of source) yield { kind: 'block', block };
  }
  return execution.flowOver(lanesFor(!hasEnded, execution, laneCount), forAnyLane(units()));
}

/** The rows of a buffer that has one partition, in their order. With `keeps`, they can be read again. */
export function flowOverWhole(
  buffer: PartitionBuffer,
  execution: Execution,
  { keeps, laneCount }: { readonly keeps: boolean; readonly laneCount?: number },
): Flow {
  const lanes = lanesFor(!isSmall(buffer.partitions), execution, laneCount);
  return execution.flowOver(lanes, forAnyLane(unitsInOrder(buffer, buffer.partitions[0], execution, keeps)));
}
