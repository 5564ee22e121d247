// Conversions among the four date and time types.
import {
  type Column,
  castColumn,
  type DataType,
  dateTime64Type,
  numberBounds,
  SECONDS_PER_DAY,
  time64Type,
  timeZoneOf,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import type { Implementation, Input } from '../define/definition.js';
import { RISING, STRICTLY_RISING } from '../define/monotonicity.js';
import { withFastPath } from '../define/templates.js';
import {
  columnOperand,
  combine,
  constantOperand,
  dataOf,
  divideByConstant,
  fill,
  numberOperand,
  numbersAs,
  type Operand,
  type Operation,
  powerOfTen,
  scaleOf,
} from '../vectors/numbers.js';
import { bindDayBucket, checkBucket, isWideTime } from './buckets.js';
import { bindRisingByDay, MIN_KERNEL_ROWS, risingWhileItFits } from './by-day.js';
import { Clock, isDay } from './clock.js';
import { wrapsDates } from './overflow.js';

/** A type in the same zone as a time type that holds the start of any date. */
export function momentTypeFor(timeType: DataType): DataType {
  return dateTime64Type(0, 'timeZone' in timeType ? timeType.timeZone : undefined);
}

/** Whole seconds of a DateTime64. They wrap only in a key. */
function bindWholeSeconds(call: Call, from: DataType, type: DataType): Implementation {
  const unit = powerOfTen(scaleOf(from));
  const clock = new Clock(from, 'UTC');
  const wraps = wrapsDates(call);
  return {
    type,
    canThrow: !wraps,
    monotonicity: wraps ? risingWhileItFits(from, type, (value) => clock.moment(value)) : () => RISING,
    run([column], rowCount, arena) {
      const seconds = fill(types.Int64, rowCount, arena, (target) =>
        kernels.divideRoundingDown(arena.address(dataOf(column)), unit, rowCount, target),
      );
      if (!wraps && rowCount > 0)
        for (const bound of numberBounds(dataOf(seconds), 'i64', arena)) checkBucket(call, clock, type, Number(bound));
      return numbersAs(seconds, types.Int64, type, arena);
    },
  };
}

/** In UTC, a DateTime's day is one division. */
function withWholeDays(general: Implementation): Implementation {
  return withFastPath(general, ([column], rowCount, arena) => {
    if (rowCount < MIN_KERNEL_ROWS || column.kind !== 'fixed') return undefined;
    const days = divideByConstant(column, types.UInt32, SECONDS_PER_DAY, 'quotient', arena);
    return numbersAs(days, types.UInt32, general.type, arena);
  });
}

/** Gives `undefined` where no time zone is involved, and a plain cast is as good. */
export function bindTimeConversion(
  call: Call,
  from: DataType,
  to: DataType,
  sessionZone: string,
): Implementation | undefined {
  if (from.kind === to.kind && scaleOf(from) === scaleOf(to))
    return { type: to, monotonicity: () => STRICTLY_RISING, run: ([column]) => column };
  const clock = new Clock(from, sessionZone);
  if (to.kind === 'Date' && isWideTime(from) && !wrapsDates(call)) return bindDayBucket(call, clock, to, (day) => day);
  if (isDay(to)) {
    // West of Greenwich, the first hours of a DateTime lie before the first Date.
    const saturates = from.kind === 'DateTime' && to.kind === 'Date';
    const general = bindRisingByDay(call, clock, to, (day) => (saturates ? Math.max(day, 0) : day));
    return clock.isAlignedTo(SECONDS_PER_DAY) ? withWholeDays(general) : general;
  }
  if (!isDay(from)) return to.kind === 'DateTime' ? bindWholeSeconds(call, from, to) : undefined;
  const zone = timeZoneOf(to, sessionZone);
  // East of Greenwich, the day that stands for no date starts before the first DateTime.
  if (to.kind === 'DateTime' && !wrapsDates(call))
    return bindDayBucket(call, clock, to, (day) =>
      day === 0 ? Math.max(zone.startOfDay(day), 0) : zone.startOfDay(day),
    );
  const unit = powerOfTen(scaleOf(to));
  return bindRisingByDay(call, clock, to, (day) => BigInt(zone.startOfDay(day)) * unit);
}

/** The ticks of `seconds`, each with the fraction of its moment. */
function withFractions(seconds: Input, moments: Input, from: DataType, arena: Arena): Column {
  const { Int64 } = types;
  const { length } = seconds;
  const unit = powerOfTen(scaleOf(from));
  const ticks = numberOperand(moments, from, Int64, arena);
  const step = (operation: Operation, left: Operand, right: Operand): Operand =>
    columnOperand(combine(operation, left, right, Int64, length, arena).data, arena);
  const whole = fill(Int64, length, arena, (target) => kernels.divideRoundingDown(ticks[0], unit, length, target));
  const shifts = step('subtract', numberOperand(seconds, types.UInt32, Int64, arena), columnOperand(whole.data, arena));
  return combine('add', ticks, step('multiply', shifts, constantOperand(unit, 'i64', arena)), Int64, length, arena);
}

/** What a moment's clock shows. `general` is the cast that goes value by value. */
export function withTimesOfDay(general: Implementation, from: DataType, sessionZone: string): Implementation {
  const clock = new Clock(from, sessionZone);
  return withFastPath(general, ([column], rowCount, arena) => {
    const times = rowCount >= MIN_KERNEL_ROWS && clock.localTimes(column, arena);
    if (!times) return undefined;
    const seconds = divideByConstant(times.numbers, types.UInt32, SECONDS_PER_DAY, 'remainder', arena);
    const options = { timeZone: sessionZone };
    if (scaleOf(from) === 0 || scaleOf(general.type) === 0)
      return castColumn(seconds, types.UInt32, general.type, arena, options);
    return castColumn(
      withFractions(seconds, column, from, arena),
      time64Type(scaleOf(from)),
      general.type,
      arena,
      options,
    );
  });
}
