// Functions of intervals, and of how a value changes over time.
import {
  type ArrayColumn,
  type Column,
  concatColumns,
  defaultValue,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  flatten,
  repeatValue,
  sequence,
  takeRows,
  tupleColumn,
  tupleType,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { type FoldField, folded } from '../accumulators/folds.js';
import { ValueList } from '../accumulators/lists.js';
import type {
  Accumulator,
  AggregateCall,
  AggregateDefinition,
  AggregateFunction,
  Grouping,
} from '../aggregate-function.js';
import { illegalArgument, numberArgument, numberParameter, timeOrNumberArgument } from '../arguments.js';
import { sortWithin, takeOrFallback } from '../arrays.js';
import { accumulatorWithAdd } from '../combinators/wrapping.js';
import { regroup } from '../grouping.js';
import {
  fromOrderedWords,
  fromUnscaledFloats,
  nonZeros,
  resized,
  toFloats,
  toOrderedWords,
  unscaledFloats,
  wordTypeOf,
} from '../numbers.js';
import { storedAs, valueForm } from '../states/forms.js';
import { adapted, array, converted, elementsOf, FLAG, fixed, optional, rowBinary, tuple } from '../states/layout.js';
import { asTuple, finishing, folding, perGroup } from '../templates.js';
import { eventsLayout } from './events.js';

const { UInt8, UInt64, Int64, Float64 } = types;

function intervalType(call: AggregateCall): FixedType {
  const type = timeOrNumberArgument(call);
  if (call.argumentTypes[1].name !== type.name)
    throw illegalArgument(call.name, call.argumentTypes[1], 'two arguments of one type');
  return type;
}

/** Adds each interval with its lesser end first. */
function addingIntervals(type: FixedType): (list: Accumulator, ends: readonly Column[], grouping: Grouping) => void {
  return (list, ends, grouping) => {
    const { rowCount, scratch } = grouping;
    const [firsts, seconds] = ends.map((column) => unscaledFloats(column, type, scratch));
    const both = concatColumns(ends, scratch);
    const [lesser, greater] = [sequence(rowCount, scratch), sequence(rowCount, scratch, rowCount)];
    for (let row = 0; row < rowCount; row++) {
      if (firsts[row] <= seconds[row]) continue;
      lesser[row] += rowCount;
      greater[row] = row;
    }
    list.add([asTuple([takeRows(both, lesser, scratch), takeRows(both, greater, scratch)], scratch)], grouping);
  };
}

function bindCoveredLength(call: AggregateCall): AggregateFunction {
  const type = intervalType(call);
  const resultType = type.kind === 'Float' ? Float64 : UInt64;
  function finish(partial: Column, arena: Arena): Column {
    const intervals = partial as ArrayColumn;
    const { offsets, items } = sortWithin(intervals, [{ column: elementsOf(intervals.items)[0], type }], arena);
    const [starts, ends] = elementsOf(items).map((column) => unscaledFloats(column, type, arena));
    const totals = arena.zeros(Float64Array, partial.length);
    for (let row = 0; row < partial.length; row++) {
      for (let item = offsets[row], reached = -Infinity; item < offsets[row + 1]; item++) {
        totals[row] += Math.max(ends[item] - Math.max(starts[item], reached), 0);
        reached = Math.max(reached, ends[item]);
      }
    }
    return fromUnscaledFloats(totals, resultType, arena);
  }
  const interval = tuple([fixed(type), fixed(type)]);
  return {
    ...storedAs(eventsLayout(interval)),
    resultType,
    create: (arena) => accumulatorWithAdd(new ValueList(interval.type, arena), addingIntervals(type)),
    finish,
  };
}

/** Adds each interval as two edges: its start with the step 1, and its end with -1. */
function addEdges(list: Accumulator, ends: readonly Column[], grouping: Grouping): void {
  const { rowCount, scratch } = grouping;
  const [rows, sides, sources] = [0, 1, 2].map(() => scratch.array(Uint32Array, rowCount * 2));
  for (let edge = 0; edge < rows.length; edge++) {
    rows[edge] = edge >>> 1;
    sides[edge] = edge & 1;
    sources[edge] = (edge >>> 1) + (edge & 1) * rowCount;
  }
  const places = takeRows(concatColumns(ends, scratch), sources, scratch);
  list.add(
    [asTuple([places, takeRows(fixedColumn(Int8Array.of(1, -1)), sides, scratch)], scratch)],
    regroup(grouping, rows),
  );
}

function bindOverlap(call: AggregateCall, wantsPlace: boolean): AggregateFunction {
  const type = intervalType(call);
  const edge = tuple([fixed(type, Math.max(type.width, 8)), converted(types.Int8, fixed(Int64))]);
  function finish(partial: Column, arena: Arena): Column {
    const edges = partial as ArrayColumn;
    const keys = [type, types.Int8].map((keyType, place) => ({
      column: elementsOf(edges.items)[place],
      type: keyType,
    }));
    const { offsets, items } = sortWithin(edges, keys, arena);
    const [places, { data: steps }] = elementsOf(items) as [Column, FixedColumn<Int8Array>];
    const most = arena.zeros(Float64Array, partial.length);
    const rows = arena.array(Uint32Array, partial.length).fill(items.length);
    for (let row = 0; row < partial.length; row++) {
      for (let item = offsets[row], open = 0; item < offsets[row + 1]; item++) {
        open += steps[item];
        if (open <= most[row]) continue;
        most[row] = open;
        rows[row] = item;
      }
    }
    return wantsPlace
      ? takeOrFallback(places, rows, flatten(repeatValue(type, 1), arena), arena)
      : fromUnscaledFloats(most, UInt64, arena);
  }
  return {
    ...storedAs(array(edge)),
    resultType: wantsPlace ? type : UInt64,
    create: (arena) => accumulatorWithAdd(new ValueList(edge.type, arena), addEdges),
    finish,
  };
}

/** For values too wide for the kernel. Their state is as in `bindRises`. */
function bindWideRises(type: FixedType, time: FixedType | undefined): AggregateFunction {
  const times = time ? [time, time] : [];
  const state = tupleType([type, type, type, ...times, UInt8]);
  const follow = (early: number[], late: number[]): number[] => [
    late[1] > early[2] ? early[0] + late[0] + (late[1] - early[2]) : early[0] + late[0],
    early[1],
    late[2],
    ...(time ? [early[3], late[4]] : []),
    1,
  ];
  const join = (own: number[], other: number[], isRow = false): number[] => {
    if (!own.at(-1) || !other.at(-1)) return own.at(-1) ? own : other;
    if (isRow || !time || own[4] <= other[3]) return follow(own, other);
    if (other[4] <= own[3]) return follow(other, own);
    return own[1] < other[1] ? [own[0], other[1], other[2], ...own.slice(3)] : own;
  };
  const gathering = folding<number[]>(
    [type, ...times.slice(1)],
    state,
    (sofar, [value, at]) =>
      join(sofar, [defaultValue(type), value, value, ...times.map(() => at), 1] as number[], true),
    join,
  );
  return finishing<number[]>(gathering, valueForm(state), type, ([sum]) => sum);
}

/** The state is the sum, the first and last values, their times if there is a second argument, and whether there are any. */
function bindRises(call: AggregateCall): AggregateFunction {
  const type = numberArgument(call);
  const time = call.argumentTypes.length > 1 ? timeOrNumberArgument(call, 1) : undefined;
  if (!type.element || (time && !time.element)) return bindWideRises(type, time);
  const word = wordTypeOf(type);
  const { partialType, create } = folded(
    word === Float64 ? 'floatRises' : word === Int64 ? 'signedRises' : 'unsignedRises',
    [word, word, word, UInt64, UInt64, UInt64],
    ([given, givenTimes], arena): FoldField[] => {
      const values = resized(given, type, word, arena);
      const times = time ? toOrderedWords(givenTimes, time, arena) : 0;
      return [0, values, values, times, times, 1];
    },
  );
  const value = converted(word, fixed(type));
  const layout = adapted(
    tuple([value, value, value, ...(time ? [fixed(time), fixed(time)] : []), FLAG]),
    partialType,
    (partial, arena) => {
      const [sum, first, last, firstTime, lastTime, isSet] = elementsOf(partial) as FixedColumn[];
      const times = time ? [firstTime, lastTime].map((words) => fromOrderedWords(words, time, arena)) : [];
      return tupleColumn([sum, first, last, ...times, isSet]);
    },
    (stored, arena) => {
      const fields = elementsOf(stored);
      const timesAt = (place: number): Column =>
        time ? toOrderedWords(fields[place], time, arena) : fixedColumn(arena.zeros(BigUint64Array, stored.length));
      return tupleColumn([...fields.slice(0, 3), timesAt(3), timesAt(4), fields[fields.length - 1]]);
    },
  );
  return {
    ...storedAs(layout),
    resultType: type,
    create,
    finish: (partial, arena) => resized(elementsOf(partial)[0], word, type, arena),
  };
}

function floatArguments({ argumentTypes }: AggregateCall, args: readonly Column[], arena: Arena): Column[] {
  return args.map((column, place) => fixedColumn(toFloats(column, argumentTypes[place] as FixedType, arena)));
}

/** The state is whether there are no points, and if there are, the leftmost and the rightmost. */
function bindSlope(call: AggregateCall): AggregateFunction {
  for (const index of [0, 1]) timeOrNumberArgument(call, index);
  const coordinates = new Array<FixedType>(4).fill(Float64);
  const { partialType, create } = folded('outermostPoints', [UInt64, ...coordinates], (args, arena) => {
    const point = floatArguments(call, args, arena);
    return [1, ...point, ...point];
  });
  const negated = (flags: Column, type: FixedType, arena: Arena): Column =>
    fixedColumn(nonZeros(flags, type, arena).map((flag) => flag ^ 1));
  const layout = adapted(
    optional(rowBinary(tupleType(coordinates)), () => new Uint8Array(coordinates.length * Float64.width), 'absent'),
    partialType,
    (partial, arena) =>
      tupleColumn([negated(elementsOf(partial)[0], UInt64, arena), tupleColumn(elementsOf(partial).slice(1))]),
    (stored, arena) => {
      const [areEmpty, points] = elementsOf(stored);
      return tupleColumn([resized(negated(areEmpty, UInt8, arena), UInt8, UInt64, arena), ...elementsOf(points)]);
    },
  );
  const slope = ([, leftX, leftY, rightX, rightY]: readonly number[]): number => (rightY - leftY) / (rightX - leftX);
  return { ...storedAs(layout), create, ...perGroup(partialType, Float64, slope) };
}

function bindDecayingMean(call: AggregateCall): AggregateFunction {
  for (const index of [0, 1]) numberArgument(call, index);
  const halfLife = numberParameter(call, 0);
  const { partialType, create } = folded(
    'decayingSum',
    [Float64, Float64],
    (args, arena) => floatArguments(call, args, arena),
    halfLife,
  );
  const sumOfWeights = 1 / (1 - 2 ** (-1 / halfLife));
  return {
    ...storedAs(rowBinary(partialType)),
    create,
    ...perGroup(partialType, Float64, ([sum]) => sum / sumOfWeights),
  };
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
    bind: bindRises,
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
