// Aggregates over whole partitions, such as `sum(x) OVER (PARTITION BY k)`: a GROUP BY whose results go back to the rows.

import type { Accumulator, BoundAggregate } from '@mt/aggregates';
import { type Column, constantColumn, flatten, KeyTable, takeNumbers, takeRows } from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import type { PartitionTotalsStep } from '../../physical/steps.js';
import { argumentsOf, bindWindowAggregate } from '../../window/calls.js';
import { type Frame, type Operator, type Push, type UnitPlace, widenedFrame } from '../frame.js';
import type { LaneEnvironment, LaneSupervisor } from '../lane-supervisor.js';
import { pushInBatches } from './held-rows.js';

interface Totals {
  readonly table: KeyTable | undefined;
  readonly accumulators: readonly Accumulator[];
  /** Once all the rows have been added. */
  results?: Column[];
}

export class PartitionTotalsOperator implements Operator {
  readonly #step: PartitionTotalsStep;
  readonly #functions: readonly BoundAggregate[];
  readonly #supervisor: LaneSupervisor;
  readonly #arena: Arena;
  #role: UnitPlace['role'];
  #totals: Totals | undefined;

  constructor(step: PartitionTotalsStep, environment: LaneEnvironment, lifetime: Arena) {
    this.#step = step;
    this.#functions = step.calls.map((call) => bindWindowAggregate(call, environment));
    this.#supervisor = environment.supervisor;
    this.#arena = lifetime.child();
  }

  startUnit({ role }: UnitPlace): void {
    this.#role = role;
  }

  async push(frame: Frame, next: Push): Promise<boolean> {
    const keys = await frame.columns(this.#step.partitionKeys.map(({ name }) => name));
    const wasPreviewed = this.#totals !== undefined && this.#role !== 'preview';
    const groups = wasPreviewed
      ? this.#totals?.table?.find(keys, frame.rowCount, frame.arena)
      : await this.#add(frame, keys);
    if (this.#role === 'preview') return true;
    const wantsMore = await pushInBatches(
      this.#withResults(frame, groups),
      [0, frame.rowCount],
      this.#supervisor,
      next,
    );
    if (this.#role === undefined) {
      this.#arena.release();
      this.#totals = undefined;
    }
    return wantsMore;
  }

  /** Gives the group of each row, if there are keys. */
  async #add(frame: Frame, keys: readonly Column[]): Promise<Uint32Array | undefined> {
    const { rowCount, arena } = frame;
    const types = this.#step.partitionKeys.map(({ type }) => type);
    this.#totals ??= {
      table: types.length > 0 ? new KeyTable(types, this.#arena) : undefined,
      accumulators: this.#functions.map((each) => each.create(this.#arena)),
    };
    const { table, accumulators } = this.#totals;
    const groups = this.#supervisor.run(() => table?.insert(keys, rowCount, arena));
    for (const [index, call] of this.#step.calls.entries()) {
      const args = (await argumentsOf(call, frame)).map(({ column }) => column);
      const grouping = { rowCount, groups, groupCount: table?.size ?? 1 };
      withArena((scratch) => this.#supervisor.run(() => accumulators[index].add(args, { ...grouping, scratch })));
      await this.#supervisor.checkIn();
    }
    return groups;
  }

  #withResults(frame: Frame, groups: Uint32Array | undefined): Frame {
    const totals = this.#totals as Totals;
    totals.results ??= this.#supervisor.run(() =>
      this.#functions.map((each, index) =>
        each.finish(totals.accumulators[index].partial(totals.table?.size ?? 1, this.#arena), this.#arena),
      ),
    );
    const { results } = totals;
    return widenedFrame(frame, frame.arena, (name, arena, rows) => {
      const result = results[this.#step.calls.findIndex((call) => call.name === name)];
      if (!result) return undefined;
      if (!groups) return constantColumn(flatten(result, arena), rows?.length ?? frame.rowCount);
      return this.#supervisor.repeating(() =>
        takeRows(result, rows ? takeNumbers(groups, rows, arena) : groups, arena),
      );
    });
  }
}
