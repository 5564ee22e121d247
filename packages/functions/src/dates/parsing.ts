// Times from text: by best effort, or by a pattern in MySQL's or Joda's syntax.

import { decodeLatin1 } from '@mt/bytes';
import {
  type DataType,
  dateTime64Type,
  dateTimeType,
  daysFromCivil,
  daysInMonth,
  isInteger,
  isNullable,
  isStringLike,
  makeCast,
  type NullableColumn,
  nullableType,
  type StringColumn,
  timeZoneOf,
  types,
  type Value,
} from '@mt/columns';
import type { WrittenTime } from '@mt/columns/internal';
import { isZeroTime, parseBestEffort, ticksOf } from '@mt/columns/internal';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { withFastPath } from '../define/templates.js';
import { expectString, fromByteText, textByText } from '../strings/text.js';
import { scaleOf } from '../vectors/numbers.js';
import { zoneArgument } from './clock.js';
import { MONTHS, splitPattern, WEEKDAYS } from './formatting.js';
import { splitJodaPattern } from './joda.js';
import { wrapsDates } from './overflow.js';
import { startOfWeek } from './weeks.js';

type Field =
  | 'year'
  | 'weekYear'
  | 'month'
  | 'week'
  | 'day'
  | 'dayOfYear'
  | 'weekday'
  | 'hour'
  | 'halfDayHour'
  | 'half'
  | 'minute'
  | 'second'
  | 'microsecond'
  | 'offset';

/** One piece of a pattern: the text that it matches, and the field that this states. */
interface Step {
  readonly piece: RegExp;
  readonly field?: Field;
  readonly read?: (text: string) => number;
  readonly range?: readonly [number, number];
}

type TimeParser = (text: string) => WrittenTime | undefined;

const RANGES: Partial<Record<Field, readonly [number, number]>> = {
  month: [1, 12],
  week: [1, 53],
  day: [1, 31],
  dayOfYear: [1, 366],
  weekday: [1, 7],
  hour: [0, 23],
  halfDayHour: [1, 12],
  minute: [0, 59],
  second: [0, 59],
};
const WHOLE_TIME = 'YYYY-MM-DD hh:mm:ss';
const DASH = 45;
const DEFAULT_YEAR = 2000;

function numeric(field: Field, least: number, most: number, read?: Step['read'], range = RANGES[field]): Step {
  return { piece: new RegExp(`\\d{${least},${most}}`, 'y'), field, read, range };
}

function named(field: Field, names: readonly string[], length?: number): Step {
  const words = names.map((name) => name.slice(0, length).toLowerCase());
  return { piece: new RegExp(words.join('|'), 'iy'), field, read: (word) => words.indexOf(word.toLowerCase()) + 1 };
}

function literal(text: string): Step {
  return { piece: new RegExp(text.replace(/\W/g, '\\$&'), 'y') };
}

const inCentury = (digits: string): number =>
  Number(digits) + (digits.length > 2 ? 0 : Number(digits) >= 70 ? 1900 : 2000);
const microseconds = (digits: string): number => Number(digits.padEnd(6, '0').slice(0, 6));
const OFFSET: Step = {
  piece: /[-+]\d\d:?\d\d/y,
  field: 'offset',
  read: (text) => (text[0] === '-' ? -60 : 60) * (Number(text.slice(1, 3)) * 60 + Number(text.slice(-2))),
};

const MYSQL_STEPS: Readonly<Record<string, () => Step>> = {
  Y: () => numeric('year', 4, 4),
  y: () => numeric('year', 2, 2, inCentury),
  C: () => numeric('year', 2, 2, (digits) => Number(digits) * 100),
  G: () => numeric('weekYear', 4, 4),
  g: () => numeric('weekYear', 2, 2, inCentury),
  m: () => numeric('month', 2, 2),
  c: () => numeric('month', 1, 2),
  M: () => named('month', MONTHS),
  b: () => named('month', MONTHS, 3),
  V: () => numeric('week', 2, 2),
  d: () => numeric('day', 2, 2),
  e: () => ({ ...numeric('day', 1, 2), piece: / ?\d\d?/y }),
  j: () => numeric('dayOfYear', 3, 3),
  W: () => named('weekday', WEEKDAYS),
  a: () => named('weekday', WEEKDAYS, 3),
  u: () => numeric('weekday', 1, 1),
  w: () => numeric('weekday', 1, 1, (digit) => Number(digit) || 7),
  H: () => numeric('hour', 2, 2),
  k: () => numeric('hour', 1, 2),
  h: () => numeric('halfDayHour', 2, 2),
  I: () => numeric('halfDayHour', 2, 2),
  l: () => numeric('halfDayHour', 1, 2),
  p: () => named('half', ['am', 'pm']),
  i: () => numeric('minute', 2, 2),
  S: () => numeric('second', 2, 2),
  s: () => numeric('second', 2, 2),
  f: () => numeric('microsecond', 1, 6, microseconds),
  z: () => OFFSET,
  n: () => literal('\n'),
  t: () => literal('\t'),
  '%': () => literal('%'),
};

function mysqlSteps(call: Call, pattern: string): Step[] {
  return splitPattern(call, pattern).map((piece, index) => {
    if (index % 2 === 0) return literal(piece);
    if (!MYSQL_STEPS[piece[1]]) throw call.error('BAD_ARGUMENTS', `${piece} cannot be used in a pattern`);
    return MYSQL_STEPS[piece[1]]();
  });
}

function jodaStep(call: Call, letter: string, count: number, isBeforeField: boolean): Step {
  const digits = (field: Field, most = 2, read?: Step['read'], range?: Step['range']): Step =>
    numeric(field, 1, Math.max(count, most), read, range);
  const year = (field: Field): Step => digits(field, isBeforeField ? count : 4, count === 2 ? inCentury : Number);
  const length = count > 3 ? undefined : 3;
  const steps: Record<string, () => Step> = {
    G: () => ({ piece: /AD|Anno Domini/iy }),
    C: () => digits('year', 2, (century) => Number(century) * 100),
    Y: () => year('year'),
    y: () => year('year'),
    x: () => year('weekYear'),
    w: () => digits('week'),
    e: () => digits('weekday', 1),
    E: () => named('weekday', WEEKDAYS, length),
    D: () => digits('dayOfYear', 3),
    M: () => (count > 2 ? named('month', MONTHS, length) : digits('month')),
    d: () => digits('day'),
    a: () => named('half', ['am', 'pm']),
    K: () => digits('halfDayHour', 2, Number, [0, 11]),
    h: () => digits('halfDayHour'),
    H: () => digits('hour'),
    k: () => digits('hour', 2, (hour) => (Number(hour) === 24 ? 0 : Number(hour) || -1)),
    m: () => digits('minute'),
    s: () => digits('second'),
    S: () => digits('microsecond', 2, (fraction) => Number(fraction) * 10 ** (6 - Math.min(count, 6))),
    Z: () => OFFSET,
  };
  if (!steps[letter]) throw call.error('NOT_IMPLEMENTED', `${letter} is not supported in a pattern`);
  return steps[letter]();
}

function jodaSteps(call: Call, pattern: string): Step[] {
  return splitJodaPattern(call, pattern).map(({ letter, text }, index, pieces) =>
    letter ? jodaStep(call, letter, text.length, pieces[index + 1]?.letter !== undefined) : literal(text),
  );
}

function dayOf(
  { year = DEFAULT_YEAR, month = 1, day = 1, ...others }: Partial<Record<Field, number>>,
  statesDay: boolean,
): number | undefined {
  const { weekYear, week, weekday, dayOfYear } = others;
  if (!statesDay && (weekYear ?? week ?? weekday) !== undefined)
    return startOfWeek(daysFromCivil(weekYear ?? year, 1, 4), true) + ((week ?? 1) - 1) * 7 + (weekday ?? 1) - 1;
  if (dayOfYear) return dayOfYear > 337 + daysInMonth(year, 2) ? undefined : daysFromCivil(year, 1, dayOfYear);
  return day > daysInMonth(year, month) ? undefined : daysFromCivil(year, month, day);
}

function patternParser(steps: readonly Step[]): TimeParser {
  return (text) => {
    const fields: Partial<Record<Field, number>> = {};
    let at = 0;
    for (const { piece, field, read = Number, range } of steps) {
      piece.lastIndex = at;
      const [found] = piece.exec(text) ?? [];
      if (found === undefined || (range && (read(found) < range[0] || read(found) > range[1]))) return undefined;
      if (field) fields[field] = read(found);
      at += found.length;
    }
    const { halfDayHour, half = 1, minute = 0, second = 0, microsecond = 0, offset } = fields;
    const hour = fields.hour ?? ((halfDayHour ?? 0) % 12) + (half - 1) * 12;
    const days = dayOf(fields, (fields.day ?? fields.dayOfYear) !== undefined);
    if (at < text.length || days === undefined) return undefined;
    return {
      days,
      seconds: hour * 3600 + minute * 60 + second,
      fraction: String(microsecond).padStart(6, '0'),
      offset,
    };
  };
}

/** The three forms of a parser. `prepare` also says whether ClickHouse moves a time outside the type's range to its edge. */
function parsers(
  name: string,
  description: string,
  arity: FunctionDefinition['arity'],
  prepare: (call: Call) => [type: DataType, parser: TimeParser, clamps: boolean],
): FunctionDefinition[] {
  return (['', 'OrNull', 'OrZero'] as const).map((suffix) => ({
    name: name + suffix,
    description: suffix ? `${name}, but ${suffix === 'OrNull' ? 'NULL' : 'zero'} where that fails.` : description,
    arity,
    bind(call) {
      expectString(call, 0);
      const [type, parser, clamps] = prepare(call);
      const zone = timeZoneOf(type, call.context.timeZone);
      const wraps = wrapsDates(call);
      const parse = (text: string): Value => {
        const written = parser(text.replace(/\0+$/, ''));
        const ticks =
          written &&
          ticksOf(written, type.kind as 'DateTime', scaleOf(type), zone, !(clamps && (wraps || isZeroTime(written))));
        if (ticks === undefined && suffix === '')
          throw call.error(
            'CANNOT_PARSE_DATETIME',
            `'${fromByteText(text)}' is not a time${written ? ` that ${type.kind} holds` : ''}`,
          );
        return ticks ?? (suffix === 'OrNull' ? null : 0);
      };
      return { ...textByText(call, parse, suffix === 'OrNull' ? nullableType(type) : type), canThrow: true };
    },
  }));
}

/** A block in which every text has the length of a whole time, and is one to CAST, is read by the cast's kernel. */
function withUsualForm(call: Call, general: Implementation): Implementation {
  if (call.types[0].kind !== 'String') return general;
  const cast = makeCast(types.String, nullableType(general.type), { ...call.context, checksDates: !wrapsDates(call) });
  return withFastPath(general, ([column], _, arena) => {
    const { offsets, bytes, length } = column as StringColumn;
    for (let row = 0; row < length; row++)
      if (offsets[row + 1] - offsets[row] < WHOLE_TIME.length || bytes[offsets[row] + 4] !== DASH) return undefined;
    const parsed = cast(column, arena) as NullableColumn;
    return isNullable(general.type) ? parsed : parsed.nulls.includes(1) ? undefined : parsed.values;
  });
}

function bestEffortParsers(width: '' | '32' | '64', region: '' | 'US'): FunctionDefinition[] {
  const description = `Reads a time in any common form${region && ', with the month before the day'}.`;
  const definitions = parsers(
    `parseDateTime${width}BestEffort${region}`,
    description,
    [1, width === '32' ? 2 : 3],
    (call) => {
      const hasScale = width === '64' || (call.args.length > 1 && isInteger(call.types[1]));
      const scale = hasScale ? call.constantInteger(1, 3) : 0;
      const zone = zoneArgument(call, hasScale ? 2 : 1);
      const type = width === '64' || scale > 0 ? dateTime64Type(scale, zone) : dateTimeType(zone);
      return [type, (text) => parseBestEffort(text, region === 'US', false, call.context.heldTimeMs), true];
    },
  );
  return definitions.map((definition) => ({
    ...definition,
    bind: (call) => withUsualForm(call, definition.bind(call)),
  }));
}

function patternParsers(width: '' | '64', syntax: '' | 'InJodaSyntax'): FunctionDefinition[] {
  return parsers(
    `parseDateTime${width}${syntax}`,
    `Reads a time by a pattern in ${syntax ? 'Joda' : 'MySQL'}'s syntax.`,
    [1, 3],
    (call) => {
      call.expectAll(isStringLike, 'a string');
      const standard = syntax ? 'yyyy-MM-dd HH:mm:ss' : `%Y-%m-%d %H:%i:%s${width && '.%f'}`;
      const pattern = call.args.length > 1 ? decodeLatin1(call.constant(1) as Uint8Array) : standard;
      const parser = patternParser((syntax ? jodaSteps : mysqlSteps)(call, pattern));
      const scale = syntax
        ? (splitJodaPattern(call, pattern).find(({ letter }) => letter === 'S')?.text.length ?? 0)
        : 6;
      if (width && scale > 6) throw call.error('CANNOT_PARSE_DATETIME', 'a fraction may have 6 digits at most');
      const zone = zoneArgument(call, 2) ?? call.context.timeZone;
      return [width ? dateTime64Type(scale, zone) : dateTimeType(zone), parser, false];
    },
  );
}

const SQL_NAMES: Readonly<Record<string, string[]>> = {
  parseDateTime: ['TO_UNIXTIME'],
  parseDateTimeOrNull: ['str_to_date'],
};

export const timeParsers = (): FunctionDefinition[] =>
  [
    ...(['', '32', '64'] as const).flatMap((width) => bestEffortParsers(width, '')),
    ...(['', '64'] as const).flatMap((width) => [
      ...bestEffortParsers(width, 'US'),
      ...patternParsers(width, ''),
      ...patternParsers(width, 'InJodaSyntax'),
    ]),
  ].map((definition) => ({ ...definition, sqlAliases: SQL_NAMES[definition.name] }));
