// A hash join in which each lane has a table of all the build rows, and probes it with its own share of the others.
import type { Arena } from '@mt/kernels';
import type { HashJoin } from '../../physical/hash-join.js';
import { type PackedRows, unpackBlock } from '../exchange/packed-rows.js';
import type { Operator } from '../frame.js';
import type { LaneEnvironment } from '../lane-supervisor.js';
import { JoinTable } from './join-table.js';
import { compileJoin, Prober } from './prober.js';
import { mergeMarks, type SharedMarks } from './shared-marks.js';

export interface BroadcastJoinStep {
  readonly kind: 'join';
  readonly join: HashJoin;
  /** The lane empties this list, so that nothing keeps the rows once they are in its table. */
  readonly build: PackedRows[];
  readonly shared?: SharedMarks;
  readonly laneIndex: number;
}

export function broadcastJoinOperator(
  { join, build, shared, laneIndex }: BroadcastJoinStep,
  environment: LaneEnvironment,
  laneLifetime: Arena,
): Operator {
  const lifetime = laneLifetime.child();
  const blocks = build.splice(0).map((piece) => unpackBlock(join.buildFields, piece));
  const prober = new Prober(compileJoin(join, environment, lifetime), new JoinTable(join, blocks, lifetime), lifetime);
  blocks.length = 0;
  return {
    push: (frame, next) => prober.push(frame, next),
    async flush(_, next) {
      const wantsMore = !mergeMarks(prober.marks, shared, laneIndex) || (await prober.pushBuildRows(next));
      lifetime.release();
      return wantsMore;
    },
  };
}
