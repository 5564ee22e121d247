// The caller's end of a partitioned (grace) hash join: it pairs the partitions of the two sides into units that fit a lane.

import type { Field } from '@mt/columns';
import { splitPartition } from '../exchange/exchange.js';
import { type PartitionBuffer, runsWithin, workingBytes } from '../exchange/partition-buffer.js';
import type { HashRouting } from '../exchange/routing.js';
import type { JoinUnit } from './partition-joiner.js';
import { type PartitionedJoin, PROBE_MULTIPLE, type Share, shareOf, unitsInBlocks } from './shares.js';
import { skewedUnits } from './skewed-units.js';

const CACHED_TABLE_BYTES = 2 ** 21;
// A table beyond this size is so far out of the cache that its partition is worth another pass.
const MAX_TABLE_BYTES = 2 ** 26;
const MAX_HASH_LEVEL = 4;
// A partition is split into little more than it must be, as each piece has a fixed cost.
const SPLITTING_MARGIN = 1.25;
const MIN_SPLITTING_BITS = 2;
/** One that kept more of its rows than this when it was split is mostly of one key. */
const SKEWED_SHARE = 0.9;

async function* unitsOfShares(
  partitioned: PartitionedJoin,
  build: Share,
  probe: Share,
  parentRows: number,
): AsyncGenerator<JoinUnit> {
  const { join, maxBytes, execution } = partitioned;
  if ((build.rowCount === 0 && !join.keepsUnmatchedProbe) || (probe.rowCount === 0 && !join.keepsUnmatchedBuild))
    return;
  const level = (build.buffer.routing as HashRouting).level + 1;
  const excess = workingBytes(build) / Math.min(maxBytes, MAX_TABLE_BYTES);
  const canSplit = join.buildKeys.length > 0 && level <= MAX_HASH_LEVEL && build.rowCount <= parentRows * SKEWED_SHARE;
  if (excess > 1 && canSplit) {
    const bits = Math.max(Math.ceil(Math.log2(excess * SPLITTING_MARGIN)), MIN_SPLITTING_BITS);
    const split = (share: Share, keys: readonly Field[]): Promise<PartitionBuffer> =>
      splitPartition(share.buffer, share, { kind: 'hash', keys, level, bits }, execution);
    yield* partitionUnits(
      partitioned,
      await split(build, join.buildKeys),
      await split(probe, join.probeKeys),
      build.rowCount,
    );
  } else if (workingBytes(build) > maxBytes) yield* skewedUnits(partitioned, build, probe);
  else if (build.rowCount + probe.rowCount > 0) yield* unitsInBlocks(partitioned, build, probe, join);
}

/** The buffers are parted alike, and are closed at the end. */
export async function* partitionUnits(
  partitioned: PartitionedJoin,
  build: PartitionBuffer,
  probe: PartitionBuffer,
  parentRows: number = Infinity,
): AsyncGenerator<JoinUnit> {
  const sizeOf = (index: number): number =>
    workingBytes(build.partitions[index]) + workingBytes(probe.partitions[index]) / PROBE_MULTIPLE;
  // A unit has a fixed cost, so small partitions go together.
  for (const run of runsWithin(
    [...build.partitions.keys()],
    Math.min(partitioned.maxBytes, CACHED_TABLE_BYTES),
    sizeOf,
  ))
    yield* unitsOfShares(partitioned, shareOf(build, run), shareOf(probe, run), parentRows);
  await build.close();
  await probe.close();
}
