// A lane's share of a partitioned hash join. Each unit brings rows of both sides, so any lane can take any unit.

import type { Field } from '@mt/columns';
import { Arena } from '@mt/kernels';
import type { HashJoin, JoinOutput } from '../../physical/hash-join.js';
import { type PackedRows, packedFrame, packRows, unpackBlock } from '../exchange/packed-rows.js';
import { runsWithin, workingBytes } from '../exchange/partition-buffer.js';
import type { Push } from '../frame.js';
import type { LaneEnvironment } from '../lane-supervisor.js';
import { JoinTable } from './join-table.js';
import { type CompiledJoin, compileJoin, Prober } from './prober.js';
import { mergeMarks, type SharedMarks } from './shared-marks.js';

const FRAME_BYTES = 2 ** 22;

export interface JoinUnit {
  readonly kind: 'join';
  readonly build: readonly PackedRows[];
  readonly probe: readonly PackedRows[];
  /** Where a partition is joined in several passes: what this one gives. */
  readonly output?: JoinOutput;
  /** Whether a pair need meet nothing but its keys. */
  readonly isByKeysAlone?: boolean;
  /** Where other units have the same build rows. */
  readonly shared?: SharedMarks;
}

const NO_ROWS: JoinOutput = {
  pairs: 'none',
  keepsUnmatchedProbe: false,
  keepsMatchedBuild: false,
  keepsUnmatchedBuild: false,
};
export const MATCHED_PROBE_ROWS: JoinOutput = { ...NO_ROWS, pairs: 'first' };
export const UNMATCHED_PROBE_ROWS: JoinOutput = { ...NO_ROWS, keepsUnmatchedProbe: true };

function packingInto(pieces: PackedRows[], fields: readonly Field[]): Push {
  const names = fields.map(({ name }) => name);
  return async (frame) => pieces.push(packRows(await frame.columns(names), frame.rowCount)) > 0;
}

export class PartitionJoiner {
  readonly #compiled: CompiledJoin;
  readonly #laneIndex: number;
  readonly #lifetime: Arena;
  /** A unit that waits for its reader keeps its table, while the caller may ask for another. */
  readonly #idleArenas: Arena[] = [];

  constructor(join: HashJoin, laneIndex: number, environment: LaneEnvironment, lifetime: Arena) {
    // Some passes ask for every probe row that has a match.
    this.#compiled = compileJoin({ ...join, mayDropRepeats: false }, environment, lifetime);
    this.#laneIndex = laneIndex;
    this.#lifetime = lifetime;
  }

  async run({ build, probe, output, isByKeysAlone, shared }: JoinUnit, next: Push): Promise<void> {
    const join = { ...this.#compiled.join, ...output, ...(isByKeysAlone && { conditions: [], nearest: undefined }) };
    await this.#probing(join, build, probe, next, async (prober) => {
      if (mergeMarks(prober.marks, shared, this.#laneIndex)) await prober.pushBuildRows(next);
    });
  }

  /** The probe side's columns of the rows that a unit gives. */
  async probeRowsOf(unit: JoinUnit): Promise<PackedRows[]> {
    const pieces: PackedRows[] = [];
    await this.run(unit, packingInto(pieces, this.#compiled.join.probeFields));
    return pieces;
  }

  /** The first row of each key, or for ASOF the last by value. The rows probe their own table, and mark those. */
  async oneOfEachKey(build: readonly PackedRows[]): Promise<PackedRows[]> {
    const { join } = this.#compiled;
    const { buildFields, buildKeys, nearest } = join;
    const withItself: HashJoin = {
      ...join,
      ...MATCHED_PROBE_ROWS,
      keepsMatchedBuild: true,
      probeKeys: buildKeys,
      probeFields: buildFields,
      carriedFields: buildFields,
      conditions: [],
      nearest: nearest && { ...nearest, isUnbounded: true },
    };
    const pieces: PackedRows[] = [];
    const keep = packingInto(pieces, buildFields);
    await this.#probing(
      withItself,
      build,
      build,
      async () => true,
      (prober) => prober.pushBuildRows(keep),
    );
    return pieces;
  }

  /** Builds a table, probes it, and calls `finish` unless no more rows are wanted. */
  async #probing(
    join: HashJoin,
    build: readonly PackedRows[],
    probe: readonly PackedRows[],
    next: Push,
    finish: (prober: Prober) => Promise<unknown>,
  ): Promise<void> {
    const { supervisor } = this.#compiled;
    const arena = this.#idleArenas.pop() ?? this.#lifetime.child();
    const scratch = new Arena();
    try {
      const blocks = build.map((piece) => unpackBlock(join.buildFields, piece));
      const prober = supervisor.run(
        () => new Prober({ ...this.#compiled, join }, new JoinTable(join, blocks, arena), arena),
      );
      await supervisor.checkIn();
      for (const pieces of runsWithin(probe, FRAME_BYTES, workingBytes)) {
        if (!(await prober.push(packedFrame(join.probeFields, pieces, scratch), next))) return;
        scratch.release();
        await supervisor.checkIn();
      }
      await finish(prober);
    } finally {
      scratch.release();
      arena.release();
      this.#idleArenas.push(arena);
    }
  }
}
