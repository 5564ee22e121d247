// The keys of the last of the top rows so far, as filters. The keys change often, so they come in as constant columns
// and each filter is compiled once.
import {
  type Column,
  columnFromValues,
  concatColumns,
  constantColumn,
  isNullable,
  unwrapType,
  type Value,
} from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import type { Environment } from '../environment.js';
import { makeCall } from '../expression/build.js';
import { type Expression, input } from '../expression/expression.js';
import type { SortKey } from '../plan/plan.js';
import { type Frame, widenedFrame } from './frame.js';
import { makeNarrowing, type Narrowing } from './operators/filter.js';
import { orderOf } from './sort.js';

const boundName = (place: number): string => `\0bound ${place}`;

/** Whether SQL's comparisons with this value tell which rows sort before it. They are never true of NULL and NaN. */
function comparesAsItSorts({ type, nullsFirst }: SortKey, value: Value): boolean {
  const { kind } = unwrapType(type);
  if (
    value === null ||
    Number.isNaN(value) ||
    ['Array', 'Map', 'Tuple', 'AggregateFunction', 'Nothing', 'Variant', 'Dynamic', 'JSON'].includes(kind)
  )
    return false;
  return !nullsFirst || (!isNullable(type) && kind !== 'Float' && kind !== 'BFloat16');
}

export class Threshold {
  readonly #keys: readonly SortKey[];
  readonly #keyInputs: readonly Expression[];
  readonly #environment: Environment;
  readonly #lifetime: Arena;
  readonly #filters = new Map<string, Narrowing>();
  /** A row for each key. */
  #bound: readonly Column[] | undefined;
  /** How many of the keys, from the first, a comparison can test. */
  #usableCount = 0;

  constructor(keys: readonly SortKey[], environment: Environment, lifetime: Arena) {
    this.#keys = keys;
    this.#keyInputs = keys.map(input);
    this.#environment = environment;
    this.#lifetime = lifetime;
  }

  get isSet(): boolean {
    return this.#bound !== undefined;
  }

  /** Takes these keys if they sort before the present ones, and says whether they did. */
  tighten(values: readonly Value[]): boolean {
    const keys = this.#keys;
    const bound = keys.map(({ type }, place) => columnFromValues(type, [values[place]]));
    if (!this.#isTighter(bound)) return false;
    const oddPlace = keys.findIndex((key, place) => !comparesAsItSorts(key, values[place]));
    this.#bound = bound;
    this.#usableCount = oddPlace < 0 ? keys.length : oddPlace;
    return true;
  }

  /** Leaves out rows that do not sort before the threshold. The frame has the keys. */
  async narrow(frame: Frame): Promise<Frame> {
    // The first key alone goes first, so that the other keys are read only where it passes or ties.
    const near = this.#usableCount > 1 ? await this.narrowBy(this.#keyInputs.slice(0, 1), frame) : frame;
    return this.narrowBy(this.#keyInputs, near);
  }

  /** Leaves out rows that come too late by their first few keys, which are given in terms of the frame. */
  async narrowBy(firstKeys: readonly Expression[], frame: Frame): Promise<Frame> {
    const usable = firstKeys.slice(0, this.#usableCount);
    const bound = this.#bound;
    if (!bound || usable.length === 0) return frame;
    const keepsTies = usable.length < this.#keys.length;
    const name = JSON.stringify(usable.map(({ key }) => key));
    const narrow =
      this.#filters.get(name) ?? makeNarrowing([this.#before(usable, keepsTies)], this.#environment, this.#lifetime);
    this.#filters.set(name, narrow);
    const bounded = widenedFrame(frame, frame.arena, (wanted, _, rows) => {
      const value = bound.find((_column, place) => boundName(place) === wanted);
      return value && constantColumn(value, rows?.length ?? frame.rowCount);
    });
    const narrowed = await narrow(bounded);
    return narrowed === bounded ? frame : narrowed;
  }

  #isTighter(bound: readonly Column[]): boolean {
    const present = this.#bound;
    if (!present) return true;
    return withArena((scratch) => {
      const both = present.map((column, place) => concatColumns([column, bound[place]], scratch));
      return orderOf(this.#keys, this.#keys, both, 2, scratch)[0] === 1;
    });
  }

  #before(expressions: readonly Expression[], keepsTies: boolean, place = 0): Expression {
    const { type, descending } = this.#keys[place];
    const call = (name: string, ...args: Expression[]): Expression => makeCall(name, args, this.#environment);
    const compare = (name: string): Expression =>
      call(name, expressions[place], input({ name: boundName(place), type }));
    const strictly = descending ? 'greater' : 'less';
    if (place === expressions.length - 1) return compare(keepsTies ? `${strictly}OrEquals` : strictly);
    return call(
      'or',
      compare(strictly),
      call('and', compare('equals'), this.#before(expressions, keepsTies, place + 1)),
    );
  }
}
