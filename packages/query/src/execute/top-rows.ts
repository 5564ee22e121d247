// ORDER BY with a LIMIT. Once there are enough rows, the last of them is a threshold that most later rows fail on their
// first key; the other columns are read only for those that pass.
import {
  type Block,
  type Column,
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

/** A condition that every row before the threshold meets, or `undefined` if nothing can be said. */
function beforeThreshold(
  keys: readonly SortKey[],
  [value, ...laterValues]: readonly Value[],
  environment: Environment,
): Expression | undefined {
  const [key, ...laterKeys] = keys;
  if (!comparesAsItSorts(key, value)) return undefined;
  const compare = (name: string): Expression => makeCall(name, [input(key), constant(value, key.type)], environment);
  const strictly = key.descending ? 'greater' : 'less';
  if (laterKeys.length === 0) return compare(strictly);
  const onTie = beforeThreshold(laterKeys, laterValues, environment);
  if (!onTie) return compare(`${strictly}OrEquals`);
  return makeCall('or', [compare(strictly), makeCall('and', [compare('equals'), onTie], environment)], environment);
}

export class TopRows {
  readonly #spec: TopRowsSpec;
  readonly #environment: Environment;
  readonly #arena: Arena;
  #batches: Column[][] = [];
  #rowCount = 0;
  #thresholds: Narrowing[] = [];
  /** Is applied to each frame of the source. */
  earlyThreshold: Narrowing | undefined;
  /** How many rows it was given. */
  seenRowCount = 0;

  constructor(spec: TopRowsSpec, environment: Environment, lifetime: Arena) {
    this.#spec = spec;
    this.#environment = environment;
    this.#arena = lifetime.child();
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
    const { keys, limit, fields, earlyKeys } = this.#spec;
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
    this.#thresholds = this.#conditionsFor(last).map((condition) =>
      makeNarrowing([condition], this.#environment, this.#arena),
    );
    const early =
      earlyKeys.length > 0 && comparesAsItSorts(keys[0], last[0]) ? this.#reaches(earlyKeys, last) : undefined;
    this.earlyThreshold = early && makeNarrowing([early], this.#environment, this.#arena);
  }

  /** The first key alone goes first, so that the other keys are read only where it passes or ties. */
  #conditionsFor(last: readonly Value[]): Expression[] {
    const { keys } = this.#spec;
    const whole = beforeThreshold(keys, last, this.#environment);
    if (!whole || keys.length === 1) return whole ? [whole] : [];
    return [this.#reaches([input(keys[0])], last), whole];
  }

  /** Whether a row's first few keys come no later than those of the threshold. */
  #reaches(firstKeys: readonly Expression[], last: readonly Value[], place = 0): Expression {
    const call = (name: string, ...args: Expression[]): Expression => makeCall(name, args, this.#environment);
    const compare = (name: string): Expression =>
      call(name, firstKeys[place], constant(last[place], firstKeys[place].type));
    const strictly = this.#spec.keys[place].descending ? 'greater' : 'less';
    if (place === firstKeys.length - 1) return compare(`${strictly}OrEquals`);
    return call('or', compare(strictly), call('and', compare('equals'), this.#reaches(firstKeys, last, place + 1)));
  }
}
