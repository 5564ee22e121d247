// Patterns for writing and reading times, as the steps that assembly/time/patterns.ts describes.
import { asBytes, encodeLatin1 } from '@mt/bytes';
import { TIME_LAYOUT_BYTES, TIME_STEP_FIELDS, TimeField } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { once } from '../define/once.js';

export type Field = keyof typeof TimeField;

export interface FieldStep {
  readonly field: Field;
  readonly width: number;
  readonly minWidth?: number;
  readonly scale?: number;
}

/** A field, or plain byte text. */
export type Step = FieldStep | string;

/** The width of a name in full. */
export const WHOLE_NAME = 15;
export const SHORT_NAME = 3;
const STEP_TEXT_BYTES = 8;
const NAMES =
  'January February March April May June July August September October November December ' +
  'Monday Tuesday Wednesday Thursday Friday Saturday Sunday AM PM';
const SHORTHANDS: Readonly<Record<string, string>> = {
  F: '%Y-%m-%d',
  D: '%m/%d/%y',
  T: '%H:%i:%S',
  R: '%H:%i',
  r: '%I:%i %p',
};

export const timeNames = once(() =>
  encodeLatin1(
    NAMES.split(' ')
      .map((name) => (String.fromCharCode(name.length) + name).padEnd(WHOLE_NAME + 1))
      .join(''),
  ),
);

export function step(field: Field, width: number, minWidth = width): FieldStep {
  return { field, width, minWidth };
}

function wordsOf(piece: Step): number[] {
  if (typeof piece !== 'string') {
    const values = { minWidth: 0, scale: 0, ...piece, field: TimeField[piece.field] };
    return TIME_STEP_FIELDS.map((name) => values[name]);
  }
  return (piece.match(new RegExp(`.{1,${STEP_TEXT_BYTES}}`, 'gs')) ?? []).flatMap((text) => {
    const words = Uint32Array.of(TimeField.text, text.length, 0, 0);
    asBytes(words.subarray(2)).set(encodeLatin1(text));
    return [...words];
  });
}

/** Some patterns, one after another. */
export function encodeSteps(...patterns: (readonly Step[])[]): Uint32Array {
  return Uint32Array.from(patterns.flatMap((steps) => [...steps, step('end', 0)].flatMap(wordsOf)));
}

/** The fields of MySQL's syntax, as they are written. */
export const MYSQL_STEPS: Readonly<Record<string, Step>> = {
  Y: step('year', 4),
  y: step('shortYear', 2),
  C: step('century', 2),
  G: step('weekYear', 4),
  g: step('shortWeekYear', 2),
  Q: step('quarter', 1),
  m: step('month', 2),
  c: step('month', 2, 1),
  M: step('monthName', WHOLE_NAME),
  b: step('monthName', SHORT_NAME),
  V: step('week', 2),
  d: step('day', 2),
  e: step('day', 1),
  j: step('dayOfYear', 3),
  W: step('weekdayName', WHOLE_NAME),
  a: step('weekdayName', SHORT_NAME),
  u: step('weekday', 1),
  w: step('weekdayFromSunday', 1),
  H: step('hour', 2),
  k: step('hour', 2, 1),
  I: step('halfDayHour', 2),
  h: step('halfDayHour', 2),
  l: step('halfDayHour', 2, 1),
  p: step('half', 2),
  i: step('minute', 2),
  S: step('second', 2),
  s: step('second', 2),
  f: step('fraction', 6),
  z: step('offset', 5),
  n: '\n',
  t: '\t',
  '%': '%',
};

/** `stepOf` gives the step for a letter of a pattern in MySQL's syntax. */
export function mysqlSteps(call: Call, pattern: string, stepOf: (letter: string) => Step): Step[] {
  const pieces = pattern.replace(/%(.)/gs, (field, letter) => SHORTHANDS[letter] ?? field).split(/(%.?)/s);
  if (pieces.includes('%')) throw call.error('BAD_ARGUMENTS', 'the pattern ends in %');
  return pieces.map((piece, index) => (index % 2 === 0 ? piece : stepOf(piece[1])));
}

const JODA_FIELDS: Readonly<Record<string, Field>> = {
  C: 'century',
  Y: 'year',
  y: 'year',
  x: 'weekYear',
  w: 'week',
  e: 'weekday',
  D: 'dayOfYear',
  M: 'month',
  d: 'day',
  K: 'halfDayHourFromZero',
  h: 'halfDayHour',
  H: 'hour',
  k: 'hourFromOne',
  m: 'minute',
  s: 'second',
  S: 'fraction',
};

/** The field that some of one letter stand for in Joda's syntax, as it is written. */
export function jodaStep(letter: string, count: number): FieldStep | undefined {
  const nameWidth = count > SHORT_NAME ? WHOLE_NAME : SHORT_NAME;
  if (letter === 'E') return step('weekdayName', nameWidth);
  if (letter === 'M' && count > 2) return step('monthName', nameWidth);
  if (letter === 'a') return step('half', 2);
  const field = JODA_FIELDS[letter] as Field | undefined;
  return field && step(field === 'year' && count === 2 ? 'shortYear' : field, count);
}

/** A run of one letter, or else plain text. */
export function splitJodaPattern(call: Call, pattern: string): { letter?: string; text: string }[] {
  return [...pattern.matchAll(/([A-Za-z])\1*|''|'((?:[^']|'')*)'|[^A-Za-z']+|'/g)].map(([text, letter, quoted]) => {
    if (text === "'") throw call.error('BAD_ARGUMENTS', 'the pattern has a quote that is not closed');
    return { letter, text: letter ? text : (quoted ?? text).replaceAll("''", "'") };
  });
}

const LAYOUT_DIGITS: Partial<Record<Field, readonly number[]>> = {
  year: [0, 1, 2, 3],
  month: [4, 5],
  day: [6, 7],
  hour: [8, 9],
  minute: [10, 11],
  second: [12, 13],
};
const MAX_LAYOUT_SIZE = 32;
const DEFAULT_DIGITS = [2, 0, 0, 0, 0, 1, 0, 1];

/** What `readLayout` takes, for a pattern that has only text and the usual fields, each with all its digits. */
export function layoutOf(steps: readonly Step[]): Uint8Array | undefined {
  const places = steps.flatMap((piece): (string | number | undefined)[] => {
    if (typeof piece === 'string') return [...piece];
    const digits = LAYOUT_DIGITS[piece.field];
    return digits?.length === piece.width ? [...digits] : [undefined];
  });
  const digits = places.filter((place) => typeof place === 'number');
  if (places.includes(undefined) || places.length > MAX_LAYOUT_SIZE || new Set(digits).size < digits.length)
    return undefined;
  const layout = new Uint8Array(TIME_LAYOUT_BYTES);
  const [least, slack, picks, defaults] = [0, 1, 2, 3].map((part) =>
    layout.subarray(part * MAX_LAYOUT_SIZE, (part + 1) * MAX_LAYOUT_SIZE),
  );
  slack.fill(255);
  picks.fill(255);
  defaults.set(DEFAULT_DIGITS);
  defaults[16] = places.length;
  for (const [at, place] of places.entries()) {
    least[at] = (typeof place === 'string' ? place : '0').charCodeAt(0);
    slack[at] = typeof place === 'string' ? 0 : 9;
    if (typeof place !== 'number') continue;
    picks[(at & 16) + place] = at & 15;
    defaults[place] = 0;
  }
  return layout;
}
