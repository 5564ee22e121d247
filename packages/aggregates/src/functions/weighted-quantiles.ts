// Quantiles that are read from a sorted list of values with their weights.
import { asBytes, MergeTreeError } from '@mt/bytes';
import type { Column, DataType, FixedType, Value } from '@mt/columns';
import { arrayType, compareValues, fixedColumn, isDateOrTime, isInteger, isSigned, types } from '@mt/columns';
import { weightsByKey } from '../accumulators/by-key.js';
import type {
  Accumulator,
  AggregateCall,
  AggregateDefinition,
  AggregateFunction,
  Grouping,
} from '../aggregate-function.js';
import { countParameter, illegalArgument, levelsOf, numberArgument, timeOrNumberArgument } from '../arguments.js';
import { accumulatorWithAdd } from '../combinators/wrapping.js';
import { addRows } from '../grouping.js';
import type { StateForm } from '../state-forms.js';
import { adaptedForm, noForm, valueForm } from '../state-forms.js';
import type { Gathering } from '../templates.js';
import { finishing } from '../templates.js';
import { wangHash } from './frequencies.js';
import { toFloats } from './totals.js';

export type Weighted = [value: number | bigint, weight: bigint][];

/** One way to find quantiles. `pick` gets a group's partial value, and gives a function of the level. */
export interface QuantileMethod<Partial> {
  readonly gathering: Gathering;
  readonly form: StateForm;
  readonly type: DataType;
  pick(partial: Partial): (level: number) => Value;
}

function bindMethod<Partial>(
  { gathering, form, type, pick }: QuantileMethod<Partial>,
  levels: number[],
  many: boolean,
): AggregateFunction {
  return finishing<Partial>(gathering, form, many ? arrayType(type) : type, (partial) =>
    many ? levels.map(pick(partial)) : pick(partial)(levels[0]),
  );
}

/** A function for one level, and another for several. `skipped` parameters come before the levels. */
export function quantileFamily<Partial>(
  suffix: string,
  what: string,
  argumentCount: number,
  method: (call: AggregateCall) => QuantileMethod<Partial>,
  skipped = 0,
): AggregateDefinition[] {
  const bind = (call: AggregateCall, many: boolean): AggregateFunction =>
    bindMethod(method(call), levelsOf({ ...call, parameters: call.parameters.slice(skipped) }, many), many);
  const shared = { arity: [argumentCount, argumentCount], takesParameters: true } as const;
  return [
    {
      ...shared,
      name: `quantile${suffix}`,
      aliases: [`median${suffix}`],
      description: `The quantile ${what}`,
      bind: (call) => bind(call, false),
    },
    {
      ...shared,
      name: `quantiles${suffix}`,
      description: `\`quantile${suffix}\` at several levels, as an array`,
      bind: (call) => bind(call, true),
    },
  ];
}

export function weightArgument({ name, argumentTypes: [, weight] }: AggregateCall): DataType | undefined {
  if (weight && !(isInteger(weight) && !isSigned(weight)))
    throw illegalArgument(name, weight, 'an unsigned integer second');
  return weight;
}

/** The type of a result that may lie between two values. */
export function betweenType(type: FixedType, float: FixedType = types.Float64): FixedType {
  return isDateOrTime(type) || type.kind === 'Decimal' ? type : float;
}

export function asResult(type: DataType, number: number): Value {
  return type.kind === 'Float' ? number : Number.isFinite(number) ? Math.trunc(number) : 0;
}

const totalOf = (entries: Weighted): number => entries.reduce((total, [, weight]) => total + Number(weight), 0);

/** The value at a rank from 0, as if each were there as often as its weight says. */
function valueAtRank(entries: Weighted, rank: number): number | bigint {
  let passed = 0;
  for (const [value, weight] of entries) {
    passed += Number(weight);
    if (passed > rank) return value;
  }
  return entries[entries.length - 1][0];
}

function between(entries: Weighted, place: number): number {
  const [below, above] = [0, 1].map((step) => Number(valueAtRank(entries, Math.max(Math.floor(place) + step, 0))));
  return below + (place - Math.floor(place)) * (above - below);
}

/** Each value stands at the middle of its weight. */
function betweenMiddles(entries: Weighted, level: number, total: number): number {
  let passed = 0;
  const places = entries.map(([, weight]) => {
    passed += Number(weight);
    return (passed - Number(weight) / 2) / total;
  });
  const above = places.findIndex((place) => place >= level);
  if (above <= 0) return Number(entries[above === 0 ? 0 : entries.length - 1][0]);
  const low = Number(entries[above - 1][0]);
  const high = Number(entries[above][0]);
  return low + ((high - low) / (places[above] - places[above - 1])) * (level - places[above - 1]);
}

const firstToReach = (entries: Weighted, level: number, total: number): number | bigint =>
  valueAtRank(entries, Math.ceil(level * total) - 1);

/** A list of every value, as ClickHouse stores the exact quantiles that take no weight. */
export function spelledOut(form: StateForm): StateForm {
  return adaptedForm<Weighted, Value[]>(
    form,
    (entries) => entries.flatMap(([value, weight]) => new Array(Number(weight)).fill(value)),
    (values) => values.toSorted(compareValues).map((value) => [value as number, 1n]),
  );
}

function exact(
  resultOf: (type: FixedType) => FixedType,
  find: (entries: Weighted, level: number, total: number) => number | bigint,
): (call: AggregateCall) => QuantileMethod<Weighted> {
  return (call) => {
    const argument = timeOrNumberArgument(call);
    const weight = weightArgument(call);
    const gathering = weightsByKey(argument, weight);
    const type = resultOf(argument);
    const pick = (all: Weighted) => (level: number) => {
      const entries = all.filter(([value, count]) => count > 0n && !Number.isNaN(value));
      const found = entries.length === 0 ? Number.NaN : find(entries, level, totalOf(entries));
      return typeof found === 'bigint' ? found : asResult(type, found);
    };
    return {
      gathering,
      type,
      pick,
      form: weight ? valueForm(gathering.partialType) : spelledOut(valueForm(arrayType(argument))),
    };
  };
}

function exclusive(entries: Weighted, level: number, total: number): number {
  if (level === 0 || level === 1)
    throw new MergeTreeError('BAD_ARGUMENTS', 'An exclusive quantile cannot have the level 0 or 1');
  return between(entries, level * (total + 1) - 1);
}

/** Groups by a UInt16 that `reduce` makes of each value; -1 leaves the row out. */
function reduced(call: AggregateCall, reduce: (value: number) => number): Gathering {
  const type = numberArgument(call);
  const inner = weightsByKey(types.UInt16, weightArgument(call));
  const add = (accumulator: Accumulator, [column, ...weights]: readonly Column[], grouping: Grouping): void => {
    const { rowCount, scratch } = grouping;
    const values = toFloats(column, type, scratch);
    const keys = scratch.array(Uint16Array, rowCount);
    const rows = scratch.array(Uint32Array, rowCount);
    let kept = 0;
    for (let row = 0; row < rowCount; row++) {
      const key = reduce(values[row]);
      keys[row] = key;
      if (key >= 0) rows[kept++] = row;
    }
    addRows(accumulator, [fixedColumn(keys), ...weights], grouping, rows.subarray(0, kept));
  };
  return { ...inner, create: (arena) => accumulatorWithAdd(inner.create(arena), add) };
}

// Timings are milliseconds up to 30,000. Past 5,670 of them, those from 1,024 on are kept only to the nearest 16.
const TIMING = { most: 30000, exactBelow: 1024, step: 16, fewCount: 31, manyCount: 5670, slotCount: 2835 };
const slotOf = (time: number): number =>
  time < TIMING.exactBelow ? time : TIMING.exactBelow + Math.floor((time - TIMING.exactBelow) / TIMING.step);
const timeOf = (slot: number): number =>
  slot < TIMING.exactBelow ? slot : TIMING.exactBelow + (slot - TIMING.exactBelow) * TIMING.step;

/** A byte for the kind: 1 and 2 list the values, and 3 has their number and the count in each slot. */
const TIMING_FORM: StateForm = {
  writeState(writer, partial) {
    const entries = partial as Weighted;
    const total = totalOf(entries);
    writer.uint8(total <= TIMING.fewCount ? 1 : total <= TIMING.manyCount ? 2 : 3);
    if (total <= TIMING.fewCount) writer.uint16(total);
    else writer.uint64(total);
    if (total <= TIMING.manyCount) {
      for (const [time, count] of entries) for (let left = Number(count); left > 0; left--) writer.uint16(Number(time));
      return;
    }
    const counts = new BigUint64Array(TIMING.slotCount);
    for (const [time, count] of entries) if (time < TIMING.most) counts[slotOf(Number(time))] += count;
    writer.bytes(asBytes(counts));
  },
  readState(reader) {
    const kind = reader.uint8();
    const total = kind === 1 ? reader.uint16() : reader.size64();
    if (kind !== 3)
      return [...new Uint16Array(reader.bytes(total * 2).slice().buffer).sort()].map((time) => [time, 1n]);
    const entries: Weighted = [];
    if (total * 2 > TIMING.slotCount)
      for (let slot = 0; slot < TIMING.slotCount; slot++) entries.push([timeOf(slot), reader.uint64()]);
    else
      for (let slot = reader.uint16(); slot !== TIMING.most; slot = reader.uint16())
        entries.push([timeOf(slot), reader.uint64()]);
    entries.push([TIMING.most, BigInt(total - totalOf(entries))]);
    return entries.filter(([, count]) => count > 0n);
  },
};

function timing(call: AggregateCall): QuantileMethod<Weighted> {
  const pick = (entries: Weighted) => (level: number) => {
    const total = totalOf(entries);
    if (total === 0) return Number.NaN;
    if (total <= (call.argumentTypes.length > 1 ? TIMING.fewCount : TIMING.manyCount))
      return valueAtRank(entries, Math.floor(level * total));
    const time = Number(firstToReach(entries, level, total));
    if (time < TIMING.exactBelow || time === TIMING.most) return time;
    // ClickHouse moves each slot's value a little, by a hash of the slot, so that results do not look rounded.
    const slot = slotOf(time);
    return timeOf(slot) + (wangHash(BigInt(slot - TIMING.exactBelow)) % TIMING.step) - TIMING.step / 2;
  };
  return {
    gathering: reduced(call, (time) => (time >= 0 ? Math.min(time, TIMING.most) : -1)),
    form: TIMING_FORM,
    type: types.Float32,
    pick,
  };
}

/** Keeps the first 16 bits of each value as a Float32. */
function brainFloat(call: AggregateCall): QuantileMethod<Weighted> {
  const float = new Float32Array(1);
  const bits = new Uint32Array(float.buffer);
  const gathering = reduced(call, (value) => {
    float[0] = value;
    return Number.isNaN(value) ? -1 : bits[0] >>> 16;
  });
  const widen = (short: number | bigint): number => {
    bits[0] = Number(short) << 16;
    return float[0];
  };
  const pick = (shorts: Weighted) => {
    const entries = shorts.map(([short, weight]): Weighted[number] => [widen(short), weight]).sort(compareValues);
    return (level: number) => (entries.length === 0 ? Number.NaN : firstToReach(entries, level, totalOf(entries)));
  };
  return { gathering, form: valueForm(gathering.partialType), type: types.Float64, pick };
}

const own = (type: FixedType): FixedType => type;
const float = (): FixedType => types.Float64;
const higher = (entries: Weighted, level: number, total: number): number | bigint =>
  valueAtRank(entries, Math.floor(level * total));
const linear = (entries: Weighted, level: number, total: number): number => between(entries, level * (total - 1));

/** The second argument only steers ClickHouse's sampling, and nothing is sampled here. */
function deterministic(call: AggregateCall): QuantileMethod<Weighted> {
  weightArgument(call);
  return {
    ...exact(betweenType, linear)({ ...call, argumentTypes: call.argumentTypes.slice(0, 1) }),
    form: noForm(call),
  };
}

/** `quantile` and `quantileExact` of numbers too wide for their kernels. */
export function bindWideQuantile(call: AggregateCall, isExact: boolean, many: boolean): AggregateFunction {
  const method = isExact ? exact(own, higher)(call) : { ...exact(betweenType, linear)(call), form: noForm(call) };
  return bindMethod(method, levelsOf(call, many), many);
}

function withAccuracy(call: AggregateCall): QuantileMethod<Weighted> {
  countParameter(call, 0);
  return { ...exact(own, firstToReach)(call), form: noForm(call) };
}

export const weightedQuantiles: readonly AggregateDefinition[] = [
  ...quantileFamily(
    'ExactLow',
    'that takes the lower of two middle values',
    1,
    exact(own, (entries, level, total) =>
      valueAtRank(entries, level === 0.5 ? (total - 1) >> 1 : Math.floor(level * total)),
    ),
  ),
  ...quantileFamily('ExactHigh', 'that takes the higher of two middle values', 1, exact(own, higher)),
  ...quantileFamily('ExactInclusive', "by Excel's PERCENTILE.INC", 1, exact(float, linear)),
  ...quantileFamily('ExactExclusive', "by Excel's PERCENTILE.EXC", 1, exact(float, exclusive)),
  ...quantileFamily('ExactWeighted', 'of values with weights', 2, exact(own, firstToReach)),
  ...quantileFamily(
    'ExactWeightedInterpolated',
    'of values with weights, between two if need be',
    2,
    exact(betweenType, linear),
  ),
  ...quantileFamily(
    'InterpolatedWeighted',
    'of values that each stand at the middle of their weight',
    2,
    exact(own, betweenMiddles),
  ),
  ...quantileFamily('Deterministic', 'that is the same on every run', 2, deterministic),
  ...quantileFamily('GK', 'to a given accuracy; here it is exact', 1, withAccuracy, 1),
  ...quantileFamily('Timing', 'of milliseconds up to 30,000', 1, timing),
  ...quantileFamily('TimingWeighted', 'of milliseconds with weights', 2, timing),
  ...quantileFamily('BFloat16', 'of values cut to 16 bits', 1, brainFloat),
  ...quantileFamily('BFloat16Weighted', 'of values cut to 16 bits, with weights', 2, brainFloat),
];
