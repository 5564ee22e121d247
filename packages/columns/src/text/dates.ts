// Dates and times as text. The parsers give `undefined` for text that is not one. Unless they are told to check,
// they follow ClickHouse's SQL: the Date 30 February runs on into March, and a time outside the type's range is moved to its edge.

import {
  civilFromDays,
  daysFromCivil,
  daysInMonth,
  SECONDS_PER_DAY,
  splitTicks,
  TIME_LIMITS,
} from '../time/calendar.js';
import type { TimeZone } from '../time/time-zone.js';
import type { WrittenTime } from './best-effort.js';
import { parseBestEffort } from './best-effort.js';
import type { ParseOptions } from './parse-scalar.js';

const twoDigits = (number: number): string => (number < 10 ? `0${number}` : `${number}`);

export function formatDate(days: number): string {
  const { year, month, day } = civilFromDays(days);
  return `${String(year).padStart(4, '0')}-${twoDigits(month)}-${twoDigits(day)}`;
}

export function formatDateTime(moment: number, zone: TimeZone): string {
  const local = zone.toLocal(moment);
  const days = Math.floor(local / SECONDS_PER_DAY);
  const seconds = local - days * SECONDS_PER_DAY;
  const clock = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60].map(twoDigits);
  return `${formatDate(days)} ${clock.join(':')}`;
}

export function formatDateTime64(ticks: bigint, scale: number, zone: TimeZone): string {
  const [moment, fraction] = splitTicks(ticks, scale);
  return formatDateTime(moment, zone) + (scale > 0 ? `.${String(fraction).padStart(scale, '0')}` : '');
}

const DATE = /^(\d{4})(?:\D(\d\d?)\D(\d\d?)|(\d\d)(\d\d))/;
const CLOCK = /^[ T_](\d\d?):(\d\d?)(?::(\d\d?)(?:\.(\d*))?)?\s?(Z|UTC|[-+]\d\d(?::?\d\d)?)?$/;
const BASIC_TIME = /^\d{4}\D\d\d\D\d\d(?:[ T]\d\d:\d\d:\d\d(?:\.\d*)?)?$/;
const TIMESTAMP = /^(-?\d{5,19})(?:\.(\d*))?$/;

function parseOffset(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const [, sign, hours = 0, minutes = 0] = /([-+])(\d\d):?(\d\d)?/.exec(text) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60);
}

function parseWrittenTime(text: string, checksDay: boolean): WrittenTime | undefined {
  const date = DATE.exec(text);
  if (!date) return undefined;
  const clock = date[0] === text ? [] : CLOCK.exec(text.slice(date[0].length));
  if (!clock) return undefined;
  const [year, month, day] = [date[1], date[2] ?? date[4], date[3] ?? date[5]].map(Number);
  const [hour, minute, second] = [1, 2, 3].map((index) => Number(clock[index] ?? 0));
  // MySQL's zero date stands for the first day.
  if (year + month + day === 0) return { days: 0, seconds: 0, fraction: '', offset: 0 };
  if (month < 1 || month > 12 || day < 1 || day > (checksDay ? daysInMonth(year, month) : 31)) return undefined;
  if (hour > 23 || minute > 59 || second > 59) return undefined;
  const seconds = hour * 3600 + minute * 60 + second;
  return { days: daysFromCivil(year, month, day), seconds, fraction: clock[4] ?? '', offset: parseOffset(clock[5]) };
}

function withinLimits(value: number, kind: keyof typeof TIME_LIMITS, exact: boolean): number | undefined {
  const limited = Math.min(Math.max(value, TIME_LIMITS[kind].min), TIME_LIMITS[kind].max);
  return exact && limited !== value ? undefined : limited;
}

export function parseDate(
  text: string,
  kind: 'Date' | 'Date32',
  exact: boolean,
  checksDates = false,
): number | undefined {
  const written = parseWrittenTime(text, exact || checksDates);
  if (!written || written.offset || (exact && (written.seconds > 0 || /[1-9]/.test(written.fraction))))
    return undefined;
  return withinLimits(written.days, kind, exact || checksDates);
}

/** Only ClickHouse's own form, or a Unix time. */
function parseBasicTime(text: string): WrittenTime | undefined {
  return BASIC_TIME.test(text) ? parseWrittenTime(text, false) : parseTimestamp(text);
}

function parseTimestamp(text: string): WrittenTime | undefined {
  const [, whole, fraction = ''] = TIMESTAMP.exec(text) ?? [];
  if (!whole || (whole[0] === '-' && fraction !== '')) return undefined;
  // 13, 16 or 19 digits count milliseconds, microseconds or nanoseconds.
  const isFiner = fraction === '' && /^\d{10}(\d{3})+$/.test(whole);
  return {
    days: 0,
    seconds: Number(whole.slice(0, isFiner ? 10 : undefined)),
    fraction: isFiner ? whole.slice(10) : fraction,
    offset: 0,
  };
}

/** The value of a DateTime (whose `scale` is 0) or a DateTime64. Unless `isBounded`, one out of range moves to the edge. */
export function ticksOf(
  { days, seconds, fraction, offset }: WrittenTime,
  kind: 'DateTime' | 'DateTime64',
  scale: number,
  zone: TimeZone,
  isBounded: boolean,
): bigint | undefined {
  const local = days * SECONDS_PER_DAY + seconds;
  const moment = withinLimits(offset === undefined ? zone.toUtc(local) : local - offset, kind, isBounded);
  if (moment === undefined) return undefined;
  const ticks = BigInt(moment) * 10n ** BigInt(scale) + BigInt(fraction.slice(0, scale).padEnd(scale, '0'));
  return BigInt.asIntN(64, ticks) === ticks ? ticks : undefined;
}

/** `1970-01-01 00:00:00` is how people write the least DateTime, though east of Greenwich it lies before that. */
export function isZeroTime({ days, seconds }: WrittenTime): boolean {
  return days === 0 && seconds === 0;
}

export function parseTicks(
  text: string,
  kind: 'DateTime' | 'DateTime64',
  scale: number,
  zone: TimeZone,
  { exact = false, cutsDigits, basicTimes, checksDates = false, heldTimeMs }: Omit<ParseOptions, 'timeZone'>,
): bigint | undefined {
  const written = basicTimes
    ? parseBasicTime(text)
    : (parseWrittenTime(text, true) ?? parseBestEffort(text, false, exact, heldTimeMs) ?? parseTimestamp(text));
  if (!written || (exact && !cutsDigits && /[1-9]/.test(written.fraction.slice(scale)))) return undefined;
  return ticksOf(written, kind, scale, zone, exact || (checksDates && !isZeroTime(written)));
}
