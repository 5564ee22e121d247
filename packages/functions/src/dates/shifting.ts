// Adding intervals to dates and times.

import {
  civilFromDays,
  type DataType,
  dateTime64Type,
  dateTimeType,
  daysFromCivil,
  daysInMonth,
  INTERVAL_UNITS,
  type IntervalUnit,
  isClockTime,
  isStringLike,
  SECONDS_PER_DAY,
  splitTicks,
  type Value,
} from '@mt/columns';
import { scalars } from '@mt/kernels/internal';
import { isIntegerOrFloat } from '../arithmetic/number-types.js';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { defineFunction } from '../define/define.js';
import type { Implementation, Input, Run } from '../define/definition.js';
import { columnOf } from '../define/scalar.js';
import type { ScalarFunction } from '../scalar-function.js';
import {
  columnOperand,
  combine,
  constantOperand,
  elementOf,
  isNative,
  type Numeric,
  numberOperand,
  powerOfTen,
  scaleOf,
} from '../vectors/numbers.js';
import { bindByDay, bindRisingByDay, risingWhileItFits } from './by-day.js';
import { ticksOfWritten, writtenTimes } from './by-kernel.js';
import { Clock, dayOfLocal, floorModulo, isDay, zoneArgument } from './clock.js';
import { bindClockShift } from './clock-times.js';
import { type ExactShift, withinRange } from './shift-range.js';
import { UNIT_DAYS, UNIT_MONTHS, UNIT_SCALES, UNIT_SECONDS } from './units.js';

const DEFAULT_SCALE = 3;

/** A day past the end of the new month becomes its last. */
function addMonths(day: number, months: number): number {
  const date = civilFromDays(day);
  const total = date.year * 12 + date.month - 1 + months;
  const year = Math.floor(total / 12);
  const month = floorModulo(total, 12) + 1;
  return daysFromCivil(year, month, Math.min(date.day, daysInMonth(year, month)));
}

function wholeAmount(amount: Value): number {
  return Math.trunc(Number(amount)) | 0;
}

/** Adds `amount * step` to the stored number, which wraps. */
function bindWrappingSteps(call: Call, type: DataType, step: bigint): Implementation {
  const [, amountType] = call.types;
  const amount = call.args[1].constant as Numeric | undefined;
  const isWhole = amount !== undefined && Number.isInteger(Number(amount));
  return {
    type,
    monotonicity: isWhole
      ? risingWhileItFits(type, type, (value) => BigInt(value as Numeric) + BigInt(amount) * step)
      : undefined,
    run([times, amounts], rowCount, arena) {
      const stepOperand = constantOperand(
        BigInt.asIntN(type.kind === 'DateTime64' ? 64 : 32, step),
        elementOf(type),
        arena,
      );
      const shifts = combine(
        'multiply',
        numberOperand(amounts, amountType, type, arena),
        stepOperand,
        type,
        rowCount,
        arena,
      );
      return combine(
        'add',
        numberOperand(times, type, type, arena),
        columnOperand(shifts.data, arena),
        type,
        rowCount,
        arena,
      );
    },
  };
}

function bindSteps(call: Call, type: DataType, step: bigint): Implementation {
  const whole = (amount: Value): bigint => BigInt(typeof amount === 'number' ? Math.trunc(amount) : (amount as bigint));
  return withinRange(call, bindWrappingSteps(call, type, step), (time, amount) => whole(time) + whole(amount) * step);
}

/** How far one unit moves a date. One of the two is zero. */
interface DayMove {
  readonly months: number;
  readonly days: number;
}

function moveDay(day: number, amount: number, { months, days }: DayMove): number {
  return months === 0 ? day + amount * days : addMonths(day, amount * months);
}

/** Moves the local date and keeps the time on the clock, so a day is not always 24 hours. */
function calendarShift(clock: Clock, move: DayMove): ExactShift {
  const { type, zone } = clock;
  const scale = scaleOf(type);
  return (value, amount) => {
    if (isDay(type)) return moveDay(value as number, wholeAmount(amount), move);
    const local = clock.local(value);
    const moment = zone.toUtc(
      moveDay(dayOfLocal(local), wholeAmount(amount), move) * SECONDS_PER_DAY + floorModulo(local, SECONDS_PER_DAY),
    );
    return typeof value === 'bigint'
      ? BigInt(moment) * powerOfTen(scale) + BigInt(splitTicks(value, scale)[1])
      : moment;
  };
}

function bindCalendar(call: Call, clock: Clock, move: DayMove): Implementation {
  return withinRange(call, bindWrappingCalendar(call, clock, move), calendarShift(clock, move));
}

function bindEachShift(clock: Clock, { months, days }: DayMove): Implementation {
  const { type } = clock;
  const run: Run = ([times, amounts], rowCount, arena) => {
    if (isDay(type)) return columnOf(scalars.shiftDay(times, amounts, months, days), type, rowCount, arena);
    const moved = writtenTimes(
      scalars.shiftLocalDay(times, amounts, months, days, clock.tableFor(times, arena)),
      rowCount,
      arena,
    );
    return columnOf(ticksOfWritten(moved, clock, 'wrapped', arena), type, rowCount, arena);
  };
  return { type, run };
}

function bindWrappingCalendar(call: Call, clock: Clock, move: DayMove): Implementation {
  const { type, zone } = clock;
  const scale = scaleOf(type);
  const amount = call.args[1].constant;
  const general = bindEachShift(clock, move);
  if (amount === undefined) return general;
  if (isDay(type)) return bindRisingByDay(call, clock, type, (day) => moveDay(day, wholeAmount(amount), move));
  if (zone.fixedOffset === undefined) return general;
  // Where the offset never changes, all the times of one day move by the same amount.
  const ticksPerDay = BigInt(SECONDS_PER_DAY) * powerOfTen(scale);
  const distances = bindByDay(
    call,
    clock,
    type,
    (day) => BigInt(moveDay(day, wholeAmount(amount), move) - day) * ticksPerDay,
  );
  return {
    type,
    run(columns, rowCount, arena) {
      const [times, shifts] = [columns[0], distances.run(columns, rowCount, arena) as Input].map((column) =>
        numberOperand(column, type, type, arena),
      );
      return combine('add', times, shifts, type, rowCount, arena);
    },
  };
}

/** The type that can hold the time and the unit. */
function resultType(call: Call, from: DataType, unit: IntervalUnit): DataType {
  const zone = call.args.length > 2 ? zoneArgument(call, 2) : 'timeZone' in from ? from.timeZone : undefined;
  const scale = UNIT_SCALES[unit];
  if (isStringLike(from)) return dateTime64Type(Math.max(scale ?? 0, DEFAULT_SCALE), zone);
  if (isDay(from) && scale !== undefined)
    throw call.error('ILLEGAL_TYPE_OF_ARGUMENT', `${from.name} has no fractions of a second`);
  if (scale !== undefined || from.kind === 'DateTime64')
    return dateTime64Type(Math.max(scale ?? 0, scaleOf(from)), zone);
  if (isDay(from) && UNIT_SECONDS[unit] === undefined) return from;
  return from.kind === 'Date32' ? dateTime64Type(DEFAULT_SCALE, zone) : dateTimeType(zone);
}

/** The first argument is the time, and the second the number of units to add, or with a `sign` of -1 to take away. */
export function bindShift(call: Call, unit: IntervalUnit, sign: 1 | -1): Implementation {
  if (isClockTime(call.types[0])) return bindClockShift(call, unit, sign);
  const from = call.expect(0, (type) => isStringLike(type) || isDay(type) || 'timeZone' in type, 'a date or a time');
  call.expect(1, (type) => (isIntegerOrFloat(type) && isNative(type)) || type.kind === 'Interval', 'a number');
  const type = resultType(call, from, unit);
  if (type.name !== from.name)
    return { ...afterCasts(call, [type], (cast) => bindShift(cast, unit, sign)), canThrow: true };
  const clock = new Clock(type, call.context.timeZone);
  const months = UNIT_MONTHS[unit];
  const days = UNIT_DAYS[unit];
  if (months) return bindCalendar(call, clock, { months: months * sign, days: 0 });
  if (days && isDay(type)) return bindSteps(call, type, BigInt(days * sign));
  if (days && clock.zone.fixedOffset === undefined) return bindCalendar(call, clock, { months: 0, days: days * sign });
  const seconds = days ? days * SECONDS_PER_DAY : (UNIT_SECONDS[unit] ?? 1);
  return bindSteps(call, type, BigInt(seconds * sign) * powerOfTen(scaleOf(type) - (UNIT_SCALES[unit] ?? 0)));
}

export const shiftFunctions: readonly ScalarFunction[] = INTERVAL_UNITS.flatMap((unit) => [
  defineFunction({
    name: `add${unit}s`,
    description: `Moves a date or time some ${unit.toLowerCase()}s on.`,
    arity: [2, 3],
    bind: (call) => bindShift(call, unit, 1),
  }),
  defineFunction({
    name: `subtract${unit}s`,
    description: `Moves a date or time some ${unit.toLowerCase()}s back.`,
    arity: [2, 3],
    bind: (call) => bindShift(call, unit, -1),
  }),
]);
