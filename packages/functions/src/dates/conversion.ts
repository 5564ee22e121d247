// Conversions among the four date and time types.
import { type DataType, dateTime64Type, types } from '@mt/columns';
import { SECONDS_PER_DAY, timeZoneOf } from '@mt/columns/internal';
import { kernels } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import type { Implementation } from '../define/definition.js';
import { STRICTLY_RISING } from '../define/monotonicity.js';
import { withFastPath } from '../define/templates.js';
import { dataOf, divideByConstant, fill, numbersAs, powerOfTen, scaleOf } from '../vectors/numbers.js';
import { bindDayBucket, isWideTime } from './buckets.js';
import { bindRisingByDay, LEAST_KERNEL_ROWS, risingWhileItFits } from './by-day.js';
import { Clock, isDay } from './clock.js';

/** A type in the same zone as a time type that holds the start of any date. */
export function momentTypeFor(timeType: DataType): DataType {
  return dateTime64Type(0, 'timeZone' in timeType ? timeType.timeZone : undefined);
}

/** Whole seconds of a DateTime64, wrapped to a type of 32 bits. */
export function bindWholeSeconds(from: DataType, type: DataType): Implementation {
  const unit = powerOfTen(scaleOf(from));
  const clock = new Clock(from, 'UTC');
  return {
    type,
    monotonicity: risingWhileItFits(from, type, (value) => clock.moment(value)),
    run([column], rowCount, arena) {
      const seconds = fill(types.Int64, rowCount, arena, (target) =>
        kernels.divideRoundingDown(arena.address(dataOf(column)), unit, rowCount, target),
      );
      return numbersAs(seconds, types.Int64, type, arena);
    },
  };
}

/** In UTC, a DateTime's day is one division. */
function withWholeDays(general: Implementation): Implementation {
  return withFastPath(general, ([column], rowCount, arena) => {
    if (rowCount < LEAST_KERNEL_ROWS || column.kind !== 'fixed') return undefined;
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
  if (to.kind === 'Date' && isWideTime(from) && !call.context.wrapsDates)
    return bindDayBucket(call, clock, to, (day) => day);
  if (isDay(to)) {
    // West of Greenwich, the first hours of a DateTime lie before the first Date.
    const saturates = from.kind === 'DateTime' && to.kind === 'Date';
    const general = bindRisingByDay(call, clock, to, (day) => (saturates ? Math.max(day, 0) : day));
    return clock.isAlignedTo(SECONDS_PER_DAY) ? withWholeDays(general) : general;
  }
  if (!isDay(from)) return to.kind === 'DateTime' ? bindWholeSeconds(from, to) : undefined;
  const zone = timeZoneOf(to, sessionZone);
  const unit = powerOfTen(scaleOf(to));
  return bindRisingByDay(call, clock, to, (day) => BigInt(zone.startOfDay(day)) * unit);
}
