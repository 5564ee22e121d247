// PromQL's functions of a range, computed at each point of a grid from the samples in the window that ends there.
import { firstIndexWhere, spend } from '@mt/bytes';
import {
  arrayType,
  type DataType,
  dateTime64Type,
  nullableType,
  textParser,
  tupleType,
  unwrapType,
  type Value,
} from '@mt/columns';
import type { AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { badParameter, illegalArgument, numberParameter, textParameter } from '../arguments.js';
import { noForm } from '../states/forms.js';
import { allRows, finishing } from '../templates.js';

const MAX_POINTS = 2 ** 24;

type Sample = [time: number | bigint, value: number];

/** Times are in seconds, counted from the grid's point, and so not positive. */
interface Window {
  readonly times: readonly number[];
  readonly values: readonly number[];
  readonly seconds: number;
}

type Measure = (window: Window, horizon: number) => number | null;

/** Samples come one a row, or as two arrays. */
function sampleTypes({ name, argumentTypes }: AggregateCall): DataType[] {
  const [time, value] = argumentTypes.map((type) => (type.kind === 'Array' ? unwrapType(type.item) : type));
  if (!['DateTime', 'DateTime64'].includes(time.kind) && time.name !== 'UInt32')
    throw illegalArgument(name, time, 'a time');
  if (value.kind !== 'Float' || (argumentTypes[0].kind === 'Array') !== (argumentTypes[1].kind === 'Array'))
    throw illegalArgument(name, argumentTypes[1], 'a float for each time');
  return [time, value];
}

/** In the order of time. Of several at one time, the greatest counts. */
function samplesOf(rows: Value[][], call: AggregateCall): Sample[] {
  const all = rows.flatMap(([times, values]) => {
    if (!Array.isArray(times) || !Array.isArray(values)) return [[times, values]];
    if (times.length !== values.length) throw illegalArgument(call.name, call.argumentTypes[1], 'arrays of one size');
    return times.map((time, place) => [time, values[place]]).filter((sample) => !sample.includes(null));
  }) as Sample[];
  all.sort((left, right) => Number(left[0] > right[0]) - Number(left[0] < right[0]) || right[1] - left[1]);
  return all.filter(([time], place) => time !== all[place - 1]?.[0]);
}

function ticksParameter(call: AggregateCall, index: number, scale: number): bigint {
  if (call.parameters[index]?.[0] !== "'") return BigInt(Math.round(numberParameter(call, index) * 10 ** scale));
  const ticks = textParser(dateTime64Type(scale, 'UTC'), { timeZone: 'UTC' })(textParameter(call, index));
  if (ticks === undefined) throw badParameter(call, `${call.parameters[index]} is not a time`);
  return ticks as bigint;
}

function bindGrid(call: AggregateCall, measure: Measure, hasHorizon: boolean): AggregateFunction {
  const [timeType, valueType] = sampleTypes(call);
  const scale = timeType.kind === 'DateTime64' ? timeType.scale : 0;
  const [start, end, step, length] = [0, 1, 2, 3].map((index) => ticksParameter(call, index, scale));
  const horizon = hasHorizon ? numberParameter(call, 4) : 0;
  if (end < start || length < 0n || (end > start && (step <= 0n || (end - start) / step >= MAX_POINTS)))
    throw badParameter(call, `the grid must rise, and have at most ${MAX_POINTS} points`);
  const pointCount = end === start ? 1 : Number((end - start) / step) + 1;
  return finishing<Value[][]>(allRows(call.argumentTypes), noForm(call), arrayType(nullableType(valueType)), (rows) => {
    const samples = samplesOf(rows, call);
    const countUpTo = (time: bigint): number => firstIndexWhere(0, samples.length, (place) => samples[place][0] > time);
    return Array.from({ length: pointCount }, (_, index) => {
      const point = start + step * BigInt(index);
      const within = samples.slice(countUpTo(point - length), countUpTo(point));
      spend(within.length * 64 + 128);
      const times = within.map(([time]) => Number(BigInt(time) - point) / 10 ** scale);
      const window = { times, values: within.map(([, value]) => value), seconds: Number(length) / 10 ** scale };
      return within.length === 0 ? null : measure(window, horizon);
    });
  });
}

/** Prometheus's rule: the change goes on to the window's ends, or half a step where samples stop short of one. A counter never goes below zero. */
function extrapolated({ times, values, seconds }: Window, isCounter: boolean): number | null {
  const last = values.length - 1;
  if (last < 1) return null;
  let change = values[last] - values[0];
  for (let place = 0; isCounter && place < last; place++)
    if (values[place + 1] < values[place]) change += values[place];
  const span = times[last] - times[0];
  const reach = (gap: number): number => (gap >= (span / last) * 1.1 ? span / last / 2 : gap);
  const toZero = isCounter && change > 0 && values[0] >= 0 ? span * (values[0] / change) : Infinity;
  return change * ((span + Math.min(reach(seconds + times[0]), toZero) + reach(-times[last])) / span);
}

function lastChange({ times, values }: Window, isRate: boolean): number | null {
  if (values.length < 2) return null;
  const [before, after] = values.slice(-2);
  const [earlier, later] = times.slice(-2);
  return isRate ? (after < before ? after : after - before) / (later - earlier) : after - before;
}

/** The line of least squares. */
function fitted({ times, values }: Window, use: (slope: number, intercept: number) => number): number | null {
  if (values.length < 2) return null;
  const sum = (term: (place: number) => number): number => times.reduce((total, _, place) => total + term(place), 0);
  const meanTime = sum((place) => times[place]) / times.length;
  const meanValue = sum((place) => values[place]) / times.length;
  const slope =
    sum((place) => (times[place] - meanTime) * (values[place] - meanValue)) /
    sum((place) => (times[place] - meanTime) ** 2);
  return use(slope, meanValue - slope * meanTime);
}

function grid(stem: string, what: string, measure: Measure, hasHorizon = false): AggregateDefinition {
  const description = `${what}, at each point of a grid of times`;
  return {
    name: `timeSeries${stem}`,
    description,
    arity: [2, 2],
    takesParameters: true,
    nullableAdds: 'nothing',
    bind: (call) => bindGrid(call, measure, hasHorizon),
  };
}

export const timeGrids: readonly AggregateDefinition[] = [
  {
    ...grid('ResampleToGridWithStaleness', 'The latest value', ({ values }) => values[values.length - 1]),
    aliases: ['timeSeriesLastToGrid'],
  },
  grid('RateToGrid', "PromQL's rate", (window) =>
    window.values.length < 2 ? null : (extrapolated(window, true) as number) / window.seconds,
  ),
  grid('IncreaseToGrid', "PromQL's increase", (window) => extrapolated(window, true)),
  grid('DeltaToGrid', "PromQL's delta", (window) => extrapolated(window, false)),
  grid('InstantRateToGrid', "PromQL's irate", (window) => lastChange(window, true)),
  grid('InstantDeltaToGrid', "PromQL's idelta", (window) => lastChange(window, false)),
  grid('DerivToGrid', "PromQL's deriv", (window) => fitted(window, (slope) => slope)),
  grid(
    'PredictLinearToGrid',
    "PromQL's `predict_linear`",
    (window, horizon) => fitted(window, (slope, intercept) => intercept + slope * horizon),
    true,
  ),
  grid(
    'ChangesToGrid',
    "PromQL's changes",
    ({ values }) => values.slice(1).filter((value, place) => value !== values[place]).length,
  ),
  grid(
    'ResetsToGrid',
    "PromQL's resets",
    ({ values }) => values.slice(1).filter((value, place) => value < values[place]).length,
  ),
  {
    name: 'timeSeriesGroupArray',
    description: 'The times and values, in the order of time',
    arity: [2, 2],
    nullableAdds: 'nothing',
    bind: (call) =>
      finishing<Value[][]>(allRows(call.argumentTypes), noForm(call), arrayType(tupleType(sampleTypes(call))), (rows) =>
        samplesOf(rows, call),
      ),
  },
];
