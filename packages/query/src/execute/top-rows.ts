// ORDER BY with a LIMIT. Once there are enough rows, the last of them is a threshold that most later rows fail on their
// first key; the other columns are read only for those that pass.
import {
  type Block,
  type Column,
  concatColumns,
  copyColumn,
  copyForSending,
  copyValue,
  type Field,
  sequence,
  takeRows,
  type Value,
  valueAt,
} from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import type { Expression } from '../expression/expression.js';
import type { SortKey } from '../plan/plan.js';
import type { Frame } from './frame.js';
import type { LaneEnvironment, LaneSupervisor, Slicer } from './lane-supervisor.js';
import { orderOf } from './sort.js';
import { Threshold } from './threshold.js';

const MIN_SAMPLE_ROWS = 1024;
// Fewer rows are sorted sooner than a threshold is compiled.
const MIN_SAMPLED_FRAME_ROWS = 16384;

export interface TopRowsSpec {
  readonly keys: readonly SortKey[];
  readonly limit: number;
  /** The columns to keep, the keys among them. */
  readonly fields: readonly Field[];
  /** The first few keys in terms of the lane's source, if the threshold is to be tried there, ahead of the filters. */
  readonly earlyKeys: readonly Expression[];
}

export class TopRows {
  readonly #spec: TopRowsSpec;
  readonly #arena: Arena;
  readonly #supervisor: LaneSupervisor;
  readonly #inSlices: Slicer;
  #batches: Column[][] = [];
  #rowCount = 0;
  #newBound: readonly Value[] | undefined;
  /** Other lanes may tighten it too. */
  readonly threshold: Threshold;
  /** How many rows it was given. */
  seenRowCount = 0;

  constructor(spec: TopRowsSpec, environment: LaneEnvironment, lifetime: Arena) {
    this.#spec = spec;
    this.#arena = lifetime.child();
    this.#supervisor = environment.supervisor;
    this.#inSlices = environment.supervisor.slicer();
    this.threshold = new Threshold(spec.keys, environment, lifetime);
  }

  /** Is applied to each frame of the source. It gives the same frame if no row comes too late. */
  narrowEarly(frame: Frame): Promise<Frame> {
    return this.threshold.narrowBy(this.#spec.earlyKeys, frame);
  }

  /** Whether so many rows of a sorted run leave no place for those after them. */
  isSettledBy(rowCount: number): boolean {
    const { keys, earlyKeys, limit } = this.#spec;
    return rowCount >= limit && earlyKeys.length === keys.length;
  }

  add(frame: Frame): Promise<boolean> {
    // Until there is a threshold, every key of every row is needed.
    const keysOf = (slice: Frame): Promise<Column[]> =>
      slice.columns(this.#spec.keys.slice(0, this.threshold.isSet ? 1 : undefined).map(({ name }) => name));
    return this.#inSlices(frame, keysOf, (slice) => this.#addSampleFirst(slice).then(() => true));
  }

  async #addSampleFirst(frame: Frame): Promise<void> {
    // A threshold from a few rows saves sorting all of the first frame. With this many, about as many again pass it.
    const { limit } = this.#spec;
    const sampleRows = limit * 2 + Math.max(Math.ceil(Math.sqrt(limit * frame.rowCount)), MIN_SAMPLE_ROWS);
    if (this.#rowCount > 0 || this.threshold.isSet || frame.rowCount < Math.max(sampleRows * 2, MIN_SAMPLED_FRAME_ROWS))
      return this.#add(frame);
    await this.#add(frame.select(sequence(sampleRows, frame.arena)));
    await this.#add(frame.select(sequence(frame.rowCount - sampleRows, frame.arena, sampleRows)));
  }

  async #add(given: Frame): Promise<void> {
    const { keys, limit, fields } = this.#spec;
    this.seenRowCount += given.rowCount;
    let frame = await this.threshold.narrow(given);
    if (frame.rowCount > limit) {
      const order = orderOf(keys, keys, await frame.columns(keys.map(({ name }) => name)), frame.rowCount, frame.arena);
      frame = frame.select(order.subarray(0, limit).sort());
    }
    if (frame.rowCount === 0) return;
    this.#batches.push(
      (await frame.columns(fields.map(({ name }) => name))).map((column) => copyColumn(column, this.#arena)),
    );
    this.#rowCount += frame.rowCount;
    if (this.#rowCount >= limit * (this.threshold.isSet ? 2 : 1)) this.#supervisor.run(() => this.#trim());
  }

  /** The best rows so far, in no order. */
  take(): Block[] {
    if (this.#rowCount > this.#spec.limit) this.#supervisor.run(() => this.#trim());
    return this.#batches.map((columns) => ({
      rowCount: columns[0].length,
      fields: this.#spec.fields,
      columns: columns.map(copyForSending),
    }));
  }

  #trim(): void {
    const { keys, limit, fields } = this.#spec;
    withArena((scratch) => {
      const columns = fields.map((_, index) =>
        concatColumns(
          this.#batches.map((batch) => batch[index]),
          scratch,
        ),
      );
      const best = orderOf(keys, fields, columns, this.#rowCount, scratch).subarray(0, limit);
      this.#arena.release();
      this.#batches = [columns.map((column) => copyColumn(takeRows(column, best, scratch), this.#arena))];
      this.#rowCount = limit;
    });
    const last = keys.map(({ name, type }) =>
      copyValue(valueAt(this.#batches[0][fields.findIndex((field) => field.name === name)], type, limit - 1)),
    );
    if (this.threshold.tighten(last)) this.#newBound = last;
  }

  /** The bound that this lane's own rows have set, if they have since it was last asked for. */
  takeNewBound(): readonly Value[] | undefined {
    const bound = this.#newBound;
    this.#newBound = undefined;
    return bound;
  }
}
