import { allEnded } from '@mt/bytes';
import { type Block, type Field, giveAwayColumn } from '@mt/columns';
import type { Outlet } from '@mt/columns/internal';
import type { Aggregation } from '../plan/plan.js';
import type { Piece } from './exchange/routing.js';
import type { ScatterSpec } from './exchange/scatter.js';
import { PARTITION_COUNT } from './grouping/partitions.js';
import type { LaneHandle, Step, Unit } from './lane.js';
import type { Portion } from './portions.js';
import { handOutRounds } from './rounds.js';
import { rowsBySplit } from './row-places.js';
import { quietly, Setup } from './setup.js';
import type { TopRowsSpec } from './top-rows.js';

/** A unit of work, and the lane that must do it if it is not free to go to any. */
export interface Assignment {
  readonly unit: Unit;
  readonly lane?: LaneHandle;
  /** Without a `lane`: those that it is free to go to, if not all. */
  readonly among?: readonly LaneHandle[];
  /** Hears that the rest of the unit's sorted run comes after the top rows that are wanted. */
  onRunEnded?(): void;
}

type Rows = Block | Piece;

// A lane always has its next unit waiting, so that it does not idle for a round trip.
const UNITS_PER_LANE = 2;
const MIN_PARTITIONS_PER_UNIT = 8;
// A round costs each lane about a millisecond, whatever it holds.
const PARTITIONS_UNIT_BYTES = 2 ** 22;

/** Rows that are spread over some lanes. Nothing is read until an end asks: `blocks`, `aggregate` or `topRows`. */
export class Flow {
  #lanes: readonly LaneHandle[];
  readonly #setup: Setup;
  #assignments: AsyncIterable<Assignment> | Iterable<Assignment>;
  readonly #checkCancelled: () => void;
  #roundSize: number | undefined;
  #needsFlush = false;
  /** How many operators each lane has. */
  readonly #stepCounts = new Map<LaneHandle, number>();
  /** How many of the lanes are to work at once. */
  #width: number;
  readonly #splitsByNumber: unknown[] = [];

  /** `roundSize` is for splits, which any lane may take: how many may be handed out at once. */
  constructor(
    lanes: readonly LaneHandle[],
    assignments: AsyncIterable<Assignment> | Iterable<Assignment>,
    checkCancelled: () => void,
    roundSize?: number,
  ) {
    this.#lanes = lanes;
    this.#width = lanes.length;
    this.#setup = new Setup(lanes);
    this.#roundSize = roundSize;
    this.#assignments = assignments;
    this.#checkCancelled = checkCancelled;
  }

  /** The rows of each flow in turn, which stay on that flow's lanes. Later steps are added to all. */
  static async union(flows: readonly Flow[]): Promise<Flow> {
    await allEnded(flows.map((flow) => flow.#setup.settled()));
    async function* assignments(): AsyncGenerator<Assignment> {
      for (const flow of flows) for await (const each of flow.#work()) yield { among: flow.#lanes, ...each };
    }
    // The first lane finishes an aggregation of few groups, and so should be a worker.
    const widest = flows.toSorted((left, right) => right.#width - left.#width);
    const union = new Flow(
      widest.flatMap((flow) => flow.#lanes),
      assignments(),
      flows[0].#checkCancelled,
    );
    union.#width = widest[0].#width;
    for (const flow of flows) for (const [lane, count] of flow.#stepCounts) union.#stepCounts.set(lane, count);
    return union;
  }

  get laneCount(): number {
    return this.#lanes.length;
  }

  addStep(step: Step): this {
    return this.addSteps(this.#lanes.map(() => step));
  }

  /** Gives each lane its own form of one step. */
  addSteps(steps: readonly Step[]): this {
    this.#needsFlush ||= steps.some((step) => step.kind === 'join' || (step.kind === 'window' && step.isStream));
    for (const [index, each] of this.#lanes.entries()) {
      this.#setup.add([each], ['addStep', steps[index]]);
      this.#stepCounts.set(each, (this.#stepCounts.get(each) ?? 0) + 1);
    }
    return this;
  }

  /** The rows in the order of their units, up to `rowLimit` or a little past it. */
  blocks(fields: readonly Field[], rowLimit = Infinity, outlet?: Outlet): AsyncGenerator<Block> {
    return this.#pull(
      (lane, unit, room) => lane.call('read', unit, fields, room, outlet?.encoder),
      rowLimit,
    ) as AsyncGenerator<Block>;
  }

  /** All the rows, in the order of their units, as pieces for an exchange. `spec` is asked anew for each unit. */
  pieces(spec: () => ScatterSpec): AsyncGenerator<Piece> {
    return this.#pull((lane, unit) => lane.call('scatter', unit, spec()), Infinity) as AsyncGenerator<Piece>;
  }

  async *#pull(
    start: (lane: LaneHandle, unit: Unit, room: number) => Promise<Portion<Rows>>,
    rowLimit: number,
  ): AsyncGenerator<Rows> {
    const ready = quietly(this.#setup.settled());
    /** The lane of each unit that has not ended, in order. Each lane owes as many portions as it has such units. */
    const pending: LaneHandle[] = [];
    const owed = new Map<LaneHandle, Promise<Portion<Rows>>[]>();
    const expect = (lane: LaneHandle, portion: Promise<Portion<Rows>>): unknown =>
      owed.set(lane, [...(owed.get(lane) ?? []), quietly(portion)]);
    let room = rowLimit;
    // The first unit may be enough, so a limited read looks ahead only once it was not.
    let window = rowLimit < Infinity ? 1 : this.#width * UNITS_PER_LANE;
    let turn = 0;
    async function* drain(keep: number): AsyncGenerator<Rows> {
      while (pending.length > keep && room > 0) {
        await ready;
        const [lane] = pending;
        const { items, isLast } = await (owed.get(lane) as Promise<Portion<Rows>>[]).splice(0, 1)[0];
        if (isLast) pending.shift();
        else expect(lane, lane.call('readMore'));
        for (const rows of items) {
          room -= rows.rowCount;
          yield rows;
        }
      }
    }
    for await (const { unit, among = this.#lanes, lane = among[turn++ % among.length] } of this.#work()) {
      pending.push(lane);
      expect(lane, start(lane, unit, room));
      yield* drain(window - 1);
      if (room <= 0) return;
      window = this.#width * UNITS_PER_LANE;
    }
    await ready;
    yield* drain(0);
  }

  /** Each lane's best rows, and how many rows they were chosen from. */
  async topRows(spec: TopRowsSpec): Promise<{ blocks: Block[]; seenRowCount: number }> {
    this.#setup.add(this.#lanes, ['startTopRows', spec]);
    // A lone lane's unit may be all that it needs.
    await this.#consume(this.#width === 1 ? 1 : UNITS_PER_LANE);
    const taken = await allEnded(this.#lanes.map((lane) => lane.call('takeTopRows')));
    return {
      blocks: taken.flatMap(({ blocks }) => blocks),
      seenRowCount: taken.reduce((total, each) => total + each.seenRowCount, 0),
    };
  }

  /** After `topRows`: the flow then stands for the scanned rows whose places the blocks hold. */
  revisit(blocks: readonly Block[]): this {
    this.#roundSize = undefined;
    this.#assignments = rowsBySplit(blocks).map(([number, rows]) => ({
      unit: { kind: 'rows', split: this.#splitsByNumber[number], rows },
    }));
    return this;
  }

  /** Reads all the rows. The flow then stands for their groups. */
  async aggregate(spec: Aggregation, spillBytes: number): Promise<void> {
    this.#setup.add(this.#lanes, ['startAggregation', spec, spillBytes / this.#lanes.length]);
    await this.#handOut();
    this.#needsFlush = false;
    this.#stepCounts.clear();
    const endings = this.#lanes.map((lane, place) =>
      quietly(this.#setup.sentTo(lane).call('endAggregation', place, this.#lanes.length)),
    );
    await this.#setup.settled();
    const sent = await allEnded(endings);
    if (!sent.every(Array.isArray)) {
      this.#setup.add(this.#lanes, ['partitionGroups']);
      // The other lanes of a union only send their groups.
      const senders = this.#lanes;
      this.#lanes = senders.slice(0, this.#width);
      const sizeBytes = sent.reduce((total, each) => total + (Array.isArray(each) ? 0 : each.sizeBytes), 0);
      const fitting = Math.max(
        2 ** Math.floor(Math.log2((PARTITION_COUNT * PARTITIONS_UNIT_BYTES) / sizeBytes)),
        MIN_PARTITIONS_PER_UNIT,
      );
      this.#assignments = this.#exchange(senders, Math.min(fitting, Math.ceil(PARTITION_COUNT / this.#width)));
      return;
    }
    const received = sent.flat();
    this.#lanes = this.#lanes.slice(0, 1);
    this.#width = 1;
    this.#assignments = [{ unit: { kind: 'groups', received } }];
  }

  /** A round's rows are asked for before the previous round is handed out, so that no lane waits for another. */
  async *#exchange(senders: readonly LaneHandle[], partitionsPerUnit: number): AsyncGenerator<Assignment> {
    const step = partitionsPerUnit * this.#lanes.length;
    let round = this.#exchangeRound(senders, 0, partitionsPerUnit);
    for (let next = step; next < PARTITION_COUNT; next += step) {
      const current = round;
      round = this.#exchangeRound(senders, next, partitionsPerUnit);
      yield* await current;
    }
    yield* await round;
  }

  /** Every lane takes some partitions, with the rows that the others hold for them. */
  #exchangeRound(
    senders: readonly LaneHandle[],
    firstPartition: number,
    partitionsPerUnit: number,
  ): Promise<Assignment[]> {
    const assignments = this.#lanes.map(async (lane, index): Promise<Assignment> => {
      const first = Math.min(firstPartition + index * partitionsPerUnit, PARTITION_COUNT);
      const range = { first, end: Math.min(first + partitionsPerUnit, PARTITION_COUNT) };
      const sent = await allEnded(
        senders
          .filter((other) => other !== lane)
          .map((other) => this.#setup.sentTo(other).call('sendPartitions', range)),
      );
      for (const chunk of sent.flat()) chunk.columns.forEach(giveAwayColumn);
      return { lane, unit: { kind: 'partitions', range, received: sent.flat() } };
    });
    return quietly(allEnded(assignments));
  }

  async *#work(): AsyncGenerator<Assignment> {
    for await (const assignment of this.#assignments) {
      this.#checkCancelled();
      const { unit } = assignment;
      if (unit.kind === 'split' && unit.number !== undefined) this.#splitsByNumber[unit.number] = unit.split;
      yield assignment;
    }
    if (this.#needsFlush)
      for (const lane of this.#lanes) yield { lane, unit: { kind: 'flush', stepCount: this.#stepCounts.get(lane) } };
  }

  /** Hands out all the units. Some may still be running when it ends. */
  async #handOut(): Promise<void> {
    if (this.#roundSize) {
      const splits = this.#assignments as Iterable<Assignment>;
      await handOutRounds(splits, this.#roundSize, this.#lanes, this.#setup, this.#checkCancelled);
      [this.#assignments, this.#roundSize] = [[], undefined];
      if (!this.#needsFlush) return;
    }
    await this.#consume();
  }

  /** Gives each unit to the lane with the least work waiting. */
  async #consume(unitsPerLane = UNITS_PER_LANE): Promise<void> {
    const running = new Map<Promise<unknown>, LaneHandle>();
    const maxRunning = this.#width * unitsPerLane;
    const ready = quietly(this.#setup.settled());
    const loadOf = (lane: LaneHandle): number => [...running.values()].filter((each) => each === lane).length;
    for await (const assignment of this.#work()) {
      const lane =
        assignment.lane ??
        (assignment.among ?? this.#lanes).reduce((best, other) => (loadOf(other) < loadOf(best) ? other : best));
      const call: Promise<unknown> = quietly(
        this.#setup
          .sentTo(lane)
          .call('consume', assignment.unit)
          .then(({ endsRun, newBound }) => {
            if (endsRun) assignment.onRunEnded?.();
            if (newBound)
              this.#setup.add(
                this.#lanes.filter((each) => each !== lane),
                ['tightenTopRows', newBound],
              );
            running.delete(call);
          }),
      );
      running.set(call, lane);
      if (running.size === maxRunning) await ready;
      while (running.size >= maxRunning) await Promise.race(running.keys());
    }
    await ready;
    await allEnded([...running.keys()]);
    await this.#setup.settled();
  }
}
