// Converts one value between two types that have no others inside them, by ClickHouse's rules for CAST.

import { decodeLatin1, MergeTreeError } from '@mt/bytes';
import { mapIPv4 } from '../text/addresses.js';
import { textFormatter, unknownEnumNumber } from '../text/format.js';
import { wrapInteger } from '../text/numbers.js';
import { parseFailure, textParser } from '../text/parse.js';
import type { ParseOptions } from '../text/parse-scalar.js';
import { SECONDS_PER_DAY, splitTicks, TIME_LIMITS } from '../time/calendar.js';
import { timeZoneOf } from '../time/time-zone.js';
import { types } from '../types/constructors.js';
import type { DataType, EnumType, FixedType } from '../types/data-type.js';
import { isClockTime, isDateOrTime, isDay, isFixed, isStringLike, isTime, scaleOf } from '../types/predicates.js';
import { cutToBFloat16 } from '../values/brain-float.js';
import type { Value } from '../values/value.js';

export interface ScalarConversion {
  /** Gives `undefined` for a value that cannot be converted. */
  readonly convert: (value: Value) => Value | undefined;
  readonly failure: (value: Value) => MergeTreeError;
}

type Numeric = number | bigint;
type NumericConverter = (value: Numeric) => Numeric | undefined;

function isNumeric(type: DataType): type is FixedType {
  return isFixed(type) && !['FixedString', 'IPv6', 'UUID', 'Nothing'].includes(type.kind);
}

const clamp = (value: number, { min, max }: { min: number; max: number }): number =>
  Math.min(Math.max(value, min), max);

/** The number as an integer with `scale` digits after the point, rounded toward zero. */
function scaledInteger(from: FixedType, scale: number): (value: Numeric) => bigint | undefined {
  if (from.kind === 'Float') {
    return (value) => {
      const product = (value as number) * 10 ** scale;
      const scaled = from.width === 4 && scale > 0 ? Math.fround(product) : product;
      return Number.isFinite(scaled) ? BigInt(Math.trunc(scaled)) : undefined;
    };
  }
  const factor = 10n ** BigInt(Math.abs(scale - scaleOf(from)));
  return scale >= scaleOf(from) ? (value) => BigInt(value) * factor : (value) => BigInt(value) / factor;
}

function toNumber(from: FixedType, to: FixedType): NumericConverter {
  if (to.kind === 'Bool') return (value) => Number(Number(value) !== 0);
  if (to.kind === 'Float') {
    const divisor = 10 ** scaleOf(from);
    return to.width === 4 ? (value) => Math.fround(Number(value) / divisor) : (value) => Number(value) / divisor;
  }
  const rescale = scaledInteger(from, scaleOf(to));
  const wraps = !('scale' in from || 'scale' in to);
  return (value) => {
    const scaled = rescale(value);
    if (scaled === undefined) return undefined;
    const wrapped = wrapInteger(scaled, to);
    return wraps || BigInt(wrapped) === scaled ? wrapped : undefined;
  };
}

function toDate(from: FixedType, to: FixedType, sessionZone: string): NumericConverter {
  const zone = timeZoneOf(from, sessionZone);
  const limits = TIME_LIMITS[to.kind as 'Date' | 'Date32'];
  const dayOf = (moment: number): number => Math.floor(zone.toLocal(moment) / SECONDS_PER_DAY);
  const wrap = (days: number): number => (to.kind === 'Date' ? days & 0xffff : days);
  if (from.kind === 'Date' || from.kind === 'Date32') return (value) => wrap(value as number);
  if (isDateOrTime(from)) return (value) => wrap(dayOf(splitTicks(BigInt(value), scaleOf(from))[0]));
  // A number too large to count days counts seconds.
  const latest = to.kind === 'Date' && from.kind === 'Float' ? TIME_LIMITS.DateTime.max : TIME_LIMITS.DateTime64.max;
  return (value) => {
    const number = Math.trunc(Number(value) / 10 ** scaleOf(from));
    if (Number.isNaN(number)) return limits.min;
    return number > limits.max ? clamp(dayOf(Math.min(number, latest)), limits) : clamp(number, limits);
  };
}

function toTime(from: FixedType, to: FixedType, sessionZone: string): NumericConverter {
  const zone = timeZoneOf(to, sessionZone);
  const unit = 10n ** BigInt(scaleOf(to));
  const fromMoment = (moment: number): Numeric => wrapInteger(BigInt(moment) * unit, to);
  if (from.kind === 'Date' || from.kind === 'Date32') return (value) => fromMoment(zone.startOfDay(value as number));
  if (to.kind === 'DateTime' && isClockTime(from))
    return (value) => (value < 0 ? undefined : fromMoment(splitTicks(BigInt(value), scaleOf(from))[0]));
  if (to.kind === 'DateTime' && from.kind === 'DateTime64')
    return (value) => fromMoment(splitTicks(value as bigint, from.scale)[0]);
  if (to.kind === 'DateTime64' && (from.kind === 'Float' || 'scale' in from || from.kind === 'Time'))
    return toNumber(from, to);
  const limits = TIME_LIMITS[to.kind as 'DateTime' | 'DateTime64'];
  return (value) => fromMoment(clamp(Math.trunc(Number(value) / 10 ** scaleOf(from)) || 0, limits));
}

/** A moment gives what its zone's clock shows, and a number counts seconds, up to the type's limits. */
function toClockTime(from: FixedType, to: FixedType, sessionZone: string): NumericConverter {
  const unit = 10n ** BigInt(scaleOf(to));
  const stored = (ticks: bigint): Numeric => (to.kind === 'Time' ? Number(ticks) : ticks);
  if (isDay(from)) return () => stored(0n);
  const rescale = scaledInteger(from, scaleOf(to));
  if (isTime(from)) {
    const zone = timeZoneOf(from, sessionZone);
    return (value) => {
      const [moment, fraction] = splitTicks(BigInt(value), scaleOf(from));
      const local = zone.toLocal(moment);
      const seconds = local - Math.floor(local / SECONDS_PER_DAY) * SECONDS_PER_DAY;
      return stored(BigInt(seconds) * unit + (rescale(fraction) as bigint));
    };
  }
  const most = BigInt(TIME_LIMITS.Time.max) * unit;
  return (value) => {
    const ticks = rescale(from.kind === 'Float' ? clamp(value as number, TIME_LIMITS.Time) : value);
    if (ticks === undefined) return undefined;
    const isBeyond = (ticks < 0n ? -ticks : ticks) >= most + unit;
    return stored(isBeyond ? (ticks < 0n ? -most : most) : ticks);
  };
}

/** Between two Enums a member keeps its name, if the target has it, and otherwise its number. */
function toEnum(from: FixedType, to: EnumType): NumericConverter {
  const numbers = new Map(to.members.map(([, number]) => [number, number]));
  const byName = new Map(to.members);
  for (const [name, number] of from.kind === 'Enum' ? from.members : []) {
    const renumbered = byName.get(name);
    if (renumbered !== undefined) numbers.set(number, renumbered);
  }
  return (value) => numbers.get(Number(value));
}

function numericConversion(from: FixedType, to: FixedType, sessionZone: string): ScalarConversion {
  let convert = toNumber(from, to);
  if (to.kind === 'Date' || to.kind === 'Date32') convert = toDate(from, to, sessionZone);
  if (to.kind === 'DateTime' || to.kind === 'DateTime64') convert = toTime(from, to, sessionZone);
  if (isClockTime(to)) convert = toClockTime(from, to, sessionZone);
  if (to.kind === 'Enum') convert = toEnum(from, to);
  const name = 'scale' in from || 'scale' in to ? 'DECIMAL_OVERFLOW' : 'CANNOT_CONVERT_TYPE';
  const failure = (value: Value): MergeTreeError =>
    to.kind === 'Enum'
      ? unknownEnumNumber(to, value)
      : new MergeTreeError(name, `${textFormatter(from, sessionZone)(value)} does not fit ${to.name}`);
  return { convert: convert as ScalarConversion['convert'], failure };
}

function textConversion(from: DataType, to: DataType, options: ParseOptions): ScalarConversion {
  const format = textFormatter(from, options.timeZone);
  const trims = from.kind === 'FixedString' && to.kind !== 'FixedString';
  const textOf = trims ? (value: Value) => format(value).replace(/\0+$/, '') : format;
  const parse = textParser(to, options);
  const failure = (text: string): MergeTreeError =>
    isDateOrTime(to) && options.checksDates && textParser(to, { ...options, checksDates: false })(text) !== undefined
      ? new MergeTreeError('VALUE_IS_OUT_OF_RANGE_OF_DATA_TYPE', `'${text}' does not fit ${to.name}`)
      : parseFailure(to, text);
  return { convert: (value) => parse(textOf(value)), failure: (value) => failure(textOf(value)) };
}

const IPV4_PREFIX = decodeLatin1(mapIPv4(0).subarray(0, 12));

function bigEndian(bytes: Uint8Array): bigint {
  return bytes.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
}

function addressConverter(from: DataType, to: DataType): ScalarConversion['convert'] | undefined {
  switch (`${from.name} ${to.name}`) {
    case 'FixedString(16) IPv6':
    case 'IPv6 FixedString(16)':
      return (value) => value;
    case 'IPv4 IPv6':
      return (value) => mapIPv4(value as number);
    case 'IPv6 IPv4':
      return (value) =>
        decodeLatin1(value as Uint8Array).startsWith(IPV4_PREFIX)
          ? Number(BigInt.asUintN(32, bigEndian(value as Uint8Array)))
          : undefined;
    case 'IPv6 UInt128':
      return (value) => bigEndian(value as Uint8Array);
    case 'UInt128 IPv6':
      return (value) =>
        new Uint8Array(16).map((_, index) => Number(((value as bigint) >> BigInt(120 - index * 8)) & 255n));
    case 'UUID UInt128':
      return (value) => BigInt.asUintN(128, (value as bigint) << 64n) | ((value as bigint) >> 64n);
    default:
      return undefined;
  }
}

export function cannotCast(from: DataType, to: DataType): MergeTreeError {
  if (from.kind === 'AggregateFunction' && to.kind === from.kind)
    return new MergeTreeError('CANNOT_CONVERT_TYPE', `The states of ${from.name} are not those of ${to.name}`);
  const isComposite = to.kind === 'Array' || to.kind === 'Tuple' || to.kind === 'Map';
  const name = isComposite ? 'TYPE_MISMATCH' : isFixed(from) ? 'NOT_IMPLEMENTED' : 'ILLEGAL_TYPE_OF_ARGUMENT';
  return new MergeTreeError(name, `Cannot convert ${from.name} to ${to.name}`);
}

function cutConversion({ convert, failure }: ScalarConversion): ScalarConversion {
  return { convert: (value) => cutToBFloat16(convert(value) as number), failure };
}

/** Also converts any type to and from a string. Throws if no value of `from` could be converted. */
export function scalarConversion(from: DataType, to: DataType, options: ParseOptions): ScalarConversion {
  const convert = addressConverter(from, to);
  const failure = (value: Value): MergeTreeError =>
    new MergeTreeError(
      'CANNOT_CONVERT_TYPE',
      `Cannot convert ${textFormatter(from, options.timeZone)(value)} to ${to.name}`,
    );
  if (convert) return { convert, failure };
  if (isStringLike(from) || isStringLike(to)) return textConversion(from, to, options);
  if (from.kind === 'BFloat16') return scalarConversion(types.Float32, to, options);
  if (to.kind === 'BFloat16') return cutConversion(scalarConversion(from, types.Float32, options));
  if (isClockTime(from) && (isDay(to) || to.kind === 'IPv4' || to.kind === 'Enum')) throw cannotCast(from, to);
  const isDateToDecimal = to.kind === 'Decimal' && isDateOrTime(from) && from.kind !== 'DateTime64';
  if (isNumeric(from) && isNumeric(to) && !isDateToDecimal) return numericConversion(from, to, options.timeZone);
  throw cannotCast(from, to);
}
