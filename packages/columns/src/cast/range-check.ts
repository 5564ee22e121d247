// For a cast that nobody asked for: it may cut finer digits, but must not wrap or clamp.
import { MergeTreeError } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import type { FlatColumn } from '../column.js';
import { minMax } from '../rows/extremes.js';
import { maskToRows } from '../rows/row-numbers.js';
import { takeRows } from '../rows/take.js';
import { quotedFormatter } from '../text/format.js';
import { SECONDS_PER_DAY, TIME_LIMITS } from '../time/calendar.js';
import type { DataType, FixedType } from '../types/data-type.js';
import { isClockTime, isDateOrTime, isDay, isFixed, isNumber, isSigned, scaleOf } from '../types/predicates.js';
import type { Value } from '../values/value.js';

const MAX_FLOAT32 = 3.4028235677973366e38;
/** A number such as 20240101 more likely spells a date than counts the seconds up to one in 1970. */
const SPELT_DATES = { min: 19000101n, max: 22991231n };

/** The least whole number that the type holds, and the first past it: in days or seconds, for dates and times. */
function wholeRange(type: FixedType): [min: bigint, end: bigint] {
  if (type.kind === 'Bool') return [0n, 2n];
  if (type.kind === 'Decimal') {
    const end = 10n ** BigInt(type.precision - type.scale);
    return [1n - end, end];
  }
  if (isDateOrTime(type) || isClockTime(type)) {
    const { min, max } = TIME_LIMITS[type.kind as keyof typeof TIME_LIMITS];
    return [BigInt(min), BigInt(max + 1)];
  }
  const size = 1n << BigInt(type.width * 8);
  return isSigned(type) ? [-size / 2n, size / 2n] : [0n, size];
}

function fits(value: Value, from: FixedType, to: FixedType): boolean {
  if (to.kind === 'Float')
    return to.width === 8 || !Number.isFinite(Number(value)) || Math.abs(Number(value)) < MAX_FLOAT32;
  if (isClockTime(to) && isDateOrTime(from)) return true;
  if (from.kind === 'Float' && !Number.isFinite(value)) return false;
  const whole =
    BigInt(typeof value === 'number' ? Math.trunc(value) : (value as bigint)) / 10n ** BigInt(scaleOf(from));
  const [min, end] = wholeRange(to);
  const day = BigInt(SECONDS_PER_DAY);
  if (isDay(from) && isDateOrTime(to) && !isDay(to)) return min <= whole * day && whole * day < end;
  // A number too large to count days counts seconds.
  const countsSeconds = isDay(to) && !isDay(from) && (isDateOrTime(from) || whole >= end);
  if (countsSeconds && !isDateOrTime(from) && whole >= SPELT_DATES.min && whole <= SPELT_DATES.max) return false;
  return countsSeconds ? min * day <= whole && whole < end * day : min <= whole && whole < end;
}

const hasRange = (type: DataType): type is FixedType =>
  isFixed(type) &&
  (isNumber(type) || isDateOrTime(type) || isClockTime(type) || ['Bool', 'Enum', 'IPv4'].includes(type.kind));

/** Fails unless every value that lies under no NULL is within the range of the other type. */
export function requireInRange(
  column: FlatColumn,
  nulls: Uint8Array | undefined,
  from: DataType,
  to: DataType,
  arena: Arena,
): void {
  if (!hasRange(from) || !hasRange(to) || to.kind === 'Enum') return;
  const present = nulls?.includes(1) ? takeRows(column, maskToRows(nulls, arena, true), arena) : column;
  const stranger = present.length > 0 ? minMax(present, from).find((value) => !fits(value, from, to)) : undefined;
  if (stranger === undefined) return;
  const text = quotedFormatter(from, 'UTC')(stranger);
  throw new MergeTreeError('CANNOT_CONVERT_TYPE', `The ${from.name} value ${text} does not fit ${to.name}`);
}
