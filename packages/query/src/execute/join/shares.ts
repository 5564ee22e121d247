// What the caller's end of a partitioned join works with: a partition's rows on each side, cut into units.

import { giveAway } from '@mt/bytes';
import type { HashJoin, JoinOutput } from '../../physical/hash-join.js';
import { type PackedRows, totalBytes, totalRows } from '../exchange/packed-rows.js';
import {
  type Partition,
  type PartitionBuffer,
  runsWithin,
  type StoredPiece,
  workingBytes,
} from '../exchange/partition-buffer.js';
import type { Execution } from '../execution.js';
import type { LaneHandle } from '../lane.js';
import type { JoinUnit } from './partition-joiner.js';
import { sharedMarksFor } from './shared-marks.js';

// The table is built anew for each run of probe rows, so those are several times as large where they can be.
const MIN_PROBE_BYTES = 2 ** 23;
export const PROBE_MULTIPLE = 4;

export interface PartitionedJoin {
  readonly join: HashJoin;
  readonly lanes: readonly LaneHandle[];
  readonly execution: Execution;
  /** The most `workingBytes` of either side that a unit should have. */
  readonly maxBytes: number;
}

/** One side's rows of one partition, or of a few. */
export interface Share extends Partition {
  readonly buffer: PartitionBuffer;
}

export function shareOf(buffer: PartitionBuffer, indexes: readonly number[]): Share {
  const pieces = indexes.flatMap((index) => buffer.partitions[index].pieces);
  return { buffer, pieces, rowCount: totalRows(pieces), sizeBytes: totalBytes(pieces) };
}

export function runsOf({ pieces }: Share, maxBytes: number): StoredPiece[][] {
  return [...runsWithin(pieces, maxBytes, workingBytes)];
}

/** One that can be moved to another thread. */
export function copyOfPiece(piece: PackedRows): PackedRows {
  return { ...piece, bytes: giveAway(piece.bytes.slice()) };
}

/**
 * A block nested loop: each slice of the build rows meets each run of the probe rows. Mostly there is one of each.
 * With `keeps`, the rows can be read again.
 */
export async function* unitsInBlocks(
  { lanes, maxBytes }: PartitionedJoin,
  build: Share,
  probe: Share,
  { pairs, keepsUnmatchedProbe, keepsMatchedBuild, keepsUnmatchedBuild }: JoinOutput,
  keeps = false,
): AsyncGenerator<JoinUnit> {
  const output = { pairs, keepsUnmatchedProbe, keepsMatchedBuild, keepsUnmatchedBuild };
  const runBytes = Math.min(Math.max(workingBytes(build) * PROBE_MULTIPLE, MIN_PROBE_BYTES), maxBytes);
  const slices = build.rowCount > 0 ? runsOf(build, maxBytes) : [[]];
  const runs = probe.rowCount > 0 ? runsOf(probe, runBytes) : [[]];
  const read = ({ buffer }: Share, pieces: StoredPiece[], isLastUse: boolean): Promise<PackedRows[]> =>
    isLastUse && !keeps ? buffer.take(pieces) : buffer.copy(pieces);
  for (const slice of slices) {
    const shared = sharedMarksFor(output, totalRows(slice), runs.length, lanes.length);
    for (const run of runs)
      yield {
        kind: 'join',
        build: await read(build, slice, run === runs.at(-1)),
        probe: await read(probe, run, slice === slices.at(-1)),
        output,
        shared,
      };
  }
}
