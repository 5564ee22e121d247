// A lane is one thread's share of a running query. It is told which operators to apply, and is then given units of
// work one at a time: it turns each into frames, and pushes those through the operators into a sink.
// A unit is what is elsewhere called a morsel.

import { type Actor, type ActorHandle, assert, type Folder, type Portable, revive, withProperties } from '@mt/bytes';
import { freeBuffers } from '@mt/bytes/internal';
import {
  type Block,
  type Column,
  type Field,
  flatBlockBytes,
  moveToHeap,
  type RowBatch,
  rangesWithin,
  sequence,
  sliceColumn,
  type Value,
} from '@mt/columns';
import type { BlockEncoder } from '@mt/columns/internal';
import type { FunctionContext } from '@mt/functions';
import { Arena } from '@mt/kernels';
import type { Environment, Library } from '../environment.js';
import type { HashJoin } from '../physical/hash-join.js';
import type { SkipStep } from '../physical/physical-plan.js';
import type { KeyRangeStep, PhysicalStep } from '../physical/steps.js';
import type { Aggregation, ArrayJoinStep, ComputeStep, FilterStep } from '../plan/plan.js';
import type { SplitReader } from '../relation.js';
import { blockBatch } from '../sources/blocks.js';
import { type PackedRows, packedFrame, totalBytes } from './exchange/packed-rows.js';
import type { Piece } from './exchange/routing.js';
import { Scatter, type ScatterSpec } from './exchange/scatter.js';
import { Frame, type Operator, type Push, type UnitPlace } from './frame.js';
import { copyBlock, forSending, MAX_ENCODED_BYTES } from './given-rows.js';
import { Aggregator, type Exchange } from './grouping/aggregator.js';
import type { GroupRows } from './grouping/group-table.js';
import type { Chunk, PartitionRange } from './grouping/partitions.js';
import { type BroadcastJoinStep, broadcastJoinOperator } from './join/broadcast-join.js';
import { type JoinUnit, PartitionJoiner } from './join/partition-joiner.js';
import { type RuntimeFilterStep, runtimeFilterOperator } from './join/runtime-filter.js';
import { type Caller, type LaneEnvironment, LaneSupervisor, type Slicer } from './lane-supervisor.js';
import type { Meter } from './meter.js';
import { arrayJoinOperator } from './operators/array-join.js';
import { computeOperator } from './operators/compute.js';
import { filterOperator } from './operators/filter.js';
import { physicalOperator } from './operators/physical-steps.js';
import { skipOperator } from './operators/skip.js';
import { type Emit, type Portion, Portions } from './portions.js';
import { type ProbeStep, probeOperator } from './profile.js';
import { batchesAt, withPlaces } from './row-places.js';
import { SpillFiles } from './spill.js';
import { TopRows, type TopRowsSpec } from './top-rows.js';

export type Step =
  | FilterStep
  | ComputeStep
  | ArrayJoinStep
  | PhysicalStep
  | KeyRangeStep
  | SkipStep
  | ProbeStep
  | BroadcastJoinStep
  | RuntimeFilterStep;

/** Rows from an exchange, which make one frame. The lane frees their buffers. */
export interface PackedUnit extends UnitPlace {
  readonly kind: 'packed';
  readonly fields: readonly Field[];
  readonly pieces: readonly PackedRows[];
}

export type Unit =
  | PackedUnit
  | JoinUnit
  /** With a `number`, its rows have the columns that tell their places. */
  | { readonly kind: 'split'; readonly split: unknown; readonly number?: number }
  | { readonly kind: 'rows'; readonly split: unknown; readonly rows: Uint32Array }
  | { readonly kind: 'block'; readonly block: Block }
  | { readonly kind: 'groups'; readonly received: readonly GroupRows[] }
  | { readonly kind: 'partitions'; readonly range: PartitionRange; readonly received: readonly Chunk[] }
  /** The rows that operators hold back until their input ends. With `stepCount`, only the first so many have seen it end. */
  | { readonly kind: 'flush'; readonly stepCount?: number };

/** Units that are offered to all the lanes at once. Each takes the next one whenever it is free. */
export interface Round {
  readonly units: readonly Unit[];
  /** In memory that the threads share: 1 for each unit that has been taken. */
  readonly taken: Int32Array;
  /** A lane that has all the units to itself takes them in order. */
  readonly isShared: boolean;
}

type SetupMethod = 'addStep' | 'startTopRows' | 'tightenTopRows' | 'startAggregation' | 'partitionGroups';

/** The name of a method of a lane, and its arguments. */
export type SetupCall = { [Name in SetupMethod]: readonly [Name, ...Parameters<Lane[Name]>] }[SetupMethod];

interface Consumed {
  /** Whether the rows that follow the unit in a sorted run all come too late to be among the top rows. */
  readonly endsRun: boolean;
  /** Keys that enough rows have now reached, which the other lanes may take as their threshold too. */
  readonly newBound?: readonly Value[];
}

export interface LaneResources {
  readonly meter: Meter;
  readonly spillFolder?: Folder;
  readonly caller?: Caller;
}

// A lane works ahead of its reader by this many blocks' worth for each unit that it has been given.
const PORTION_BLOCKS = 2;

export class Lane implements Actor {
  readonly #environment: LaneEnvironment;
  readonly #reader: SplitReader | undefined;
  readonly #lifetime = new Arena();
  readonly #supervisor: LaneSupervisor;
  readonly #inSlices: Slicer;
  /** The units whose rows have not all been given yet, in order. */
  readonly #unread: Portions<Block | Piece>[] = [];
  /** What the source of the present unit holds. */
  #sourceBytes = 0;
  readonly #spill: SpillFiles | undefined;
  #operators: Operator[] = [];
  readonly #flushed = new Set<Operator>();
  #hadLateRows = false;
  #sink: Aggregator | TopRows | undefined;
  /** The last aggregation whose input has ended. */
  #groups: Aggregator | undefined;
  #joiner: PartitionJoiner | undefined;
  readonly #isOnWorker: boolean;
  #encode: BlockEncoder | undefined;

  constructor(environment: Environment, { meter, spillFolder, caller }: LaneResources, reader?: SplitReader) {
    this.#supervisor = new LaneSupervisor(meter, () => this.#lifetime.sizeBytes + this.#sourceBytes, caller);
    this.#inSlices = this.#supervisor.slicer();
    this.#spill = spillFolder && new SpillFiles(spillFolder);
    this.#environment = withProperties(environment, { supervisor: this.#supervisor });
    this.#reader = reader;
    this.#isOnWorker = !caller;
  }

  setUp(calls: readonly SetupCall[]): void {
    for (const [name, ...args] of calls) Reflect.apply(this[name], this, args);
  }

  addStep(step: Step): void {
    this.#operators.push(this.#supervisor.run(() => this.#operatorFor(step)));
  }

  /**
   * Queues a unit, of which up to `rowLimit` rows are wanted, and does what `readMore` does. A lane on a worker gives
   * them encoded if there is an `encoder`.
   */
  async read(
    unit: Unit,
    fields: readonly Field[],
    rowLimit: number,
    encoder?: Portable<BlockEncoder>,
  ): Promise<Portion<Block | Piece>> {
    if (encoder && this.#isOnWorker) this.#encode ??= await revive(encoder);
    const portionBytes = this.#supervisor.blockBytes * PORTION_BLOCKS;
    this.#unread.push(
      new Portions<Block | Piece>((emit) => this.#run(unit, this.#emitter(fields, rowLimit, emit)), portionBytes),
    );
    return this.readMore();
  }

  /** Like `read`, but the rows come as pieces for an exchange. */
  scatter(unit: Unit, spec: ScatterSpec): Promise<Portion<Block | Piece>> {
    const produce = async (emit: Emit<Piece>): Promise<void> => {
      const scatter = new Scatter(spec, this.#supervisor, this.#inSlices, emit);
      try {
        await this.#run(unit, (frame) => scatter.add(frame));
        await scatter.flush();
      } finally {
        scatter.close();
      }
    };
    this.#unread.push(new Portions<Block | Piece>(produce, this.#supervisor.blockBytes * PORTION_BLOCKS));
    return this.readMore();
  }

  /** The next rows of the earliest unit that has not ended. */
  async readMore(): Promise<Portion<Block | Piece>> {
    const portion = await this.#unread[0].next();
    if (portion.isLast) this.#unread.shift();
    return portion;
  }

  /** Adds the unit's rows to the aggregation or the top rows that were started last. */
  async consume(unit: Unit): Promise<Consumed> {
    this.#hadLateRows = false;
    let rowCount = 0;
    await this.#run(unit, async (frame) => {
      rowCount += frame.rowCount;
      await this.#sink?.add(frame);
      return true;
    });
    const top = this.#sink instanceof TopRows ? this.#sink : undefined;
    return { endsRun: this.#hadLateRows || !!top?.isSettledBy(rowCount), newBound: top?.takeNewBound() };
  }

  /** Takes first the splits that this thread may have in its cache. */
  async consumeRound({ units, taken, isShared }: Round): Promise<void> {
    const isOwn = (unit: Unit): boolean => isShared && unit.kind === 'split' && !!this.#reader?.hasSeen?.(unit.split);
    const own = [...units.keys()].filter((place) => isOwn(units[place]));
    // The other lanes work forward through their own, so those at the end are the last that they would miss.
    const others = own.length > 0 ? [...units.keys()].reverse() : units.keys();
    for (const place of [...own, ...others])
      if (Atomics.exchange(taken, place, 1) === 0) await this.consume(units[place]);
  }

  startTopRows(spec: TopRowsSpec): void {
    this.#sink = new TopRows(spec, this.#environment, this.#lifetime);
  }

  tightenTopRows(bound: readonly Value[]): void {
    (this.#sink as TopRows).threshold.tighten(bound);
  }

  /** The lane is then free for other steps. */
  takeTopRows(): { blocks: Block[]; seenRowCount: number } {
    const top = this.#sink as TopRows;
    this.#sink = undefined;
    this.#operators = [];
    return { blocks: top.take(), seenRowCount: top.seenRowCount };
  }

  startAggregation(spec: Aggregation, spillBytes: number): void {
    this.#sink = new Aggregator(
      spec,
      this.#environment,
      this.#lifetime,
      this.#spill && { files: this.#spill, spillBytes },
    );
  }

  /**
   * The groups become the source of later units. Unless they should be finished by partition, it gives those that the
   * first lane must be sent.
   */
  endAggregation(place: number, laneCount: number): GroupRows[] | Exchange {
    this.#groups = this.#sink as Aggregator;
    this.#operators = [];
    return this.#groups.end(laneCount === 1) ?? (place === 0 ? [] : this.#groups.sendAll());
  }

  partitionGroups(): void {
    this.#aggregator.partition();
  }

  sendPartitions(range: PartitionRange): Promise<Chunk[]> {
    return this.#aggregator.sendPartitions(range);
  }

  /** Readies the lane for the units of a partitioned join. */
  startJoin(join: HashJoin, laneIndex: number): void {
    this.#joiner = new PartitionJoiner(join, laneIndex, this.#environment, this.#lifetime);
  }

  probeRowsOf(unit: JoinUnit): Promise<PackedRows[]> {
    return (this.#joiner as PartitionJoiner).probeRowsOf(unit);
  }

  oneOfEachKey(build: readonly PackedRows[]): Promise<PackedRows[]> {
    return (this.#joiner as PartitionJoiner).oneOfEachKey(build);
  }

  async close(): Promise<void> {
    for (const portions of this.#unread.splice(0)) await portions.close();
    this.#reader?.close();
    this.#lifetime.release();
    this.#supervisor.close();
    await this.#spill?.close();
  }

  get #aggregator(): Aggregator {
    assert(this.#groups, 'an aggregation has ended');
    return this.#groups;
  }

  #operatorFor(step: Step): Operator {
    switch (step.kind) {
      case 'filter':
        return filterOperator(step, this.#environment, this.#lifetime);
      case 'compute':
        return computeOperator(step.outputs, this.#environment, this.#lifetime);
      case 'arrayJoin':
        return arrayJoinOperator(step, this.#environment, this.#lifetime);
      case 'probe':
        return probeOperator(step);
      case 'skip':
        return skipOperator(step);
      case 'join':
        return broadcastJoinOperator(step, this.#environment, this.#lifetime);
      case 'runtimeFilter':
        return runtimeFilterOperator(step, this.#environment, this.#lifetime);
      default:
        return physicalOperator(step, this.#environment, this.#lifetime, this.#spill);
    }
  }

  /** A sink that gives rows away in blocks, none of which is too large even when it is flattened. */
  #emitter(fields: readonly Field[], rowLimit: number, emit: Emit): Push {
    const names = fields.map(({ name }) => name);
    let room = rowLimit;
    const encode = this.#encode;
    const maxBytes = encode ? MAX_ENCODED_BYTES : this.#supervisor.blockBytes;
    const send = async (frame: Frame, all: readonly Column[]): Promise<boolean> => {
      for (const [start, end] of rangesWithin(all, maxBytes, 0, frame.rowCount)) {
        const columns = all.map((column) => sliceColumn(column, start, end, frame.arena));
        const rows = { rowCount: end - start, fields, columns };
        const [block, sizeBytes] = this.#isOnWorker
          ? forSending(rows, encode)
          : [copyBlock(rows), flatBlockBytes(rows)];
        // Rows without columns take nothing, but a unit may make any number of blocks of them.
        if (!(await emit(block, Math.max(sizeBytes, block.rowCount)))) return false;
      }
      room -= frame.rowCount;
      return room > 0;
    };
    return (given) => {
      const frame = given.rowCount > room ? given.select(sequence(room, given.arena)) : given;
      return this.#inSlices(frame, (slice) => slice.columns(names), send);
    };
  }

  #run(unit: Unit, sink: Push): Promise<void> {
    return (
      this.#operators.find(({ around }) => around)?.around?.(() => this.#pushUnit(unit, sink)) ??
      this.#pushUnit(unit, sink)
    );
  }

  async #pushUnit(unit: Unit, sink: Push): Promise<void> {
    // `pushes[n]` starts at operator n.
    const pushes = [sink];
    for (const operator of this.#operators.toReversed()) {
      const [next] = pushes;
      pushes.unshift((frame) => operator.push(frame, next));
    }
    const arena = new Arena();
    try {
      this.#sourceBytes = 'split' in unit ? ((unit.split as { heldBytes?: number } | undefined)?.heldBytes ?? 0) : 0;
      if (unit.kind === 'packed') {
        this.#sourceBytes = totalBytes(unit.pieces);
        for (const operator of this.#operators) operator.startUnit?.(unit);
      }
      if (this.#sourceBytes > 0) await this.#supervisor.checkIn();
      if (unit.kind === 'join') await (this.#joiner as PartitionJoiner).run(unit, pushes[0]);
      for await (const given of this.#frames(unit, arena)) {
        const frame = given && this.#sink instanceof TopRows ? await this.#sink.narrowEarly(given) : given;
        this.#hadLateRows ||= frame !== given;
        if (frame && frame.rowCount > 0 && !(await pushes[0](frame))) return;
        arena.release();
        await this.#supervisor.checkIn();
      }
      for (const [index, operator] of this.#operators.entries())
        if (operator.endUnit && !(await operator.endUnit(arena, pushes[index + 1]))) return;
      for (const [index, operator] of unit.kind === 'flush' ? this.#operators.slice(0, unit.stepCount).entries() : []) {
        if (this.#flushed.has(operator)) continue;
        this.#flushed.add(operator);
        if (operator.flush && !(await operator.flush(arena, pushes[index + 1]))) return;
      }
    } finally {
      arena.release();
      if (unit.kind === 'packed') freeBuffers(unit.pieces.map(({ bytes }) => bytes.buffer));
      this.#sourceBytes = 0;
      this.#supervisor.recount();
    }
  }

  async *#frames(unit: Unit, arena: Arena): AsyncGenerator<Frame | undefined> {
    const frameOf = (batch: RowBatch): Frame =>
      new Frame(batch.rowCount, arena, (names, target, rows) => batch.read(names, target, rows));
    const stored = 'split' in unit ? (this.#reader?.batches(unit.split) ?? []) : [];
    if (unit.kind === 'split')
      for await (const batch of unit.number === undefined ? stored : withPlaces(stored, unit.number))
        yield frameOf(batch);
    if (unit.kind === 'rows')
      for await (const [batch, rows] of batchesAt(stored, unit.rows)) yield frameOf(batch).select(rows);
    if (unit.kind === 'block')
      yield frameOf(
        blockBatch({ ...unit.block, columns: unit.block.columns.map((column) => moveToHeap(column, arena)) }),
      );
    if (unit.kind === 'packed') yield packedFrame(unit.fields, unit.pieces, arena);
    if (unit.kind === 'groups') yield this.#aggregator.finishAll(unit.received, arena);
    if (unit.kind === 'partitions') yield* this.#aggregator.finishPartitions(unit.range, unit.received, arena);
  }
}

export type LaneHandle = ActorHandle<Lane>;

export interface LaneRecipe {
  readonly library: Portable<Library>;
  readonly context: FunctionContext;
  readonly reader?: Portable<SplitReader>;
  readonly meter: Meter;
  readonly spillFolder?: Portable<Folder>;
}

export async function openLane({ library, context, reader, meter, spillFolder }: LaneRecipe): Promise<Lane> {
  return new Lane(
    { library: await revive(library), context },
    { meter, spillFolder: spillFolder && (await revive(spillFolder)) },
    reader && (await revive(reader)),
  );
}
