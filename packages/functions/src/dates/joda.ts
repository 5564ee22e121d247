// Patterns in Joda's syntax, such as yyyy-MM-dd.

import { decodeLatin1 } from '@mt/bytes';
import { dateTime64Type, daysFromCivil, isInteger, types, type Value } from '@mt/columns';
import { bindCast } from '../conversions/cast.js';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { rowByRow } from '../define/templates.js';
import { expectString } from '../strings/text.js';
import { Clock } from './clock.js';
import type { Reading } from './formatting.js';
import { MONTHS, readTime, WEEKDAYS } from './formatting.js';
import { daysSinceMonday, ISO_MODE, weekOfYear } from './weeks.js';

/** A run of one letter, or else plain text. */
export function splitJodaPattern(call: Call, pattern: string): { letter?: string; text: string }[] {
  return [...pattern.matchAll(/([A-Za-z])\1*|''|'((?:[^']|'')*)'|[^A-Za-z']+|'/g)].map(([text, letter, quoted]) => {
    if (text === "'") throw call.error('BAD_ARGUMENTS', 'the pattern has a quote that is not closed');
    return { letter, text: letter ? text : (quoted ?? text).replaceAll("''", "'") };
  });
}

const pad = (value: number, count: number): string => String(value).padStart(count, '0');
const word = (name: string, count: number): string => (count > 3 ? name : name.slice(0, 3));
const year = (time: Reading, count: number): string => pad(count === 2 ? time.year % 100 : time.year, count);

const FIELDS: Readonly<Record<string, (time: Reading, count: number, clock: Clock) => string>> = {
  G: (_, count) => (count > 3 ? 'Anno Domini' : 'AD'),
  C: (time, count) => pad(Math.floor(time.year / 100), count),
  Y: year,
  y: year,
  x: ({ days }, count) => pad(weekOfYear(days, ISO_MODE).year, count),
  w: ({ days }, count) => pad(weekOfYear(days, ISO_MODE).week, count),
  e: ({ days }, count) => pad(daysSinceMonday(days) + 1, count),
  E: ({ days }, count) => word(WEEKDAYS[daysSinceMonday(days)], count),
  D: (time, count) => pad(time.days - daysFromCivil(time.year, 1, 0), count),
  M: ({ month }, count) => (count > 2 ? word(MONTHS[month - 1], count) : pad(month, count)),
  d: ({ day }, count) => pad(day, count),
  a: ({ hour }) => (hour < 12 ? 'AM' : 'PM'),
  K: ({ hour }, count) => pad(hour % 12, count),
  h: ({ hour }, count) => pad(hour % 12 || 12, count),
  H: ({ hour }, count) => pad(hour, count),
  k: ({ hour }, count) => pad(hour || 24, count),
  m: ({ secondOfDay }, count) => pad(Math.floor(secondOfDay / 60) % 60, count),
  s: ({ secondOfDay }, count) => pad(secondOfDay % 60, count),
  S: ({ nanosecond }, count) => pad(nanosecond, 9).padEnd(count, '0').slice(0, count),
  z: (_, __, { zone }) => zone.name,
};

function bindJodaFormatting(call: Call): Implementation {
  if (isInteger(call.types[0])) return afterCasts(call, [dateTime64Type(0)], bindJodaFormatting);
  const clock = Clock.of(call, 0, 2);
  expectString(call, 1);
  const pieces = splitJodaPattern(call, decodeLatin1(call.constant(1) as Uint8Array));
  for (const { letter, text } of pieces)
    if (letter && (!FIELDS[letter] || (letter === 'z' && text.length < 4)))
      throw call.error('NOT_IMPLEMENTED', `${text} is not supported in a pattern`);
  return rowByRow(call, types.String, (value: Value) => {
    const time = readTime(clock, value);
    return pieces.map(({ letter, text }) => (letter ? FIELDS[letter](time, text.length, clock) : text)).join('');
  });
}

export const jodaFormatters = (): FunctionDefinition[] => [
  {
    name: 'formatDateTimeInJodaSyntax',
    description: "A time as text, by a pattern such as 'yyyy-MM-dd'.",
    arity: [2, 3],
    bind: bindJodaFormatting,
  },
  {
    name: 'fromUnixTimestampInJodaSyntax',
    description: "fromUnixTimestamp, with a pattern in Joda's syntax.",
    arity: [1, 3],
    bind: (call) => (call.args.length === 1 ? bindCast(call, types.DateTime) : bindJodaFormatting(call)),
  },
];
