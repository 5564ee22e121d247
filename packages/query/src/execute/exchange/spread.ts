// A round-robin exchange: blocks that pass through the caller's thread are dealt out to workers, if there are enough.
import { type Block, heldBytes } from '@mt/columns';
import type { Execution } from '../execution.js';
import type { Assignment, Flow } from '../flow.js';
import type { LaneHandle } from '../lane.js';
import { isSmall } from './exchange.js';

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

/** The flow's units are the blocks, in their order. */
export async function spread(blocks: AsyncGenerator<Block>, execution: Execution, laneCount?: number): Promise<Flow> {
  execution.onClose(async () => void quietEnd(blocks));
  const first: Block[] = [];
  const seen = { rowCount: 0, sizeBytes: 0 };
  let startMs: number | undefined;
  while (isSmall([seen]) && (startMs === undefined || performance.now() - startMs < MAX_HELD_MS)) {
    const { done, value } = await blocks.next();
    if (done) break;
    startMs ??= performance.now();
    first.push(value);
    seen.rowCount += value.rowCount;
    seen.sizeBytes += heldBytes(value);
  }
  async function* assignments(): AsyncGenerator<Assignment> {
    for (const block of first.splice(0)) yield { unit: { kind: 'block', block } };
    for await (const block of blocks) yield { unit: { kind: 'block', block } };
  }
  return execution.flowOver(lanesFor(!isSmall([seen]), execution, laneCount), assignments());
}

/** Lets a source clean up, though its reader never came back to it. */
function quietEnd(blocks: AsyncGenerator<Block>): Promise<unknown> {
  return blocks.return(undefined).catch(() => {});
}
