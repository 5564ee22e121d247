// Computes a window over frames that are sorted for it. Where a partition goes on past the rows at hand, those whose
// results are settled are handed on, and only the rows that later results depend on are kept. What ranks and running
// aggregates need of the rest is carried as counts and states.
import type { BoundAggregate } from '@mt/aggregates';
import { firstIndexWhere } from '@mt/bytes';
import { type Column, copyColumn, moveToHeap, sliceColumn, takeRows } from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import type { WindowStep } from '../../physical/steps.js';
import type { PlannedWindowCall } from '../../plan/plan.js';
import { aggregateFrames } from '../../window/aggregate-frames.js';
import { argumentsOf, bindWindowAggregate, typedColumns } from '../../window/calls.js';
import {
  type EarlierRows,
  framesOf,
  NO_EARLIER_ROWS,
  type SortedRows,
  type Spans,
  sortedRows,
} from '../../window/frames.js';
import { findWindowFunction, type Reach, type WindowFunction } from '../../window/functions.js';
import { type Frame, type Operator, type Push, type UnitPlace, widenedFrame } from '../frame.js';
import type { LaneEnvironment, LaneSupervisor } from '../lane-supervisor.js';
import { HeldRows, pushInBatches, rowsBetween } from './held-rows.js';

// A stream of no more rows is computed in one piece.
const STREAM_BATCH_ROWS = 2 ** 17;

interface BoundCall {
  readonly call: PlannedWindowCall;
  /** One of these two is set. */
  readonly own?: WindowFunction;
  readonly aggregate?: BoundAggregate;
  readonly reach?: Reach;
  /** Whether it is an aggregate of all the partition's rows up to some point, which can be folded into a state. */
  readonly isRunning: boolean;
  /** Of the rows of the open partition that have been dropped. */
  carried?: Column;
}

function bind(call: PlannedWindowCall, environment: LaneEnvironment): BoundCall {
  const own = findWindowFunction(call.functionName);
  if (own)
    return { call, own, reach: own.reach?.(call.args.map((_, place) => call.constants?.[place])), isRunning: false };
  const { side, offset } = call.frame.start;
  return {
    call,
    aggregate: bindWindowAggregate(call, environment),
    isRunning: side === 'preceding' && offset === undefined,
  };
}

/** The rows at hand. */
interface Batch {
  readonly frame: Frame;
  readonly rows: SortedRows;
  framesOf(call: BoundCall): Spans;
}

export class WindowOperator implements Operator {
  readonly #step: WindowStep;
  readonly #calls: readonly BoundCall[];
  readonly #supervisor: LaneSupervisor;
  readonly #held: HeldRows;
  /** For one batch. It is the lane's, so that results that grow large are counted. */
  readonly #arena: Arena;
  #continues: boolean;
  /** How many of the held rows were left by the last batch, and how many of those have been handed on. */
  #keptRows = 0;
  #givenRows = 0;
  #earlier = NO_EARLIER_ROWS;

  constructor(step: WindowStep, environment: LaneEnvironment, lifetime: Arena) {
    this.#step = step;
    this.#calls = step.calls.map((call) => bind(call, environment));
    this.#supervisor = environment.supervisor;
    this.#held = new HeldRows(step.fields, lifetime);
    this.#arena = lifetime.child();
    this.#continues = step.isStream;
  }

  startUnit({ role }: UnitPlace): void {
    this.#continues = this.#step.isStream || role === 'continued';
  }

  async push(frame: Frame, next: Push): Promise<boolean> {
    const held = this.#held;
    if (!this.#continues && held.rowCount === 0) return this.#process(frame, false, next);
    await held.add(frame);
    const isEnough = held.rowCount > STREAM_BATCH_ROWS || held.sizeBytes * 2 > this.#supervisor.blockBytes;
    // Waiting for as many new rows as were kept makes the work linear.
    if (this.#continues && !(isEnough && held.rowCount >= this.#keptRows * 2)) return true;
    return this.#process(held.take(this.#arena, this.#supervisor), this.#continues, next);
  }

  async flush(_: Arena, next: Push): Promise<boolean> {
    return this.#held.rowCount === 0 || this.#process(this.#held.take(this.#arena, this.#supervisor), false, next);
  }

  async #process(frame: Frame, continues: boolean, next: Push): Promise<boolean> {
    try {
      const batch = await this.#batchOf(frame);
      const start = this.#givenRows;
      const end = continues ? Math.max(this.#settledEnd(batch), start) : frame.rowCount;
      const widened = end > start ? await this.#withResults(batch) : undefined;
      if (continues) await this.#keepFor(batch, end);
      else this.#endPartition();
      if (!widened) return true;
      if (this.#step.keepsUnits) return await next(rowsBetween(widened, start, end));
      return await pushInBatches(widened, [start, end], this.#supervisor, next);
    } finally {
      this.#arena.release();
    }
  }

  async #batchOf(frame: Frame): Promise<Batch> {
    const { partitionKeys, orderKeys } = this.#step;
    const orderColumns = await typedColumns(orderKeys, frame);
    const rows = sortedRows(
      await typedColumns(partitionKeys, frame),
      orderColumns.map((column, place) => ({ ...column, descending: orderKeys[place].descending })),
      frame.rowCount,
      this.#earlier,
      this.#arena,
    );
    const known = new Map<string, Spans>();
    const framesOfCall = ({ call }: BoundCall): Spans => {
      const key = JSON.stringify(call.frame);
      if (!known.has(key)) known.set(key, framesOf(rows, call.frame, this.#arena));
      return known.get(key) as Spans;
    };
    return { frame, rows, framesOf: framesOfCall };
  }

  async #withResults(batch: Batch): Promise<Frame> {
    const { frame, rows } = batch;
    const arena = this.#arena;
    const results = new Map<string, Column>();
    for (const bound of this.#calls) {
      const args = await argumentsOf(bound.call, frame);
      const frames = (): Spans => batch.framesOf(bound);
      const carried = bound.carried && { state: moveToHeap(bound.carried, arena), rowCount: rows.partitions.ends[0] };
      const columns = args.map(({ column }) => column);
      results.set(
        bound.call.name,
        bound.own?.compute({ args, rows, frames, arena }) ??
          (await aggregateFrames(
            bound.aggregate as BoundAggregate,
            columns,
            frames(),
            carried,
            arena,
            this.#supervisor,
          )),
      );
      await this.#supervisor.checkIn();
    }
    return widenedFrame(frame, frame.arena, (name, target, picked) => {
      const column = results.get(name);
      return column && picked ? takeRows(column, picked, target) : column;
    });
  }

  /** The first row whose results later rows may change. The last always counts as one, so that the next can be compared with it. */
  #settledEnd(batch: Batch): number {
    const { rowCount, partitions } = batch.rows;
    const openStart = partitions.starts[rowCount - 1];
    const ends = this.#calls.map((call) => {
      if (call.reach) return rowCount - call.reach.after;
      const { ends: frameEnds } = batch.framesOf(call);
      return firstIndexWhere(openStart, rowCount, (row) => frameEnds[row] >= rowCount);
    });
    return Math.max(Math.min(...ends, rowCount - 1), openStart);
  }

  /** Holds on to what the rows from `pending` on need. */
  async #keepFor(batch: Batch, pending: number): Promise<void> {
    const { frame, rows } = batch;
    const openStart = rows.partitions.starts[pending];
    const firstNeeded = this.#calls.map((call) =>
      call.reach ? pending - call.reach.before : batch.framesOf(call)[call.isRunning ? 'ends' : 'starts'][pending],
    );
    const first = Math.max(Math.min(...firstNeeded, pending), openStart);
    if (openStart > 0) this.#endPartition();
    if (first > openStart) {
      this.#earlier = earlierThan(first, rows, this.#earlier);
      for (const call of this.#calls) if (call.isRunning) await this.#carry(call, frame, openStart, first);
    }
    await this.#held.add(rowsBetween(frame, first, frame.rowCount));
    this.#keptRows = frame.rowCount - first;
    this.#givenRows = pending - first;
  }

  async #carry(call: BoundCall, frame: Frame, start: number, end: number): Promise<void> {
    const args = await argumentsOf(call.call, frame);
    call.carried = withArena((scratch) =>
      this.#supervisor.run(() => {
        const accumulator = (call.aggregate as BoundAggregate).create(scratch);
        if (call.carried)
          accumulator.merge(moveToHeap(call.carried, scratch), {
            rowCount: 1,
            groups: undefined,
            groupCount: 1,
            scratch,
          });
        const columns = args.map(({ column }) => sliceColumn(column, start, end, scratch));
        accumulator.add(columns, { rowCount: end - start, groups: undefined, groupCount: 1, scratch });
        return copyColumn(accumulator.partial(1, scratch));
      }),
    );
  }

  #endPartition(): void {
    this.#keptRows = 0;
    this.#givenRows = 0;
    this.#earlier = NO_EARLIER_ROWS;
    for (const call of this.#calls) call.carried = undefined;
  }
}

/** `earlier` tells what came before the first of the rows at hand that is of this row's partition. */
function earlierThan(row: number, { partitions, peers }: SortedRows, earlier: EarlierRows): EarlierRows {
  const start = partitions.starts[row];
  let peerGroupCount = earlier.peerGroupCount;
  for (let next = peers.ends[start]; next <= row; next = peers.ends[next]) peerGroupCount++;
  const peerRowCount = row - peers.starts[row] + (peers.starts[row] === start ? earlier.peerRowCount : 0);
  return { rowCount: earlier.rowCount + row - start, peerRowCount, peerGroupCount };
}
