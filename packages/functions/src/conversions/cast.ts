import {
  type CastOptions,
  type Column,
  type DataType,
  defaultValue,
  isClockTime,
  isDateOrTime,
  isInteger,
  isNullable,
  isStringLike,
  isTime,
  makeCast,
  nullableType,
  numberBounds,
  TIME_LIMITS,
  types,
  unwrapType,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { bindTimeConversion, withTimesOfDay } from '../dates/conversion.js';
import { wrapsDates } from '../dates/overflow.js';
import type { Call } from '../define/call.js';
import type { Term } from '../define/compose.js';
import { asImplementation, callTerm, castTerm, constantTerm } from '../define/compose.js';
import type { Implementation, Input, Run } from '../define/definition.js';
import { fitsIn, type MonotonicityRule, RISING, STRICTLY_RISING, unlessWrapping } from '../define/monotonicity.js';
import { isNullType } from '../define/nulls.js';
import { dataOf, isNative, numbersAs, powerOfTen, scaleOf } from '../vectors/numbers.js';

export type CastMode = Omit<CastOptions, 'timeZone'>;

function storesPlainInteger(type: DataType): boolean {
  return isInteger(type) || ['Date', 'Date32', 'DateTime', 'Time', 'Enum', 'IPv4'].includes(type.kind);
}

function castMonotonicity(from: DataType, to: DataType): MonotonicityRule | undefined {
  if (from.name === to.name) return () => STRICTLY_RISING;
  if (from.kind === 'DateTime' && to.kind === 'DateTime64') return () => STRICTLY_RISING;
  if (isClockTime(from) && isClockTime(to)) return () => RISING;
  if (to.kind === 'Float' && (storesPlainInteger(from) || from.kind === 'Float' || from.kind === 'Decimal'))
    return () => RISING;
  if (from.kind === 'Float' && to.kind === 'Integer') {
    return (min, max) =>
      [min, max].every((end) => Number.isFinite(end) && fitsIn(to, BigInt(Math.trunc(end as number))))
        ? RISING
        : undefined;
  }
  const keepsNumber =
    to.kind === 'Integer' ||
    to.kind === 'Decimal' ||
    (isInteger(from) && (to.kind === 'DateTime' || to.kind === 'Date'));
  if (!keepsNumber || !(storesPlainInteger(from) || 'scale' in from)) return undefined;
  const rescale = (value: bigint): bigint => (value * powerOfTen(scaleOf(to))) / powerOfTen(scaleOf(from));
  return unlessWrapping(from, to, rescale, scaleOf(to) >= scaleOf(from) ? STRICTLY_RISING : RISING);
}

function neverFails(from: DataType, to: DataType): boolean {
  if (from.name === to.name) return true;
  if (from.kind === 'Float') return to.kind === 'Float' || to.kind === 'String';
  if (from.kind === 'Time' && to.kind === 'DateTime') return false;
  const isPlainTarget = isInteger(to) || isDateOrTime(to) || to.kind === 'Float' || to.kind === 'String';
  return isPlainTarget && storesPlainInteger(from) && !(from.kind === 'Enum' && to.kind === 'String');
}

/** Integers that a Date or a DateTime can store are its days or seconds as they stand. */
function timesFromIntegers(column: Input, from: DataType, to: DataType, arena: Arena): Column | undefined {
  const isWhole = isInteger(from) || (from.kind === 'Time' && to.kind === 'DateTime');
  if (!isWhole || !isNative(from) || (to.kind !== 'Date' && to.kind !== 'DateTime')) return undefined;
  return fitsIn(to, ...numberBounds(dataOf(column), from.element, arena).map(BigInt))
    ? numbersAs(column, from, to, arena)
    : undefined;
}

/** A number too large to count days counts seconds. Gives the cast of a block that has only those, within DateTime. */
function datesFromSeconds(
  call: Call,
  from: DataType,
  to: DataType,
  timeZone: string,
): (...args: Parameters<Run>) => Column | undefined {
  if (!isInteger(from) || !isNative(from) || from.width < 4 || to.kind !== 'Date') return () => undefined;
  const dates = bindTimeConversion(
    call.with([{ type: types.DateTime }]),
    types.DateTime,
    to,
    timeZone,
  ) as Implementation;
  return ([column], rowCount, arena) => {
    const [least, most] = numberBounds(dataOf(column), from.element, arena);
    if (least <= TIME_LIMITS.Date.max || most > TIME_LIMITS.DateTime.max) return undefined;
    return dates.run([numbersAs(column, from, types.DateTime, arena)], rowCount, arena);
  };
}

/** Converts the call's first argument. `timeZone` is for times whose types name none. */
export function bindCast(
  call: Call,
  to: DataType,
  mode: CastMode = {},
  timeZone = call.context.timeZone,
): Implementation {
  const [from] = call.types;
  const isPlain = !mode.exact && !mode.lenient;
  const ofTimes = isPlain && isDateOrTime(from) && isDateOrTime(to) && bindTimeConversion(call, from, to, timeZone);
  if (ofTimes) return ofTimes;
  const cast = makeCast(from, to, {
    basicTimes: call.context.settings?.cast_string_to_date_time_mode === 'basic',
    checksDates: !wrapsDates(call),
    heldTimeMs: call.context.heldTimeMs,
    settings: call.context.settings,
    ...mode,
    timeZone,
  });
  const fromSeconds = datesFromSeconds(call, from, to, timeZone);
  const losesNulls = isNullable(from) && !isNullable(to);
  const source = unwrapType(from);
  const target = unwrapType(to);
  const general: Implementation = {
    type: to,
    canThrow: !mode.lenient && (mode.exact || losesNulls || !neverFails(source, target)),
    monotonicity: isPlain && !losesNulls ? castMonotonicity(source, target) : undefined,
    run: ([column], rowCount, arena) =>
      (isPlain && (timesFromIntegers(column, from, to, arena) ?? fromSeconds([column], rowCount, arena))) ||
      cast(column, arena),
  };
  const takesTimeOfDay = isPlain && isTime(from) && isClockTime(to);
  return takesTimeOfDay ? withTimesOfDay(general, from, timeZone) : general;
}

/** Converts the first argument exactly, and gives `fallback`, or else the type's least or default value, where that fails. */
export function bindOrDefault(call: Call, type: DataType, fallback?: Term): Implementation {
  const standard = constantTerm(type, type.kind === 'Date32' ? TIME_LIMITS.Date32.min : defaultValue(type));
  const source = unwrapType(call.types[0]);
  const isText = isStringLike(source);
  // A time is meant to lose its time of day, or its fraction of a second.
  const losesDigits = isDateOrTime(source) && (isDateOrTime(unwrapType(type)) || source.kind === 'DateTime64');
  const { run } = bindCast(call, nullableType(type), {
    basicTimes: true,
    exact: isText ? isInteger(unwrapType(type)) : source.kind !== 'Decimal' && !losesDigits,
    lenient: true,
  });
  const converted: Term = { type: nullableType(type), canThrow: false, evaluate: run as Term['evaluate'] };
  if (fallback && isNullType(fallback.type)) return asImplementation(converted);
  return asImplementation(callTerm(call, 'ifNull', converted, fallback ? castTerm(call, fallback, type) : standard));
}
