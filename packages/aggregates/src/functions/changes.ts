// Functions of intervals, and of how a value changes over time.

import type { FixedType, Value } from '@mt/columns';
import { arrayType, compareValues, defaultValue, readValue, tupleType, types, writeValue } from '@mt/columns';
import type { AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { illegalArgument, numberArgument, numberParameter, timeOrNumberArgument } from '../arguments.js';
import type { StateForm } from '../state-forms.js';
import { adaptedForm, arrayForm, tupleForm, valueForm } from '../state-forms.js';
import type { Gathering } from '../templates.js';
import { allRows, finishing, folding } from '../templates.js';
import { eventForm } from './events.js';

const { UInt8, UInt64, Int64, Float64 } = types;

type Interval = [start: number, end: number];

function intervals(call: AggregateCall): [Gathering, FixedType] {
  const type = timeOrNumberArgument(call);
  if (call.argumentTypes[1].name !== type.name)
    throw illegalArgument(call.name, call.argumentTypes[1], 'two arguments of one type');
  return [allRows([type, type]), type];
}

function bindCoveredLength(call: AggregateCall): AggregateFunction {
  const [gathering, type] = intervals(call);
  const form = eventForm<Value[][]>(
    [type, type],
    (rows) => rows.map((ends) => ends.toSorted(compareValues)),
    (rows) => rows,
  );
  return finishing<Interval[]>(gathering, form, type.kind === 'Float' ? Float64 : UInt64, (rows) => {
    let total = 0;
    let reached = -Infinity;
    for (const [start, end] of rows.map((ends) => ends.toSorted(compareValues).map(Number)).sort(compareValues)) {
      total += Math.max(end - Math.max(start, reached), 0);
      reached = Math.max(reached, end);
    }
    return total;
  });
}

function bindOverlap(call: AggregateCall, wantsPlace: boolean): AggregateFunction {
  const [gathering, type] = intervals(call);
  // Each place is padded to eight bytes.
  const edge: StateForm = {
    writeState(writer, value) {
      const [place, step] = value as Value[];
      writeValue(writer, type, place);
      writer.bytes(new Uint8Array(Math.max(8 - type.width, 0)));
      writeValue(writer, Int64, step);
    },
    readState(reader) {
      const place = readValue(reader, type);
      reader.skip(Math.max(8 - type.width, 0));
      return [place, readValue(reader, Int64)];
    },
  };
  const edgesOf = (rows: Interval[]): Value[][] =>
    rows.flatMap(([start, end]) => [
      [start, 1n],
      [end, -1n],
    ]);
  const form = adaptedForm(arrayForm(edge), edgesOf, (edges) => {
    const [starts, ends] = [1n, -1n].map((sign) => edges.filter(([, step]) => step === sign));
    return starts.map(([start], index) => [start, ends[index]?.[0] ?? start] as Interval);
  });
  return finishing<Interval[]>(gathering, form, wantsPlace ? type : UInt64, (rows) => {
    let open: bigint = 0n;
    let most: bigint = 0n;
    let place: Value = 0;
    for (const [at, step] of edgesOf(rows).sort(compareValues)) {
      open += step as bigint;
      if (open > most) [most, place] = [open, at];
    }
    return wantsPlace ? place : most;
  });
}

/** The state is the sum, the first and last values, and whether there are any. */
function bindRises(call: AggregateCall): AggregateFunction {
  const type = numberArgument(call);
  const state = tupleType([type, type, type, UInt8]);
  const join = ([sum, first, last, isSet]: number[], other: number[]): number[] => {
    if (!isSet || !other[3]) return isSet ? [sum, first, last, isSet] : other;
    return [other[1] > last ? sum + other[0] + (other[1] - last) : sum + other[0], first, other[2], 1];
  };
  const zero = defaultValue(type) as number;
  return finishing<number[]>(
    folding<number[]>(
      [type],
      state,
      (sofar, [value]) => join(sofar, [zero, value as number, value as number, 1]),
      join,
    ),
    valueForm(state),
    type,
    ([sum]) => sum,
  );
}

/** The state is the sum, the first and last values, their times, and whether there are any. */
function bindTimedRises(call: AggregateCall): AggregateFunction {
  const type = numberArgument(call);
  const time = timeOrNumberArgument(call, 1);
  const state = tupleType([type, type, type, time, time, UInt8]);
  const follow = (early: number[], late: number[]): number[] => [
    late[1] > early[2] ? early[0] + late[0] + (late[1] - early[2]) : early[0] + late[0],
    early[1],
    late[2],
    early[3],
    late[4],
    1,
  ];
  const join = (own: number[], other: number[]): number[] => {
    if (!own[5] || !other[5]) return own[5] ? own : other;
    if (own[4] <= other[3]) return follow(own, other);
    return other[4] <= own[3]
      ? follow(other, own)
      : own[1] < other[1]
        ? [own[0], other[1], other[2], ...own.slice(3)]
        : own;
  };
  const step = (sofar: number[], [value, at]: Value[]): number[] => {
    const row = [defaultValue(type), value, value, at, at, 1] as number[];
    return sofar[5] ? follow(sofar, row) : row;
  };
  return finishing<number[]>(
    folding<number[]>([type, time], state, step, join),
    valueForm(state),
    type,
    ([sum]) => sum,
  );
}

/** The state is whether there are no points, and if there are, the leftmost and the rightmost. */
function bindSlope(call: AggregateCall): AggregateFunction {
  for (const index of [0, 1]) timeOrNumberArgument(call, index);
  const points = arrayType(tupleType([Float64, Float64]));
  const join = (own: number[][], others: number[][]): number[][] =>
    own.length === 0 || others.length === 0
      ? [...own, ...others]
      : [others[0][0] < own[0][0] ? others[0] : own[0], others[1][0] > own[1][0] ? others[1] : own[1]];
  const ends = tupleForm([valueForm(points.item), valueForm(points.item)]);
  const form: StateForm = {
    writeState(writer, state) {
      writer.uint8(Number((state as Value[]).length === 0));
      if ((state as Value[]).length > 0) ends.writeState(writer, state);
    },
    readState: (reader) => (reader.uint8() ? [] : ends.readState(reader)),
  };
  const gathering = folding<number[][]>(
    call.argumentTypes,
    points,
    (state, point) => join(state, [point.map(Number), point.map(Number)]),
    join,
  );
  return finishing<number[][]>(gathering, form, Float64, ([left, right]) =>
    left ? (right[1] - left[1]) / (right[0] - left[0]) : Number.NaN,
  );
}

function bindDecayingMean(call: AggregateCall): AggregateFunction {
  for (const index of [0, 1]) numberArgument(call, index);
  const halfLife = numberParameter(call, 0);
  const state = tupleType([Float64, Float64]);
  const join = ([value, time]: number[], [other, otherTime]: number[]): number[] =>
    time > otherTime
      ? [value + other * 2 ** ((otherTime - time) / halfLife), time]
      : [other + value * 2 ** ((time - otherTime) / halfLife), otherTime];
  const gathering = folding<number[]>(call.argumentTypes, state, (sofar, row) => join(sofar, row.map(Number)), join);
  return finishing<number[]>(
    gathering,
    valueForm(state),
    Float64,
    ([value]) => value / (1 / (1 - 2 ** (-1 / halfLife))),
  );
}

const PAIR = { arity: [2, 2] } as const;

export const changeFunctions: readonly AggregateDefinition[] = [
  { ...PAIR, name: 'intervalLengthSum', description: 'The length that some intervals cover', bind: bindCoveredLength },
  {
    ...PAIR,
    name: 'maxIntersections',
    description: 'The most intervals that overlap',
    bind: (call) => bindOverlap(call, false),
  },
  {
    ...PAIR,
    name: 'maxIntersectionsPosition',
    description: 'Where the most intervals overlap',
    bind: (call) => bindOverlap(call, true),
  },
  {
    name: 'deltaSum',
    nullableAdds: 'flag',
    description: 'The sum of the rises from each value to the next',
    dependsOnOrder: true,
    bind: bindRises,
  },
  {
    ...PAIR,
    name: 'deltaSumTimestamp',
    description: '`deltaSum`, whose states merge in the order of the second argument',
    dependsOnOrder: true,
    bind: bindTimedRises,
  },
  {
    ...PAIR,
    name: 'boundingRatio',
    description: 'The slope between the leftmost and rightmost points',
    bind: bindSlope,
  },
  {
    ...PAIR,
    name: 'exponentialMovingAverage',
    description: 'The mean of values whose weight halves in a given time',
    takesParameters: true,
    bind: bindDecayingMean,
  },
];
