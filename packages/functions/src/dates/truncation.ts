// Rounding a time down to the start of an interval.

import { encodeUtf8 } from '@mt/bytes';
import {
  civilFromDays,
  type DataType,
  dateTime64Type,
  dateTimeType,
  daysFromCivil,
  type FixedColumn,
  flatten,
  type IntervalType,
  type IntervalUnit,
  isDateOrTime,
  numberBounds,
  SECONDS_PER_DAY,
  TIME_LIMITS,
  truthMask,
  types,
  type Value,
} from '@mt/columns';
import { IntervalOrigin, kernels, scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import type { Term } from '../define/compose.js';
import { argumentTerms, asImplementation, callTerm, constantTerm } from '../define/compose.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition, Implementation, Run } from '../define/definition.js';
import { RISING } from '../define/monotonicity.js';
import { rowByRow, withFastPath } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import {
  columnOperand,
  combine,
  constantOperand,
  divideByConstant,
  fill,
  numberOperand,
  numbersAs,
  powerOfTen,
  scaleOf,
} from '../vectors/numbers.js';
import { bindDayBucket, checkBucket, givesWideBuckets, isWideTime, mayOverflow } from './buckets.js';
import { MIN_KERNEL_ROWS, risingWhileItFits } from './by-day.js';
import { bindOnClock } from './by-kernel.js';
import { Clock, floorModulo, isDay, type LocalTimes } from './clock.js';
import { wrapsDates } from './overflow.js';
import { dividesDay, UNIT_MONTHS, UNIT_SCALES, UNIT_SECONDS, unitArgument } from './units.js';
import { FIRST_MONDAY } from './weeks.js';

/** ClickHouse counts intervals of months from this year, and those of years from year 0. */
const FIRST_MONTH_YEAR = 1900;
/** That of the start of a Date32's day. */
const DATE32_SCALE = 3;

interface Truncation {
  readonly unit: IntervalUnit;
  readonly count: number;
  /** Which argument is the time. */
  readonly index: number;
  readonly clock: Clock;
  /** Gives Date32 and DateTime64 in place of Date and DateTime. */
  readonly isWide?: boolean;
}

function floorTo(value: number, step: number): number {
  return value - floorModulo(value, step);
}

function firstDayOf(day: number, unit: IntervalUnit, count: number): number {
  if (unit === 'Week') return FIRST_MONDAY + floorTo(day - FIRST_MONDAY, count * 7);
  const { year, month } = civilFromDays(day);
  if (unit === 'Year') return daysFromCivil(floorTo(year, count), 1, 1);
  const months = floorTo((year - FIRST_MONTH_YEAR) * 12 + month - 1, count * (UNIT_MONTHS[unit] as number));
  return daysFromCivil(FIRST_MONTH_YEAR + Math.floor(months / 12), floorModulo(months, 12) + 1, 1);
}

function timeType({ clock, isWide }: Truncation): DataType {
  return isWide ? dateTime64Type(0, clock.statedZone) : dateTimeType(clock.statedZone);
}

function bindToDays(call: Call, truncation: Truncation): Implementation {
  const { unit, count, index, clock, isWide } = truncation;
  if (unit === 'Day')
    return bindDayBucket(call, clock, timeType(truncation), (day) => clock.zone.startOfDay(floorTo(day, count)), index);
  return bindDayBucket(call, clock, isWide ? types.Date32 : types.Date, (day) => firstDayOf(day, unit, count), index);
}

function startOfHours({ zone }: Clock, local: number, step: number): number {
  return zone.toUtc(local - (floorModulo(local, SECONDS_PER_DAY) % step));
}

/** Whether a DateTime holds each bucket of the block, with a day to spare for the zone's offset. */
function liesWithinDateTime({ firstDay, lastDay }: LocalTimes): boolean {
  return firstDay >= 1 && (lastDay + 2) * SECONDS_PER_DAY <= TIME_LIMITS.DateTime.max;
}

/** Intervals of hours start again each local day. Shorter ones that do not divide a day run on from 1970. */
function bindToSeconds(call: Call, truncation: Truncation, step: number): Implementation {
  const { unit, index, clock } = truncation;
  const type = timeType(truncation);
  const staysInHour = 3600 % step === 0;
  const startOf = (value: Value): number => {
    const moment = clock.moment(value);
    const local = clock.local(value);
    if (staysInHour) return moment - floorModulo(local, step);
    if (unit !== 'Hour') return floorTo(moment, step);
    return startOfHours(clock, local, step);
  };
  const origin = IntervalOrigin[staysInHour ? 'localHour' : unit === 'Hour' ? 'localDay' : 'epoch'];
  const starts = bindOnClock(
    clock,
    types.Int64,
    (time, table) => scalars.startOfInterval(time, step, origin, table),
    index,
  );
  const general: Implementation = {
    type,
    run(columns, rowCount, arena) {
      const moments = starts.run(columns, rowCount, arena) as FixedColumn;
      for (const bound of numberBounds(moments.data, 'i64', arena)) checkBucket(call, clock, type, Number(bound));
      return numbersAs(moments, types.Int64, type, arena);
    },
    monotonicity: wrapsDates(call) ? risingWhileItFits(clock.type, type, startOf) : () => RISING,
    canThrow: mayOverflow(call, clock, type, startOf),
  };
  const staysInDay = unit === 'Hour' && step <= SECONDS_PER_DAY && clock.zone.fixedOffset !== undefined;
  const isLocalRemainder = staysInHour || staysInDay || (dividesDay(step) && clock.zone.fixedOffset === 0);
  const isMultiple = clock.isAlignedTo(step) && dividesDay(step) && isLocalRemainder;
  const runsFrom1970 = !staysInHour && unit !== 'Hour' && clock.type.kind === 'DateTime' && step < 2 ** 31;
  const isPlainMultiple = (isMultiple || runsFrom1970) && !truncation.isWide;
  if (!isLocalRemainder && !isPlainMultiple) return general;
  return withFastPath(general, (columns, rowCount, arena) => {
    const column = columns[index];
    if (rowCount < MIN_KERNEL_ROWS || column.kind !== 'fixed') return undefined;
    if (isPlainMultiple) return divideByConstant(column, types.UInt32, step, 'multiple', arena);
    const times = clock.localTimes(column, arena);
    if (!times || (general.canThrow && !truncation.isWide && !liesWithinDateTime(times))) return undefined;
    const elapsed = dividesDay(step)
      ? times.numbers
      : divideByConstant(times.numbers, types.UInt32, SECONDS_PER_DAY, 'remainder', arena);
    const excess = divideByConstant(elapsed, types.UInt32, step, 'remainder', arena);
    const starts = columnOperand((truncation.isWide ? times.seconds : times.moments).data, arena);
    return combine('subtract', starts, numberOperand(excess, types.UInt32, type, arena), type, rowCount, arena);
  });
}

/** `step` is in ticks of the result, whose scale is `scale`. */
function bindToTicks(
  call: Call,
  { index, clock }: Pick<Truncation, 'index' | 'clock'>,
  scale: number,
  step: bigint,
): Implementation {
  call.expect(index, ({ kind }) => kind === 'DateTime64', 'a DateTime64');
  const type = dateTime64Type(scale, clock.statedZone);
  const fromUnit = powerOfTen(scaleOf(clock.type));
  const toUnit = powerOfTen(scale);
  const startOf = (value: Value): bigint => {
    const fine = (value as bigint) * toUnit;
    const fineStep = step * fromUnit;
    return (fine - (((fine % fineStep) + fineStep) % fineStep)) / fromUnit;
  };
  const general = {
    ...rowByRow(call, type, (...values: Value[]) => startOf(values[index])),
    monotonicity: risingWhileItFits(clock.type, type, startOf),
  };
  const givenStep = (step * fromUnit) / toUnit;
  if ((step * fromUnit) % toUnit !== 0n && toUnit % (step * fromUnit) !== 0n) return general;
  if (givenStep !== BigInt.asIntN(64, givenStep)) return general;
  // A step that divides a tick of the argument changes nothing but the scale.
  const factor = givenStep === 0n ? toUnit / fromUnit : step;
  return withFastPath(general, (columns, rowCount, arena) => {
    const column = columns[index];
    if (column.kind !== 'fixed') return undefined;
    const steps = fill(type, rowCount, arena, (target) =>
      kernels.divideRoundingDown(arena.address(column.data), givenStep || 1n, rowCount, target),
    );
    return combine(
      'multiply',
      columnOperand(steps.data, arena),
      constantOperand(factor, 'i64', arena),
      type,
      rowCount,
      arena,
    );
  });
}

function bindTruncation(call: Call, truncation: Truncation): Implementation {
  const { unit, count, clock } = truncation;
  if (count <= 0) throw call.error('ARGUMENT_OUT_OF_BOUND', 'the interval must be positive');
  const scale = UNIT_SCALES[unit];
  const seconds = UNIT_SECONDS[unit];
  if (scale !== undefined) return bindToTicks(call, truncation, scale, BigInt(count));
  if (seconds === undefined) return bindToDays(call, truncation);
  if (isDay(clock.type)) throw call.error('ILLEGAL_TYPE_OF_ARGUMENT', `${clock.type.name} has no time of day`);
  return bindToSeconds(call, truncation, seconds * count);
}

/** Turns whole seconds into ticks of a finer scale. */
function withScale(seconds: Implementation, scale: number, { statedZone }: Clock): Implementation {
  const type = dateTime64Type(scale, statedZone);
  const run: Run = (columns, rowCount, arena) => {
    const { data } = flatten(seconds.run(columns, rowCount, arena), arena) as FixedColumn;
    const unit = constantOperand(powerOfTen(scale), 'i64', arena);
    return combine('multiply', columnOperand(data, arena), unit, type, rowCount, arena);
  };
  return { ...seconds, type, run };
}

function startOfFixed(name: string, count: number, unit: IntervalUnit): FunctionDefinition {
  return {
    name,
    description: `Rounds down to a multiple of ${count} ${unit.toLowerCase()}${count > 1 ? 's' : ''}.`,
    arity: [1, 2],
    bind(call) {
      const clock = Clock.of(call, 0, 1);
      const isWide = givesWideBuckets(call, clock);
      const starts = bindTruncation(call, { unit, count, index: 0, clock, isWide });
      return isWide ? withScale(starts, isDay(clock.type) ? DATE32_SCALE : scaleOf(clock.type), clock) : starts;
    },
  };
}

/** These keep the argument's scale, unless the unit needs a finer one. */
function startOfFraction(unit: IntervalUnit): FunctionDefinition {
  return {
    name: `toStartOf${unit}`,
    description: `Rounds a DateTime64 down to a whole ${unit.toLowerCase()}.`,
    arity: [1, 2],
    bind(call) {
      const digits = UNIT_SCALES[unit] ?? 0;
      const scale = Math.max(digits, scaleOf(call.types[0]));
      return bindToTicks(call, { index: 0, clock: Clock.of(call, 0, 1) }, scale, powerOfTen(scale - digits));
    },
  };
}

/** The origin plus the whole intervals that have passed since. */
function bindFromOrigin(call: Call): Implementation {
  const { unit } = call.expect(1, (type): type is IntervalType => type.kind === 'Interval', 'an interval');
  const count = BigInt(call.constant(1) as bigint);
  if (count <= 0n) throw call.error('ARGUMENT_OUT_OF_BOUND', 'the interval must be positive');
  if (call.types[0].kind !== call.types[2].kind)
    throw call.error('BAD_ARGUMENTS', 'the origin must be of the same type as the time');
  const [time, , origin, ...zone] = argumentTerms(call);
  const apply = (name: string, ...terms: Term[]): Term => callTerm(call, name, ...terms);
  const passed = apply('age', constantTerm(types.String, encodeUtf8(unit)), origin, time, ...zone);
  const whole = apply('minus', passed, apply('modulo', passed, constantTerm(types.Int64, count)));
  const start = apply(
    'plus',
    zone.length > 0 ? apply('toTimezone', origin, ...zone) : origin,
    apply(`toInterval${unit}`, whole),
  );
  const isEarly = apply('less', time, origin);
  const run: Run = (columns, rowCount, arena) => {
    if (truthMask(isEarly.evaluate(columns, rowCount, arena), types.UInt8, arena).includes(1))
      throw call.error('BAD_ARGUMENTS', 'the origin is after the time');
    return start.evaluate(columns, rowCount, arena);
  };
  return { type: start.type, canThrow: true, run };
}

const DEFINITIONS: readonly FunctionDefinition[] = [
  startOfFixed('toStartOfDay', 1, 'Day'),
  startOfFixed('toStartOfHour', 1, 'Hour'),
  startOfFixed('timeSlot', 30, 'Minute'),
  startOfFixed('toStartOfFifteenMinutes', 15, 'Minute'),
  startOfFixed('toStartOfTenMinutes', 10, 'Minute'),
  { ...startOfFixed('toStartOfFiveMinutes', 5, 'Minute'), aliases: ['toStartOfFiveMinute'] },
  startOfFixed('toStartOfMinute', 1, 'Minute'),
  ...(['Second', 'Millisecond', 'Microsecond', 'Nanosecond'] as const).map(startOfFraction),
  {
    name: 'toStartOfInterval',
    sqlAliases: ['time_bucket', 'date_bin'],
    description: 'Rounds down to a multiple of an interval, counted from an origin if one is given.',
    arity: [2, 4],
    bind(call) {
      if (call.types[0].kind === 'Interval' && isDateOrTime(call.types[1])) {
        const [interval, time, ...others] = argumentTerms(call);
        return asImplementation(callTerm(call, 'toStartOfInterval', time, interval, ...others));
      }
      if (call.args.length > 2 && isDateOrTime(call.types[2])) return bindFromOrigin(call);
      const { unit } = call.expect(1, (type): type is IntervalType => type.kind === 'Interval', 'an interval');
      const clock = Clock.of(call, 0, 2);
      const isWide = givesWideBuckets(call, clock);
      return bindTruncation(call, { unit, count: Number(call.constant(1)), index: 0, clock, isWide });
    },
  },
  {
    name: 'dateTrunc',
    sqlAliases: ['DATE_TRUNC'],
    description: "Rounds down to the start of a unit, such as 'month'.",
    arity: [2, 3],
    bind(call) {
      const clock = Clock.of(call, 1, 2);
      const isWide = isWideTime(clock.type);
      return bindTruncation(call, { unit: unitArgument(call), count: 1, index: 1, clock, isWide });
    },
  },
];

export const truncationFunctions: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);
