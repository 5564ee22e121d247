// Numbers that are read off one time, or two.
import { civilFromDays, dayOf, dayOfMonth, floorDivide, floorModulo, monthOf, quotient, SECONDS_PER_DAY, yearOf } from './calendar';
import { localOf, momentOf, nanosecondsOf, offsetAt, toUtc } from './clock';

/** `hourNumber` counts hours that start when the local clock says so. `digits` is YYYYMMDDhhmmss. @shared */
export const enum TimePart { moment, nanosecond, offset, hourNumber, secondOfDay, digits }

@inline
function partOf(time: i64, part: TimePart, clock: usize): i64 {
  const moment = momentOf(time, clock);
  if (part == TimePart.moment) return moment;
  if (part == TimePart.nanosecond) return nanosecondsOf(time, moment, clock);
  if (part == TimePart.offset) return offsetAt(moment, clock);
  if (part == TimePart.hourNumber) return moment + floorModulo(offsetAt(moment, clock), 3600);
  const local = moment + offsetAt(moment, clock);
  const day = dayOf(local);
  const second = <u32>(local - day * SECONDS_PER_DAY);
  if (part == TimePart.secondOfDay) return second;
  const date = civilFromDays(day);
  const clockDigits = second + quotient(second, 60) * 40 + quotient(second, 3600) * 4000;
  return (yearOf(date) * 10000 + <i64>(monthOf(date) * 100 + dayOfMonth(date))) * 1000000 + <i64>clockDigits;
}

/** A part, divided and rounded down, and then moved. @scalar */
export function partOfTime(time: i64, part: TimePart, divisor: usize, addend: i64, clock: usize): i64 {
  const value = partOf(time, part, clock);
  return (divisor == 1 ? value : floorDivide(value, divisor)) + addend;
}

/** Adds the zone's offset, times `ticksPerSecond`, which may be negative. The result is at least `least`. @scalar */
export function addZoneOffset(time: i64, ticksPerSecond: i64, least: i64, clock: usize): i64 {
  return max(time + offsetAt(momentOf(time, clock), clock) * ticksPerSecond, least);
}

/** Intervals that divide an hour follow the local clock, and those of hours start again each local day. Others run on from 1970. @shared */
export const enum IntervalOrigin { localHour, localDay, epoch }

/** The moment at which a time's interval of `step` seconds starts. @scalar */
export function startOfInterval(time: i64, step: i64, origin: IntervalOrigin, clock: usize): i64 {
  const moment = momentOf(time, clock);
  if (origin == IntervalOrigin.epoch) return moment - floorModulo(moment, step);
  const local = moment + offsetAt(moment, clock);
  const excess = <i64>(<u32>(local - dayOf(local) * SECONDS_PER_DAY) % <u32>min(step, SECONDS_PER_DAY));
  return origin == IntervalOrigin.localHour ? moment - excess : toUtc(local - excess, clock);
}

/** What `wholeUnits` counts in. @shared */
export const enum AgeUnit { nanoseconds, seconds, days, months }

/** The whole units, each `size` of `unit`, from one time to another. @scalar */
export function wholeUnits(start: i64, end: i64, unit: AgeUnit, size: usize, startClock: usize, endClock: usize): i64 {
  const startMoment = momentOf(start, startClock);
  const endMoment = momentOf(end, endClock);
  let seconds = endMoment - startMoment;
  let nanoseconds = <i64>nanosecondsOf(end, endMoment, endClock) - <i64>nanosecondsOf(start, startMoment, startClock);
  const sign = ((seconds != 0 ? seconds : nanoseconds) >> 63) | 1;
  nanoseconds *= sign;
  const borrow = nanoseconds >> 63;
  if (unit <= AgeUnit.seconds) {
    seconds = seconds * sign + borrow;
    if (unit == AgeUnit.seconds) return <i64>(<u64>seconds / <u64>size) * sign;
    return (seconds * <i64>(1_000_000_000 / size) + <i64>(<u32>(nanoseconds - borrow * 1_000_000_000) / size)) * sign;
  }
  const startLocal = localOf(start, startMoment, startClock);
  const endLocal = localOf(end, endMoment, endClock);
  const startDay = dayOf(startLocal);
  const endDay = dayOf(endLocal);
  // Negative if the later time is earlier in its day.
  const lead = (endLocal - startLocal - (endDay - startDay) * SECONDS_PER_DAY) * sign + borrow;
  if (unit == AgeUnit.days) return (((endDay - startDay) * sign + (lead >> 63)) / <i64>size) * sign;
  const first = civilFromDays(startDay);
  const last = civilFromDays(endDay);
  const months = (yearOf(last) - yearOf(first)) * 12 + <i64>monthOf(last) - <i64>monthOf(first);
  const leadInMonth = (<i64>dayOfMonth(last) - <i64>dayOfMonth(first)) * sign * SECONDS_PER_DAY + lead;
  return ((months * sign + (leadInMonth >> 63)) / <i64>size) * sign;
}
