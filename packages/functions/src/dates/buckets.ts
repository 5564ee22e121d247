// The first or last day or moment of a period may lie outside the type that it is given in: a Date begins with 1970.
import { civilFromDays, type DataType, TIME_LIMITS, type Value } from '@mt/columns';
import type { Call } from '../define/call.js';
import type { Implementation } from '../define/definition.js';
import { RISING } from '../define/monotonicity.js';
import { bindRisingByDay, endsOf, unlessDateGoesBack } from './by-day.js';
import { type Clock, dayOfLocal, isDay } from './clock.js';
import { wrapsDates } from './overflow.js';

const EXTENDED_RESULTS = 'enable_extended_results_for_datetime_functions';

/** Whether it reaches before 1970. */
export function isWideTime({ kind }: DataType): boolean {
  return kind === 'Date32' || kind === 'DateTime64';
}

/** Whether a bucket is given as a Date32 or a DateTime64. */
export function givesWideBuckets({ context }: Call, { type }: Clock): boolean {
  return isWideTime(type) && Boolean(context.settings?.[EXTENDED_RESULTS]);
}

/** A bucket is in days for a date type, and in seconds for a time type. */
function holds(type: DataType, bucket: number): boolean {
  const { min, max } = TIME_LIMITS[type.kind as keyof typeof TIME_LIMITS];
  return bucket >= min && bucket <= max;
}

function adviceFor({ name }: Call, from: DataType, to: DataType): string {
  if (!/StartOf|Monday|LastDay|_day|Slot|trunc|bin/i.test(name))
    return `Convert to ${isDay(to) ? 'Date32' : 'DateTime64'}, as ${EXTENDED_RESULTS} does not widen a conversion`;
  if (isWideTime(to)) return `That is so under ${EXTENDED_RESULTS} too`;
  if (isWideTime(from))
    return `For a wider type, set ${EXTENDED_RESULTS} = 1, or in a table's definition use dateTrunc`;
  return `Pass a ${isDay(from) ? 'Date32' : 'DateTime64'}, and set ${EXTENDED_RESULTS} = 1 for a wider type`;
}

/** Gives the bucket back, if `type` holds it or the call is in a key. */
export function checkBucket(call: Call, clock: Clock, type: DataType, bucket: number): number {
  if (holds(type, bucket) || wrapsDates(call)) return bucket;
  const { year } = civilFromDays(isDay(type) ? bucket : dayOfLocal(bucket));
  const problem = `the result lies in the year ${year}, outside the range of ${type.kind}`;
  throw call.error('VALUE_IS_OUT_OF_RANGE_OF_DATA_TYPE', `${problem}. ${adviceFor(call, clock.type, type)}`);
}

/** Whether any value of the clock's type has a bucket that `type` cannot hold. */
export function mayOverflow(call: Call, clock: Clock, type: DataType, bucketOf: (value: Value) => number): boolean {
  if (wrapsDates(call)) return false;
  // Finding a zone's offsets at the ends of time would cost more than knowing the answer saves.
  if (isWideTime(clock.type) || clock.zone.fixedOffset === undefined) return true;
  return !endsOf(clock.type, undefined, undefined).every((end) => holds(type, bucketOf(end)));
}

/** What ClickHouse puts in a key. A time that it does not saturate wraps as it is stored. */
function storedBucket(from: DataType, to: DataType, bucket: number): number {
  if (to.kind !== 'Date' && (to.kind !== 'DateTime' || isWideTime(from))) return bucket;
  const { min, max } = TIME_LIMITS[to.kind];
  return Math.min(Math.max(bucket, min), max);
}

/** For a bucket that depends only on the local day. */
export function bindDayBucket(
  call: Call,
  clock: Clock,
  type: DataType,
  bucketOf: (day: number) => number,
  index = 0,
): Implementation {
  if (wrapsDates(call))
    return bindRisingByDay(call, clock, type, (day) => storedBucket(clock.type, type, bucketOf(day)), index);
  return {
    ...bindRisingByDay(call, clock, type, (day) => checkBucket(call, clock, type, bucketOf(day)), index),
    // A row with no bucket is an error, so the rest rise even in a range that has one.
    monotonicity: unlessDateGoesBack(clock, () => RISING),
    canThrow: mayOverflow(call, clock, type, (value) => bucketOf(clock.day(value))),
  };
}
