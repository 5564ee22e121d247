// A lane's share of a partitioned hash join. Each unit brings rows of both sides, so any lane can take any unit.
import { Arena } from '@mt/kernels';
import type { HashJoin, JoinOutput } from '../../physical/hash-join.js';
import { type PackedRows, packedFrame, packRows, unpackBlock } from '../exchange/packed-rows.js';
import { runsWithin } from '../exchange/partition-buffer.js';
import { workingBytes } from '../exchange/units.js';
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
  /** Where other units have the same build rows. */
  readonly shared?: SharedMarks;
}

const PICKED_ROWS: JoinOutput = {
  pairs: 'first',
  keepsUnmatchedProbe: false,
  keepsMatchedBuild: true,
  keepsUnmatchedBuild: false,
};

export class PartitionJoiner {
  readonly #compiled: CompiledJoin;
  readonly #laneIndex: number;
  readonly #lifetime: Arena;
  /** A unit that waits for its reader keeps its table, while `pickedRows` may make another. */
  readonly #idleArenas: Arena[] = [];

  constructor(join: HashJoin, laneIndex: number, environment: LaneEnvironment, lifetime: Arena) {
    this.#compiled = compileJoin(join, environment, lifetime);
    this.#laneIndex = laneIndex;
    this.#lifetime = lifetime;
  }

  async run({ build, probe, output, shared }: JoinUnit, next: Push): Promise<void> {
    await this.#probing({ ...this.#compiled.join, ...output }, build, probe, next, async (prober) => {
      if (mergeMarks(prober.marks, shared, this.#laneIndex)) await prober.pushBuildRows(next);
    });
  }

  /**
   * The build rows that are the first or the nearest match of some probe row, in their order. Without `probe` rows,
   * the first of each key.
   */
  async pickedRows(build: readonly PackedRows[], probe?: readonly PackedRows[]): Promise<PackedRows[]> {
    const { join } = this.#compiled;
    const { buildFields, buildKeys } = join;
    const itself = probe ? {} : { probeFields: buildFields, probeKeys: buildKeys };
    const picking = { ...join, ...PICKED_ROWS, ...itself, carriedFields: buildFields };
    const names = buildFields.map(({ name }) => name);
    const picked: PackedRows[] = [];
    const keep: Push = async (frame) => picked.push(packRows(await frame.columns(names), frame.rowCount)) > 0;
    await this.#probing(
      picking,
      build,
      probe ?? build,
      async () => true,
      (prober) => prober.pushBuildRows(keep),
    );
    return picked;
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
