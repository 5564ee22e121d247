// Functions of events in time: funnels, retention and sequences. A state of events is a byte that says whether they
// are sorted, a u64 count, and each one's time with either a u8 step or a u64 that has a bit for each condition.
import { MergeTreeError, notSupported } from '@mt/bytes';
import {
  type ArrayColumn,
  type ArrayType,
  arrayType,
  type Column,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  isSigned,
  maskToRows,
  nonZeroMask,
  takeRows,
  truthMask,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { FunnelMode, kernels, PATTERN_STEP_BYTES, PatternKind } from '@mt/kernels/internal';
import { ValueList } from '../accumulators/lists.js';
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
import { evenArrays, sortWithin } from '../arrays.js';
import { accumulatorWithAdd, withAdd } from '../combinators/wrapping.js';
import { addRows, regroup } from '../grouping.js';
import { resized } from '../numbers.js';
import { storedAs } from '../states/forms.js';
import { array, choice, elementsOf, fixed, type Layout, prefixed, tuple } from '../states/layout.js';
import { asTuple } from '../templates.js';
import { bitwise } from './bits.js';

const { UInt8, UInt32, UInt64 } = types;
const MAX_CONDITIONS = 32;
const MAX_PATTERN_STEPS = 1000;
const MAX_TIME = 2n ** 64n - 1n;
const PATTERN_STEP = /\(\?(\d+)\)|\(\?t(<=|<|>=|>|==)(\d+)\)|\.\*|\./gy;

type AddEvents = (list: Accumulator, times: Column, bits: FixedColumn, grouping: Grouping) => void;

/** A UInt32 with a bit for each condition that holds. */
function conditionBits(conditions: readonly Column[], arena: Arena): FixedColumn {
  const bits = arena.zeros(Uint32Array, conditions[0].length);
  for (const [bit, condition] of conditions.entries())
    kernels.setConditionBit(arena.address(truthMask(condition, UInt8, arena)), bits.length, bit, bits.byteOffset);
  return fixedColumn(bits);
}

export function eventsLayout(event: Layout): Layout {
  return prefixed(Uint8Array.of(0), array(event, 'uint64'), fixed(UInt8));
}

/**
 * Of a Nullable argument, ClickHouse's state begins with a flag that is set. Tables also hold states without one, which
 * begin with a zero for not being sorted.
 */
function flaggedEventsLayout(event: Layout): Layout {
  return prefixed(Uint8Array.of(1, 0), array(event, 'uint64'), choice(0, [tuple([]), fixed(UInt8)]));
}

function timeArgument(call: AggregateCall): FixedType {
  const time = timeOrNumberArgument(call);
  if (isSigned(time) || time.width > 8)
    throw illegalArgument(call.name, time, 'an unsigned integer, a Date or a DateTime first');
  checkConditions(call, 1);
  return time;
}

function listingEvents(layout: Layout, addEvents: AddEvents): Omit<AggregateFunction, 'resultType' | 'finish'> {
  const add = (list: Accumulator, [times, ...conditions]: readonly Column[], grouping: Grouping): void =>
    addEvents(list, times, conditionBits(conditions, grouping.scratch), grouping);
  return {
    ...storedAs(layout),
    create: (arena) => accumulatorWithAdd(new ValueList((layout.type as ArrayType).item, arena), add),
  };
}

/** The addresses of the offsets, of the times as u64 and of the other field, once the events are sorted by the fields of these types. */
function sortedEvents(events: ArrayColumn, keyTypes: readonly FixedType[], arena: Arena): [number, number, number] {
  const keys = keyTypes.map((type, place) => ({ column: elementsOf(events.items)[place], type }));
  const [times, marks] = elementsOf(sortWithin(events, keys, arena).items) as FixedColumn[];
  return [
    arena.address(events.offsets),
    arena.address(resized(times, keyTypes[0], UInt64, arena).data),
    arena.address(marks.data),
  ];
}

/** An event for each condition that holds; with `keepsAll`, also one with the step 0 for a row in which none does. */
function addingSteps(keepsAll: boolean): AddEvents {
  return (list, times, bits, grouping) => {
    const { scratch, rowCount } = grouping;
    const count = kernels.listSteps(bits.data.byteOffset, rowCount, Number(keepsAll), 0, 0);
    const rows = scratch.array(Uint32Array, count);
    const steps = scratch.array(Uint8Array, count);
    kernels.listSteps(bits.data.byteOffset, rowCount, Number(keepsAll), rows.byteOffset, steps.byteOffset);
    if (count > 0)
      list.add([asTuple([takeRows(times, rows, scratch), fixedColumn(steps)], scratch)], regroup(grouping, rows));
  };
}

function funnelModes(call: AggregateCall): number {
  let modes = 0;
  for (let index = 1; index < call.parameters.length; index++) {
    const mode = textParameter(call, index);
    if (mode === 'strict_once') throw notSupported(`The mode strict_once of ${call.name}`);
    if (!Object.hasOwn(FunnelMode, mode)) throw badParameter(call, `'${mode}' is not a mode`);
    modes |= FunnelMode[mode as keyof typeof FunnelMode];
  }
  if (modes & FunnelMode.allow_reentry && !(modes & FunnelMode.strict_order))
    throw badParameter(call, "'allow_reentry' needs 'strict_order'");
  return modes;
}

function bindFunnel(call: AggregateCall, layoutOf: (event: Layout) => Layout): AggregateFunction {
  const span = numberParameter(call, 0);
  if (span < 0) throw badParameter(call, 'the window cannot be negative');
  const window = span < 2 ** 64 ? BigInt(Math.floor(span)) : MAX_TIME;
  const modes = funnelModes(call);
  const time = timeArgument(call);
  const depth = call.argumentTypes.length - 1;
  const event = tuple([fixed(time), fixed(UInt8)]);
  return {
    ...listingEvents(layoutOf(event), addingSteps((modes & FunnelMode.strict_order) !== 0)),
    resultType: UInt8,
    finish(partial, arena) {
      const depths = arena.array(Uint8Array, partial.length);
      const events = sortedEvents(partial as ArrayColumn, [time, UInt8], arena);
      kernels.funnelDepths(
        ...events,
        partial.length,
        depth,
        window,
        modes,
        arena.allocate(depth * 16),
        depths.byteOffset,
      );
      return fixedColumn(depths);
    },
  };
}

function bindRetention(call: AggregateCall): AggregateFunction {
  checkConditions(call, 0);
  const count = call.argumentTypes.length;
  function finish(partial: Column, arena: Arena): Column {
    const bits = (partial as FixedColumn<Uint32Array>).data;
    const kept = arena.array(Uint8Array, bits.length * count);
    for (let row = 0, next = 0; row < bits.length; row++)
      for (let bit = 0; bit < count; bit++) kept[next++] = bits[row] & (bits[row] >>> bit) & 1;
    return evenArrays(fixedColumn(kept), count, bits.length, arena);
  }
  return withAdd(
    { ...bitwise(UInt32, 'Or'), resultType: arrayType(UInt8), finish },
    (accumulator, conditions, grouping) => accumulator.add([conditionBits(conditions, grouping.scratch)], grouping),
  );
}

/** A kind, and then a condition's bit or the least and most time. */
type PatternStep = readonly [kind: number, low?: bigint, high?: bigint];

function elapsedStep(operator: string, limit: bigint): PatternStep {
  const low = operator.includes('<') ? 0n : operator === '>' ? limit + 1n : limit;
  const high = operator.includes('>') ? MAX_TIME : operator === '<' ? limit - 1n : limit;
  if (low > high) return [PatternKind.elapsed, 1n, 0n];
  return [PatternKind.elapsed, low, high < MAX_TIME ? high : MAX_TIME];
}

function parsePattern(call: AggregateCall): PatternStep[] {
  const pattern = textParameter(call, 0);
  const found = [...pattern.matchAll(PATTERN_STEP)];
  if (found.map(([text]) => text).join('') !== pattern)
    throw badParameter(call, `'${pattern}' is not a pattern`, 'SYNTAX_ERROR');
  if (found.length > MAX_PATTERN_STEPS)
    throw badParameter(call, `a pattern may have ${MAX_PATTERN_STEPS} steps at most`);
  return found.map(([text, condition, operator, limit], index) => {
    if (text[0] === '.') return [text === '.' ? PatternKind.one : PatternKind.any];
    if (operator && found[index - 1]?.[2]) throw badParameter(call, 'a condition on time must follow an event');
    if (operator) return elapsedStep(operator, BigInt(limit));
    if (Number(condition) < 1 || Number(condition) >= call.argumentTypes.length)
      throw badParameter(call, `there is no condition ${condition}`);
    return [PatternKind.condition, 1n << (BigInt(condition) - 1n)];
  });
}

const addMarkedRows: AddEvents = (list, times, bits, grouping) => {
  const { scratch } = grouping;
  addRows(list, [asTuple([times, bits], scratch)], grouping, maskToRows(nonZeroMask(bits, UInt32, scratch), scratch));
};

function ofSequence(name: string, description: string, counts: boolean): AggregateDefinition {
  const resultType = counts ? UInt64 : UInt8;
  const bind = (call: AggregateCall): AggregateFunction => {
    const steps: PatternStep[] = [[PatternKind.any], ...parsePattern(call)];
    const time = timeArgument(call);
    function finish(partial: Column, arena: Arena): Column {
      const pattern = arena.array(BigUint64Array, (steps.length * PATTERN_STEP_BYTES) / 8);
      for (const [index, [kind, low = 0n, high = 0n]] of steps.entries())
        pattern.set([BigInt(kind), low, high], (index * PATTERN_STEP_BYTES) / 8);
      const matches = arena.array(BigUint64Array, partial.length);
      const events = sortedEvents(partial as ArrayColumn, [time], arena);
      if (
        !kernels.matchSequences(
          ...events,
          partial.length,
          pattern.byteOffset,
          steps.length,
          Number(counts),
          matches.byteOffset,
        )
      )
        throw new MergeTreeError('TOO_SLOW', 'A pattern of events takes too many steps to match');
      return resized(fixedColumn(matches), UInt64, resultType, arena);
    }
    return {
      ...listingEvents(eventsLayout(tuple([fixed(time), fixed(UInt32, 8)])), addMarkedRows),
      resultType,
      finish,
    };
  };
  return { name, description, arity: [2, MAX_CONDITIONS + 1], takesParameters: true, dependsOnOrder: true, bind };
}

export const eventFunctions: readonly AggregateDefinition[] = [
  {
    name: 'windowFunnel',
    description: 'How many conditions were met in turn within a window of time',
    arity: [2, MAX_CONDITIONS + 1],
    takesParameters: true,
    nullableAdds: 'nothing',
    bind: (call) => bindFunnel(call, eventsLayout),
    bindNullable: (call) => bindFunnel(call, flaggedEventsLayout),
  },
  {
    name: 'retention',
    description: 'For each condition, whether both it and the first were ever met',
    arity: [2, MAX_CONDITIONS],
    bind: bindRetention,
  },
  ofSequence('sequenceMatch', "Whether the events match a pattern such as '(?1).*(?2)'", false),
  ofSequence('sequenceCount', 'How often the events match a pattern, without overlaps', true),
];
