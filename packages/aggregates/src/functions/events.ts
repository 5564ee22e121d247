// Functions of events in time: funnels, retention and sequences.

import { MergeTreeError, notSupported } from '@mt/bytes';
import {
  arrayType,
  type Column,
  type DataType,
  fixedColumn,
  isSigned,
  maskToRows,
  nonZeroMask,
  truthMask,
  tupleType,
  types,
  type Value,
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
  numberParameter,
  textParameter,
  timeOrNumberArgument,
} from '../arguments.js';
import { accumulatorWithAdd } from '../combinators/wrapping.js';
import { addRows } from '../grouping.js';
import type { StateForm } from '../state-forms.js';
import { adaptedForm, arrayForm, tupleForm, valueForm } from '../state-forms.js';
import type { Gathering } from '../templates.js';
import { allRows, finishing } from '../templates.js';
import { bitwise } from './bits.js';

const { UInt8, UInt32, UInt64 } = types;
const MAX_CONDITIONS = 32;
const FUNNEL_MODES = ['strict_deduplication', 'strict_order', 'strict_increase', 'strict_once'];
const MAX_SEQUENCE_STEPS = 1_000_000;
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
export function eventForm<Partial>(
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
    const time = Number(moment);
    const before = chains[step - 2];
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
  let budget = MAX_SEQUENCE_STEPS + rows.length * pattern.length * 4;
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
  return { name, description, arity: [2, MAX_CONDITIONS + 1], takesParameters: true, dependsOnOrder: true, bind };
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

export const eventFunctions: readonly AggregateDefinition[] = [
  {
    name: 'windowFunnel',
    description: 'How many conditions were met in turn within a window of time',
    arity: [2, MAX_CONDITIONS + 1],
    takesParameters: true,
    nullableAdds: 'nothing',
    bind: bindFunnel,
  },
  {
    name: 'retention',
    description: 'For each condition, whether both it and the first were ever met',
    arity: [2, MAX_CONDITIONS],
    bind: bindRetention,
  },
  ofSequence('sequenceMatch', "Whether the events match a pattern such as '(?1).*(?2)'", UInt8, (match) =>
    Number(match(0) !== undefined),
  ),
  ofSequence('sequenceCount', 'How often the events match a pattern, without overlaps', UInt64, countMatches),
];
