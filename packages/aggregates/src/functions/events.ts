// Functions of events in time: funnels, retention, sequences and intervals.

import { MergeTreeError, notSupported } from '@mt/bytes';
import type { Column, DataType, FixedType, Value } from '@mt/columns';
import {
  arrayType,
  compareValues,
  defaultValue,
  fixedColumn,
  isSigned,
  maskToRows,
  nonZeroMask,
  readValue,
  truthMask,
  tupleType,
  types,
  writeValue,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type {
  Accumulator,
  AggregateCall,
  AggregateDefinition,
  AggregateFunction,
  Grouping,
} from '../aggregate-function.js';
import {
  badParameter,
  checkConditions,
  illegalArgument,
  numberArgument,
  numberParameter,
  textParameter,
  timeOrNumberArgument,
} from '../arguments.js';
import { accumulatorWithAdd } from '../combinators/wrapping.js';
import { addRows } from '../grouping.js';
import type { StateForm } from '../state-forms.js';
import { adaptedForm, arrayForm, tupleForm, valueForm } from '../state-forms.js';
import type { Gathering } from '../templates.js';
import { allRows, finishing, folding } from '../templates.js';
import { bitwise } from './bits.js';

const { UInt8, UInt32, UInt64, Int64, Float64 } = types;
const MOST_CONDITIONS = 32;
const FUNNEL_MODES = ['strict_deduplication', 'strict_order', 'strict_increase', 'strict_once'];
const MOST_SEQUENCE_STEPS = 1_000_000;
const PATTERN_STEP = /\(\?(\d+)\)|\(\?t(<=|<|>=|>|==)(\d+)\)|\.\*|\./gy;

/** A time, and a bit for each condition that holds. */
type Event = [time: number | bigint, bits: number];

function conditionBits(conditions: readonly Column[], arena: Arena): Uint32Array {
  const bits = arena.zeros(Uint32Array, conditions[0].length);
  for (const [index, condition] of conditions.entries()) {
    const mask = truthMask(condition, UInt8, arena);
    for (let row = 0; row < bits.length; row++) bits[row] |= Number(mask[row] !== 0) << index;
  }
  return bits;
}

/** Keeps the rows in which some condition holds, or with `keepsAll` every row. */
function events(call: AggregateCall, keepsAll = false): Gathering {
  const time = timeOrNumberArgument(call);
  if (isSigned(time) || time.width > 8)
    throw illegalArgument(call.name, time, 'an unsigned integer, a Date or a DateTime first');
  checkConditions(call, 1);
  const rows = allRows([time, UInt32]);
  const add = (accumulator: Accumulator, [times, ...conditions]: readonly Column[], grouping: Grouping): void => {
    const bits = fixedColumn(conditionBits(conditions, grouping.scratch));
    if (keepsAll) accumulator.add([times, bits], grouping);
    else
      addRows(
        accumulator,
        [times, bits],
        grouping,
        maskToRows(nonZeroMask(bits, UInt32, grouping.scratch), grouping.scratch),
      );
  };
  return { ...rows, create: (arena) => accumulatorWithAdd(rows.create(arena), add) };
}

/** A byte that says whether the entries are sorted, a u64 count, and the entries. */
function eventForm<Partial>(
  fields: readonly DataType[],
  store: (partial: Partial) => Value[][],
  restore: (entries: Value[][]) => Partial,
): StateForm {
  const form = tupleForm([valueForm(UInt8), arrayForm(valueForm(tupleType(fields)), 'uint64')]);
  return adaptedForm<Partial, [number, Value[][]]>(
    form,
    (partial) => [0, store(partial)],
    ([, entries]) => restore(entries),
  );
}

/** A time and a condition's number, from 1, for each condition that holds; 0 for a row in which none does. */
function steps(rows: Event[]): Event[] {
  const found: Event[] = [];
  for (const [time, bits] of rows) {
    if (bits === 0) found.push([time, 0]);
    for (let rest = bits; rest !== 0; rest &= rest - 1) found.push([time, 32 - Math.clz32(rest & -rest)]);
  }
  return found.sort((left, right) => Number(left[0]) - Number(right[0]) || left[1] - right[1]);
}

function funnelDepth(rows: Event[], depth: number, window: number, modes: readonly string[]): number {
  /** For each level that was reached, when its chain began and when it got there. */
  const chains: [start: number, last: number][] = [];
  for (const [moment, step] of steps(rows)) {
    const [time, before] = [Number(moment), chains[step - 2]];
    if (step === 0 && chains.length > 0) break;
    if (step === 1) chains[0] = [time, time];
    else if (step > 1 && step <= chains.length && modes.includes('strict_deduplication')) break;
    else if (step > 1 && !before && chains.length > 0 && modes.includes('strict_order')) break;
    else if (before && time <= before[0] + window && (before[1] < time || !modes.includes('strict_increase')))
      chains[step - 1] = [before[0], time];
    if (chains.length === depth) break;
  }
  return chains.length;
}

function bindFunnel(call: AggregateCall): AggregateFunction {
  const window = numberParameter(call, 0);
  const modes = call.parameters.slice(1).map((_, index) => textParameter(call, index + 1));
  const unknown = modes.find((mode) => !FUNNEL_MODES.includes(mode));
  if (unknown !== undefined) throw badParameter(call, `'${unknown}' is not a mode`);
  if (modes.includes('strict_once')) throw notSupported(`The mode strict_once of ${call.name}`);
  const form = eventForm<Event[]>([call.argumentTypes[0], UInt8], steps, (entries) =>
    (entries as Event[]).map(([time, step]) => [time, step && 2 ** (step - 1)]),
  );
  return finishing<Event[]>(events(call, modes.includes('strict_order')), form, UInt8, (rows) =>
    funnelDepth(rows, call.argumentTypes.length - 1, window, modes),
  );
}

function bindRetention(call: AggregateCall): AggregateFunction {
  checkConditions(call, 0);
  const inner = bitwise(UInt32, 'Or');
  const create = (arena: Arena): Accumulator =>
    accumulatorWithAdd(inner.create(arena), (accumulator, conditions, grouping) =>
      accumulator.add([fixedColumn(conditionBits(conditions, grouping.scratch))], grouping),
    );
  return finishing<number>({ ...inner, create }, inner, arrayType(UInt8), (bits) =>
    call.argumentTypes.map((_, index) => bits & (bits >>> index) & 1),
  );
}

type PatternStep = { readonly condition: number } | { readonly fits: (elapsed: number) => boolean } | 'one' | 'any';

function parsePattern(call: AggregateCall): PatternStep[] {
  const pattern = textParameter(call, 0);
  const found = [...pattern.matchAll(PATTERN_STEP)];
  if (found.map(([text]) => text).join('') !== pattern)
    throw badParameter(call, `'${pattern}' is not a pattern`, 'SYNTAX_ERROR');
  return found.map(([text, condition, operator, limit], index) => {
    if (text[0] === '.') return text === '.' ? 'one' : 'any';
    if (operator && found[index - 1]?.[2]) throw badParameter(call, 'a condition on time must follow an event');
    if (operator)
      return {
        fits: (elapsed) => operator.includes(elapsed < Number(limit) ? '<' : elapsed > Number(limit) ? '>' : '='),
      };
    if (Number(condition) < 1 || Number(condition) >= call.argumentTypes.length)
      throw badParameter(call, `there is no condition ${condition}`);
    return { condition: Number(condition) - 1 };
  });
}

/** Where the earliest match ends that starts at `first` or later. */
function matchSequence(pattern: readonly PatternStep[], rows: readonly Event[], first: number): number | undefined {
  const failed = new Set<number>();
  let budget = MOST_SEQUENCE_STEPS + rows.length * pattern.length * 4;
  const follow = (index: number, at: number): number | undefined => {
    const step = pattern[index];
    if (step === undefined) return at;
    if (--budget < 0) throw new MergeTreeError('TOO_SLOW', 'A pattern of events takes too many steps to match');
    if (step === 'one' || (step !== 'any' && 'condition' in step)) {
      return at < rows.length && (step === 'one' || (rows[at][1] >>> step.condition) & 1)
        ? follow(index + 1, at + 1)
        : undefined;
    }
    for (let next = at; next <= rows.length; next++, budget--) {
      const place = index * (rows.length + 1) + next;
      if (step === 'any' && failed.has(place)) break;
      const elapsed = Number(rows[next]?.[0]) - Number(rows[Math.max(at - 1, 0)]?.[0]);
      const isAllowed = step === 'any' || (next < rows.length ? step.fits(elapsed) : next === at && step.fits(0));
      const rest = isAllowed ? follow(index + 1, next) : undefined;
      if (rest !== undefined) return rest;
      if (step === 'any') failed.add(place);
    }
    return undefined;
  };
  return follow(0, first);
}

function ofSequence(
  name: string,
  description: string,
  type: DataType,
  summarize: (match: (first: number) => number | undefined, rowCount: number) => Value,
): AggregateDefinition {
  const bind = (call: AggregateCall): AggregateFunction => {
    const pattern: PatternStep[] = ['any', ...parsePattern(call)];
    const form = eventForm<Event[]>(
      [call.argumentTypes[0], UInt64],
      (rows) => rows,
      (entries) => (entries as Event[]).map(([time, bits]) => [time, Number(bits)]),
    );
    return finishing<Event[]>(events(call), form, type, (unsorted) => {
      const rows = unsorted.toSorted((left, right) => Number(left[0]) - Number(right[0]));
      return summarize((first) => matchSequence(pattern, rows, first), rows.length);
    });
  };
  return { name, description, arity: [2, MOST_CONDITIONS + 1], takesParameters: true, dependsOnOrder: true, bind };
}

function countMatches(match: (first: number) => number | undefined, rowCount: number): number {
  let count = 0;
  for (let at = 0; at < rowCount; count++) {
    const end = match(at);
    if (end === undefined) break;
    at = Math.max(end, at + 1);
  }
  return count;
}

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
    let [total, reached] = [0, -Infinity];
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
    let [open, most, place]: [bigint, bigint, Value] = [0n, 0n, 0];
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
  const [type, time] = [numberArgument(call), timeOrNumberArgument(call, 1)];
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

export const eventFunctions: readonly AggregateDefinition[] = [
  {
    name: 'windowFunnel',
    description: 'How many conditions were met in turn within a window of time',
    arity: [2, MOST_CONDITIONS + 1],
    takesParameters: true,
    nullableAdds: 'nothing',
    bind: bindFunnel,
  },
  {
    name: 'retention',
    description: 'For each condition, whether both it and the first were ever met',
    arity: [2, MOST_CONDITIONS],
    bind: bindRetention,
  },
  ofSequence('sequenceMatch', "Whether the events match a pattern such as '(?1).*(?2)'", UInt8, (match) =>
    Number(match(0) !== undefined),
  ),
  ofSequence('sequenceCount', 'How often the events match a pattern, without overlaps', UInt64, countMatches),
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
