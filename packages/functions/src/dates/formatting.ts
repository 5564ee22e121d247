import { decodeLatin1, encodeLatin1, notSupported } from '@mt/bytes';
import {
  type CivilDate,
  civilFromDays,
  daysFromCivil,
  type FixedColumn,
  type FixedType,
  isStringLike,
  SECONDS_PER_DAY,
  splitTicks,
  types,
  type Value,
} from '@mt/columns';
import { timeTextWriter } from '@mt/columns/internal';
import type { Call } from '../define/call.js';
import { argumentTerms, asImplementation, callTerm, constantTerm } from '../define/compose.js';
import type { Implementation } from '../define/definition.js';
import { rowByRow, withFastPath } from '../define/templates.js';
import { scaleOf } from '../vectors/numbers.js';
import { bindByDay } from './by-day.js';
import { Clock, dayOfLocal, floorModulo } from './clock.js';
import { daysSinceMonday, ISO_MODE, weekOfYear } from './weeks.js';

export const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
export const WEEKDAYS = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');
const CLOCK_FIELD = /^%[HkIhlpiSsfz]$/;
const SHORTHANDS: Readonly<Record<string, string>> = {
  F: '%Y-%m-%d',
  D: '%m/%d/%y',
  T: '%H:%i:%S',
  R: '%H:%i',
  r: '%I:%i %p',
};

export interface Reading extends CivilDate {
  readonly days: number;
  readonly hour: number;
  readonly secondOfDay: number;
  readonly nanosecond: number;
  readonly offset: number;
}

const pad = (value: number, width = 2): string => String(value).padStart(width, '0');
const hourOfTwelve = ({ hour }: Reading): string => pad(hour % 12 || 12);
const second = ({ secondOfDay }: Reading): string => pad(secondOfDay % 60);

const FIELDS: Readonly<Record<string, (time: Reading) => string>> = {
  Y: ({ year }) => pad(year, 4),
  y: ({ year }) => pad(year % 100),
  C: ({ year }) => pad(Math.floor(year / 100)),
  G: ({ days }) => pad(weekOfYear(days, ISO_MODE).year, 4),
  g: ({ days }) => pad(weekOfYear(days, ISO_MODE).year % 100),
  Q: ({ month }) => String(Math.ceil(month / 3)),
  m: ({ month }) => pad(month),
  c: ({ month }) => pad(month),
  M: ({ month }) => MONTHS[month - 1],
  b: ({ month }) => MONTHS[month - 1].slice(0, 3),
  V: ({ days }) => pad(weekOfYear(days, ISO_MODE).week),
  d: ({ day }) => pad(day),
  e: ({ day }) => String(day),
  j: ({ days, year }) => pad(days - daysFromCivil(year, 1, 0), 3),
  W: ({ days }) => WEEKDAYS[daysSinceMonday(days)],
  a: ({ days }) => WEEKDAYS[daysSinceMonday(days)].slice(0, 3),
  u: ({ days }) => String(daysSinceMonday(days) + 1),
  w: ({ days }) => String(daysSinceMonday(days + 1)),
  H: ({ hour }) => pad(hour),
  k: ({ hour }) => pad(hour),
  I: hourOfTwelve,
  h: hourOfTwelve,
  l: hourOfTwelve,
  p: ({ hour }) => (hour < 12 ? 'AM' : 'PM'),
  i: ({ secondOfDay }) => pad(Math.floor(secondOfDay / 60) % 60),
  S: second,
  s: second,
  f: ({ nanosecond }) => pad(Math.floor(nanosecond / 1000), 6),
  z: ({ offset }) =>
    (offset < 0 ? '-' : '+') + pad(Math.floor(Math.abs(offset) / 3600)) + pad(Math.floor(Math.abs(offset) / 60) % 60),
  n: () => '\n',
  t: () => '\t',
  '%': () => '%',
};

export function readTime(clock: Clock, value: Value): Reading {
  const local = clock.local(value);
  const days = dayOfLocal(local);
  const secondOfDay = floorModulo(local, SECONDS_PER_DAY);
  const scale = scaleOf(clock.type);
  const nanosecond = typeof value === 'bigint' ? splitTicks(value, scale)[1] * 10 ** (9 - scale) : 0;
  const offset = local - clock.moment(value);
  const { year, month, day } = civilFromDays(days);
  return { year, month, day, days, secondOfDay, hour: Math.floor(secondOfDay / 3600), nanosecond, offset };
}

/** Plain text and fields such as `%Y`, in turn. */
export function splitPattern(call: Call, pattern: string): string[] {
  const pieces = pattern.replace(/%(.)/gs, (field, letter) => SHORTHANDS[letter] ?? field).split(/(%.?)/s);
  if (pieces.includes('%')) throw call.error('BAD_ARGUMENTS', 'the pattern ends in %');
  return pieces;
}

function hasOnlyPlainClockFields(pattern: readonly string[]): boolean {
  return pattern.every((piece) => !CLOCK_FIELD.test(piece) || /^%[HiSs]$/.test(piece));
}

/** Joins the runs of a pattern that have only fields of the day, or only those of the clock: each kind has a quick way. */
function bindInRuns(call: Call, pattern: string): Implementation {
  const [time, , ...zone] = argumentTerms(call);
  const runs = pattern.match(/(?:%[HiS]|[^%])+|(?:%[^HiS]|[^%])+/gs) ?? [];
  const texts = runs.map((run) =>
    callTerm(call, 'formatDateTime', time, constantTerm(types.String, encodeLatin1(run)), ...zone),
  );
  return asImplementation(callTerm(call, 'concat', ...texts));
}

export function bindFormatting(call: Call): Implementation {
  const clock = Clock.of(call, 0, 2);
  call.expect(1, isStringLike, 'a string');
  const pattern = splitPattern(call, decodeLatin1(call.constant(1) as Uint8Array));
  const pieces = pattern.map((piece, index) => {
    if (index % 2 === 0) return () => piece;
    if (!FIELDS[piece[1]]) throw notSupported(`${piece} in a pattern of ${call.name}`);
    return FIELDS[piece[1]];
  });
  const format = (time: Reading): string => pieces.reduce((text, piece) => text + piece(time), '');
  if (pattern.some((piece) => CLOCK_FIELD.test(piece))) {
    const spelling = pattern.map((piece) => (piece === '%s' ? '%S' : piece)).join('');
    const write = pattern.includes('%f') ? undefined : timeTextWriter(clock.type as FixedType, clock.zone, spelling);
    if (!write && hasOnlyPlainClockFields(pattern)) return bindInRuns(call, spelling);
    const general = rowByRow(call, types.String, (value: Value) => format(readTime(clock, value)));
    return withFastPath(general, ([column], _, arena) => write?.(column as FixedColumn, arena));
  }
  const calendar = new Clock(types.Date32, 'UTC');
  return bindByDay(call, clock, types.String, (day) => encodeLatin1(format(readTime(calendar, day))));
}
