// The caller's end of a partitioned (grace) hash join: it pairs the partitions of the two sides into units that fit a lane.
import { giveAway } from '@mt/bytes';
import type { HashJoin, JoinOutput } from '../../physical/hash-join.js';
import { marksBuildRows } from '../../physical/hash-join.js';
import { nextHashLevel, splitPartition } from '../exchange/exchange.js';
import { type PackedRows, totalRows } from '../exchange/packed-rows.js';
import { type Partition, type PartitionBuffer, runsWithin, type StoredPiece } from '../exchange/partition-buffer.js';
import { maxUnitBytes, workingBytes } from '../exchange/units.js';
import type { Execution } from '../execution.js';
import type { Assignment } from '../flow.js';
import type { LaneHandle } from '../lane.js';
import type { JoinUnit } from './partition-joiner.js';
import { sharedMarksFor } from './shared-marks.js';

// A table beyond this size is far out of the cache, so its partition is worth another pass.
const MAX_TABLE_BYTES = 2 ** 26;
// The table is built anew for each run of probe rows, so those are at least several times as large where they can be.
const MIN_PROBE_BYTES = 2 ** 23;
const PROBE_MULTIPLE = 4;
const MAX_HASH_LEVEL = 3;

const UNMATCHED_PROBE_ROWS: JoinOutput = {
  pairs: 'none',
  keepsUnmatchedProbe: true,
  keepsMatchedBuild: false,
  keepsUnmatchedBuild: false,
};

/** One side's rows of one partition. */
interface Share {
  readonly buffer: PartitionBuffer;
  readonly partition: Partition;
}

function runsOf(
  { partition }: Share,
  maxBytes: number,
  sizeOf: (piece: StoredPiece) => number = workingBytes,
): StoredPiece[][] {
  return partition.pieces.length === 0 ? [[]] : [...runsWithin(partition.pieces, maxBytes, sizeOf)];
}

function piecesOf({ buffer }: Share, run: readonly StoredPiece[], isLastUse: boolean): Promise<PackedRows[]> {
  return isLastUse ? buffer.take(run) : buffer.copy(run);
}

export class PartitionUnits {
  readonly #join: HashJoin;
  readonly #lanes: readonly LaneHandle[];
  readonly #execution: Execution;
  /** The most of either side that a unit should have. */
  readonly #maxBytes: number;

  constructor(join: HashJoin, lanes: readonly LaneHandle[], execution: Execution) {
    this.#join = join;
    this.#lanes = lanes;
    this.#execution = execution;
    this.#maxBytes = maxUnitBytes(execution);
  }

  async *assignments(build: PartitionBuffer, probe: PartitionBuffer): AsyncGenerator<Assignment> {
    for await (const unit of this.#ofBuffers(build, probe, Infinity)) yield { unit };
  }

  async *#ofBuffers(build: PartitionBuffer, probe: PartitionBuffer, parentRows: number): AsyncGenerator<JoinUnit> {
    for (const [index, partition] of build.partitions.entries())
      yield* this.#ofPartition(
        { buffer: build, partition },
        { buffer: probe, partition: probe.partitions[index] },
        parentRows,
      );
    await build.close();
    await probe.close();
  }

  async *#ofPartition(build: Share, probe: Share, parentRows: number): AsyncGenerator<JoinUnit> {
    const { buildKeys, probeKeys, keepsUnmatchedProbe, keepsUnmatchedBuild, pairs } = this.#join;
    const { rowCount } = build.partition;
    const probeRows = probe.partition.rowCount;
    if (!(rowCount > 0 && (probeRows > 0 || keepsUnmatchedBuild)) && !(probeRows > 0 && keepsUnmatchedProbe)) return;
    const sizeBytes = workingBytes(build.partition);
    const routing = nextHashLevel(build.buffer, buildKeys);
    // One that kept most of its rows when it was last split is mostly of one key.
    const canSplit =
      buildKeys.length > 0 && routing.kind === 'hash' && routing.level <= MAX_HASH_LEVEL && rowCount * 2 < parentRows;
    if (canSplit && sizeBytes > Math.min(this.#maxBytes, MAX_TABLE_BYTES)) {
      const builds = await splitPartition(build.buffer, build.partition, routing, this.#execution);
      const probes = await splitPartition(
        probe.buffer,
        probe.partition,
        nextHashLevel(probe.buffer, probeKeys),
        this.#execution,
      );
      return yield* this.#ofBuffers(builds, probes, rowCount);
    }
    if (sizeBytes <= this.#maxBytes) return yield* this.#inBlocks(build, probe, this.#join, true);
    // Pairs and marks can be found a slice of the build rows at a time. What depends on all a probe row's matches cannot.
    const needsPicks = pairs === 'first' || keepsUnmatchedProbe;
    if (pairs === 'all' || marksBuildRows(this.#join))
      yield* this.#inBlocks(build, probe, { ...this.#join, keepsUnmatchedProbe: false }, !needsPicks);
    if (needsPicks) yield* this.#byPicks(build, probe, pairs === 'all' ? UNMATCHED_PROBE_ROWS : undefined);
  }

  /** A block nested loop: each slice of the build rows meets each run of the probe rows. Mostly there is one of each. */
  async *#inBlocks(build: Share, probe: Share, given: JoinOutput, isLastPass: boolean): AsyncGenerator<JoinUnit> {
    const { pairs, keepsUnmatchedProbe, keepsMatchedBuild, keepsUnmatchedBuild } = given;
    const output = { pairs, keepsUnmatchedProbe, keepsMatchedBuild, keepsUnmatchedBuild };
    const slices = runsOf(build, this.#maxBytes);
    const runs = runsOf(
      probe,
      Math.min(Math.max(workingBytes(build.partition) * PROBE_MULTIPLE, MIN_PROBE_BYTES), this.#maxBytes),
    );
    for (const slice of slices) {
      const shared = sharedMarksFor(output, totalRows(slice), runs.length, this.#lanes.length);
      for (const run of runs)
        yield {
          kind: 'join',
          build: await piecesOf(build, slice, isLastPass && run === runs.at(-1)),
          probe: await piecesOf(probe, run, isLastPass && slice === slices.at(-1)),
          output,
          shared,
        };
    }
  }

  /** Each run of probe rows is joined with only the build rows that it would pick, which are no more than its own. */
  async *#byPicks(build: Share, probe: Share, output: JoinOutput | undefined): AsyncGenerator<JoinUnit> {
    const { conditions, nearest } = this.#join;
    const firstOfEachKey = conditions.length === 0 && !nearest ? await this.#picked(build) : undefined;
    const buildRowBytes = workingBytes(build.partition) / build.partition.rowCount;
    const sizeOf = (piece: StoredPiece): number => Math.max(workingBytes(piece), piece.rowCount * buildRowBytes);
    for (const run of runsOf(probe, this.#maxBytes, sizeOf)) {
      const picked = firstOfEachKey ?? (await this.#picked(build, () => probe.buffer.copy(run)));
      yield { kind: 'join', build: picked.map(copyOfPiece), probe: await probe.buffer.take(run), output };
    }
  }

  /** Sets the picks so far against each slice in turn. */
  async #picked(build: Share, probeRows?: () => Promise<PackedRows[]>): Promise<PackedRows[]> {
    let picked: PackedRows[] = [];
    for (const slice of runsOf(build, this.#maxBytes)) {
      this.#execution.context.checkCancelled();
      picked = await this.#lanes[0].call(
        'pickBuildRows',
        [...picked, ...(await build.buffer.copy(slice))],
        await probeRows?.(),
      );
    }
    return picked;
  }
}

/** One that can be moved to another thread. */
export function copyOfPiece(piece: PackedRows): PackedRows {
  return { ...piece, bytes: giveAway(piece.bytes.slice()) };
}
