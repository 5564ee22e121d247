// ORDER BY with a LIMIT. Once there are enough rows, the last of them is a threshold that most later rows fail on their
// first key; the other columns are read only for those that pass.
import {
  type Block,
  type Column,
  columnFromValues,
  concatColumns,
  copyColumn,
  type Field,
  isNullable,
  takeRows,
  unwrapType,
  type Value,
  valueAt,
} from '@mt/columns';
import { copyForSending, copyValue, sequence } from '@mt/columns/internal';
import { type Arena, withArena } from '@mt/kernels';
import type { Environment } from '../environment.js';
import { makeCall } from '../expression/build.js';
import { constant, type Expression, input } from '../expression/expression.js';
import type { SortKey } from '../plan/plan.js';
import type { Frame } from './frame.js';
import { makeNarrowing, type Narrowing } from './operators/filter.js';
import { orderOf } from './sort.js';

const FIRST_SAMPLE_ROWS = 16384;

export interface TopRowsSpec {
  readonly keys: readonly SortKey[];
  readonly limit: number;
  /** The columns to keep, the keys among them. */
  readonly fields: readonly Field[];
  /** The first few keys in terms of the lane's source, if the threshold is to be tried there, ahead of the filters. */
  readonly earlyKeys: readonly Expression[];
}

/** Whether SQL's comparisons with this value tell which rows sort before it. They are never true of NULL and NaN. */
function comparesAsItSorts({ type, nullsFirst }: SortKey, value: Value): boolean {
  const { kind } = unwrapType(type);
  if (value === null || Number.isNaN(value) || ['Array', 'Map', 'Tuple', 'AggregateFunction', 'Nothing'].includes(kind))
    return false;
  return !nullsFirst || (!isNullable(type) && kind !== 'Float');
}

/** A key, as some expression gives it, and its value in the last of the top rows. */
interface Bound {
  readonly key: SortKey;
  readonly expression: Expression;
  readonly value: Value;
}

/** Whether a row comes before the bounds, or with `orTies` no later than them. */
function beforeBounds([bound, ...later]: readonly Bound[], orTies: boolean, environment: Environment): Expression {
  const { key, expression, value } = bound;
  const call = (name: string, ...args: Expression[]): Expression => makeCall(name, args, environment);
  const compare = (name: string): Expression => call(name, expression, constant(value, expression.type));
  const strictly = key.descending ? 'greater' : 'less';
  if (later.length === 0) return compare(orTies ? `${strictly}OrEquals` : strictly);
  return call('or', compare(strictly), call('and', compare('equals'), beforeBounds(later, orTies, environment)));
}

export class TopRows {
  readonly #spec: TopRowsSpec;
  readonly #environment: Environment;
  readonly #arena: Arena;
  #batches: Column[][] = [];
  #rowCount = 0;
  /** The keys of the last top row, here or on another lane. */
  #bound: readonly Value[] | undefined;
  #newBound: readonly Value[] | undefined;
  #thresholds: Narrowing[] = [];
  readonly #thresholdArena: Arena;
  /** Is applied to each frame of the source. */
  earlyThreshold: Narrowing | undefined;
  /** How many rows it was given. */
  seenRowCount = 0;

  constructor(spec: TopRowsSpec, environment: Environment, lifetime: Arena) {
    this.#spec = spec;
    this.#environment = environment;
    this.#arena = lifetime.child();
    this.#thresholdArena = lifetime.child();
  }

  async add(frame: Frame): Promise<void> {
    // A threshold from a few rows saves sorting all of the first frame.
    const sampleRows = this.#spec.limit * 2 + FIRST_SAMPLE_ROWS;
    if (this.#rowCount > 0 || frame.rowCount < sampleRows * 2) return this.#add(frame);
    await this.#add(frame.select(sequence(sampleRows, frame.arena)));
    await this.#add(frame.select(sequence(frame.rowCount - sampleRows, frame.arena, sampleRows)));
  }

  async #add(given: Frame): Promise<void> {
    const { keys, limit, fields } = this.#spec;
    let frame = given;
    this.seenRowCount += given.rowCount;
    for (const narrow of this.#thresholds) frame = await narrow(frame);
    if (frame.rowCount > limit) {
      const order = orderOf(keys, keys, await frame.columns(keys.map(({ name }) => name)), frame.rowCount, frame.arena);
      frame = frame.select(order.subarray(0, limit).sort());
    }
    if (frame.rowCount === 0) return;
    this.#batches.push(
      (await frame.columns(fields.map(({ name }) => name))).map((column) => copyColumn(column, this.#arena)),
    );
    this.#rowCount += frame.rowCount;
    if (this.#rowCount >= limit * (this.#thresholds.length === 0 && this.#batches.length === 1 ? 1 : 2)) this.#trim();
  }

  /** The best rows so far, in no order. */
  take(): Block[] {
    if (this.#rowCount > this.#spec.limit) this.#trim();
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
    if (this.tighten(last)) this.#newBound = last;
  }

  /** The bound that this lane's own rows have set, if they have since it was last asked for. */
  takeNewBound(): readonly Value[] | undefined {
    const bound = this.#newBound;
    this.#newBound = undefined;
    return bound;
  }

  /** Takes keys that `limit` rows are known to reach as the threshold, if they sort before the present one. */
  tighten(bound: readonly Value[]): boolean {
    if (this.#bound && !this.#precedes(bound, this.#bound)) return false;
    this.#bound = bound;
    this.#thresholdArena.release();
    this.#setThresholds(bound);
    return true;
  }

  #precedes(first: readonly Value[], second: readonly Value[]): boolean {
    const { keys } = this.#spec;
    const columns = keys.map(({ type }, place) => columnFromValues(type, [second[place], first[place]]));
    return withArena((scratch) => orderOf(keys, keys, columns, 2, scratch)[0] === 1);
  }

  #setThresholds(last: readonly Value[]): void {
    const { keys, earlyKeys } = this.#spec;
    const oddPlace = keys.findIndex((key, place) => !comparesAsItSorts(key, last[place]));
    const usable = keys.slice(0, oddPlace < 0 ? undefined : oddPlace);
    const before = (expressions: readonly Expression[], orTies: boolean): Narrowing[] => {
      const bounds = usable
        .slice(0, expressions.length)
        .map((key, place) => ({ key, expression: expressions[place], value: last[place] }));
      if (bounds.length === 0) return [];
      return [
        makeNarrowing([beforeBounds(bounds, orTies, this.#environment)], this.#environment, this.#thresholdArena),
      ];
    };
    // The first key alone goes first, so that the other keys are read only where it passes or ties.
    const first = usable.length > 1 ? before([input(keys[0])], true) : [];
    this.#thresholds = [...first, ...before(keys.map(input), oddPlace >= 0)];
    [this.earlyThreshold] = before(earlyKeys, true);
  }
}
