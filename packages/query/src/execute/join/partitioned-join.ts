// A join whose build side is too large to copy: both sides are exchanged by the hash of their keys, and may spill.
import { allEnded } from '@mt/bytes';
import { type Block, types } from '@mt/columns';
import type { HashJoin } from '../../physical/hash-join.js';
import type { JoinNode } from '../../physical/physical-plan.js';
import type { SortKey } from '../../plan/plan.js';
import { bufferLimits, exchange, Filler, openBuffer } from '../exchange/exchange.js';
import { totalBytes } from '../exchange/packed-rows.js';
import type { PartitionBuffer } from '../exchange/partition-buffer.js';
import type { HashRouting, Piece } from '../exchange/routing.js';
import { forAnyLane, givenAway, lanesFor, spread } from '../exchange/spread.js';
import { maxRangeBytes, maxUnitBytes, rangeUnits } from '../exchange/units.js';
import type { Execution } from '../execution.js';
import type { Flow } from '../flow.js';
import { withRowNumbers } from '../nodes/row-numbers.js';
import { partitionUnits } from './partition-units.js';

const HELD_SHARE = 1 / 8;
const POSITION: SortKey = { name: '\0probe position', type: types.UInt64, descending: false, nullsFirst: false };

/** How much of one side a join may hold on the caller's thread. */
export function maxHeldBytes({ resources }: Execution): number {
  return resources.meter.limitBytes * HELD_SHARE;
}

function spillBytesOf(execution: Execution): number {
  return Math.min(execution.context.settings.max_bytes_before_external_join || Infinity, maxHeldBytes(execution));
}

export async function buildPartitions(
  { join }: JoinNode,
  pieces: AsyncIterable<Piece>,
  routing: HashRouting,
  execution: Execution,
): Promise<PartitionBuffer> {
  const limits = bufferLimits(execution, spillBytesOf(execution));
  const filler = new Filler(openBuffer(join.buildFields, routing, limits, execution), execution);
  for await (const piece of pieces) await filler.add(piece);
  return filler.finish();
}

async function joinPartitions(
  join: HashJoin,
  build: PartitionBuffer,
  probeFlow: Flow,
  execution: Execution,
): Promise<Flow> {
  const spillBytes = spillBytesOf(execution);
  const scheme = { kind: 'hash', keys: join.probeKeys } as const;
  const probe = await exchange(probeFlow, join.probeFields, scheme, execution, { partitionsFewRows: true, spillBytes });
  // The operators above will want the memory.
  for (const buffer of [build, probe]) if (totalBytes(buffer.partitions) > spillBytes) await buffer.spill();
  const lanes = lanesFor(true, execution);
  const units = partitionUnits({ join, lanes, execution, maxBytes: maxUnitBytes(execution) }, build, probe);
  const joined = execution.flowOver(lanes, forAnyLane(units));
  await allEnded(lanes.map((lane, laneIndex) => lane.call('startJoin', join, laneIndex)));
  return joined;
}

/** Sorts the joined rows back into the order of the probe side. Build rows that go out alone come first. */
async function inProbeOrder(
  { fields: wanted, staysOnOneLane }: JoinNode,
  joined: Flow,
  execution: Execution,
): Promise<Flow> {
  const keys = [POSITION];
  const fields = [...wanted, POSITION];
  const buffer = await exchange(joined, fields, { kind: 'range', keys }, execution, {
    spillBytes: spillBytesOf(execution),
  });
  const units = rangeUnits(buffer, keys, maxRangeBytes(buffer, execution), execution);
  const lanes = lanesFor(true, execution, staysOnOneLane ? 1 : undefined);
  return execution.flowOver(lanes, forAnyLane(units)).addStep({ kind: 'sort', keys, fields, keepsUnits: false });
}

/** `started` are the probe side's rows, if their reading has begun. */
export async function runPartitioned(
  node: JoinNode,
  build: PartitionBuffer,
  started: AsyncGenerator<Block> | undefined,
  execution: Execution,
): Promise<Flow> {
  const { input, join, keepsOrder } = node;
  if (!keepsOrder)
    return joinPartitions(
      join,
      build,
      await (started ? spread(givenAway(started), execution) : execution.flow(input)),
      execution,
    );
  const numbered = withRowNumbers(started ?? execution.blocks(input, undefined, join.probeFields), [POSITION]);
  const withPosition = { ...join, probeFields: [...join.probeFields, POSITION] };
  return inProbeOrder(
    node,
    await joinPartitions(withPosition, build, await spread(numbered, execution), execution),
    execution,
  );
}
