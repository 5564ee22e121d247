// Dates and times made from numbers, and changed a field at a time.

import {
  civilFromDays,
  type DataType,
  dateTime64Type,
  dateTimeType,
  daysFromCivil,
  daysInMonth,
  isDateOrTime,
  nullableType,
  SECONDS_PER_DAY,
  TIME_LIMITS,
  type TimeZone,
  timeZoneOf,
  types,
} from '@mt/columns';
import { formatDate } from '@mt/columns/internal';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import type { Parameter } from '../define/formula.js';
import { ANY, BadValue, bindFormula, formula, INTEGER, NUMBER, optional, orElse, TEXT } from '../define/formula.js';
import { powerOfTen, scaleOf } from '../vectors/numbers.js';
import { bindRisingByDay } from './by-day.js';
import { Clock, isDay, isTime, zoneArgument } from './clock.js';
import { readTime } from './formatting.js';

type DayKind = 'Date' | 'Date32';

const DAYS_BEFORE_1970 = 719528;
const JULIAN_DAY_OF_1970 = 40587;
const FIELDS = ['Year', 'Month', 'Day', 'Hour', 'Minute', 'Second'] as const;
const YEARS = { Date: [1970, 2149], Date32: [1900, 2299], DateTime: [1970, 2106], DateTime64: [0, 9999] } as const;

function clampTo(kind: keyof typeof TIME_LIMITS, value: number): number {
  return Math.min(Math.max(value, TIME_LIMITS[kind].min), TIME_LIMITS[kind].max);
}

function isCalendarDay(month: number, day: number): boolean {
  return month >= 1 && month <= 12 && day >= 1 && day <= 31;
}

/** With no `day`, the second number is the day of the year. Anything out of range gives 1970-01-01. */
function makeDate(kind: DayKind, year: number, month: number, day?: number): number {
  const isValid = day === undefined ? month >= 1 && month <= 365 : isCalendarDay(month, day);
  if (!isValid || !(year >= YEARS[kind][0] && year <= YEARS[kind][1])) return 0;
  const days = daysFromCivil(Math.trunc(year), day === undefined ? 1 : Math.trunc(month), Math.trunc(day ?? month));
  return days > TIME_LIMITS[kind].max ? 0 : days;
}

function makeMoment(kind: 'DateTime' | 'DateTime64', zone: TimeZone, fields: readonly number[]): number {
  const [year, month, day, ...clock] = fields.map(Math.trunc);
  if (
    !(year >= YEARS.DateTime64[0]) ||
    !isCalendarDay(month, day) ||
    !clock.every((field) => field >= 0 && field <= 99)
  )
    return TIME_LIMITS[kind].min;
  if (year > YEARS.DateTime64[1]) return TIME_LIMITS[kind].max;
  return clampTo(
    kind,
    zone.toUtc(daysFromCivil(year, month, day) * SECONDS_PER_DAY + clock[0] * 3600 + clock[1] * 60 + clock[2]),
  );
}

/** The fields of a number such as 20240229, given how many there are. */
function digitFields(number: number, count: number): number[] {
  if (!Number.isFinite(number)) throw new BadValue('the argument must be finite');
  return Array.from(
    { length: count },
    (_, index) => Math.trunc(number / 100 ** (count - 1 - index)) % (index === 0 ? Infinity : 100),
  );
}

/** `fieldsOf` turns the first `count` arguments into the six fields and the ticks past the second. */
function bindTimeMaker(
  call: Call,
  type: DataType,
  count: number,
  fieldsOf: (numbers: number[]) => number[],
): Implementation {
  const zone = timeZoneOf(type, call.context.timeZone);
  const unit = powerOfTen(scaleOf(type));
  const parameters = call.types.map((_, index): Parameter<unknown> => (index < count ? NUMBER : ANY));
  return bindFormula(call, parameters, type, (...values) => {
    const fields = fieldsOf(values.slice(0, count) as number[]);
    const moment = makeMoment(type.kind as 'DateTime', zone, fields.slice(0, 6));
    const ticks = BigInt(Math.min(Math.max(Math.trunc(fields[6] ?? 0) || 0, 0), Number(unit) - 1));
    const total =
      BigInt(moment) * unit +
      (moment === TIME_LIMITS.DateTime64.max ? unit - 1n : moment === TIME_LIMITS.DateTime64.min ? 0n : ticks);
    if (BigInt.asIntN(64, total) !== total)
      throw new BadValue(`the time does not fit ${type.name}`, 'DECIMAL_OVERFLOW');
    return total;
  });
}

function dateMakers(kind: DayKind): FunctionDefinition[] {
  const suffix = kind.slice(4);
  return [
    {
      ...formula(
        `make${kind}`,
        `A ${kind} from a year, month and day, or a year and its day.`,
        [NUMBER, NUMBER, optional(NUMBER)],
        types[kind],
        (...fields) => makeDate(kind, ...fields),
      ),
      anyCase: kind === 'Date',
    },
    formula(
      `YYYYMMDDTo${kind}`,
      `The ${kind} that a number such as 20240229 spells.`,
      [NUMBER],
      types[kind],
      (number) => makeDate(kind, ...(digitFields(number, 3) as [number, number, number])),
    ),
    {
      ...formula(
        `fromDaysSinceYearZero${suffix}`,
        `The ${kind} some days after 0000-01-01.`,
        [INTEGER],
        types[kind],
        (days) => {
          if (days < 0) throw new BadValue('the days cannot be negative', 'ARGUMENT_OUT_OF_BOUND');
          return days - DAYS_BEFORE_1970;
        },
      ),
      sqlAliases: suffix ? [] : ['FROM_DAYS'],
    },
  ];
}

function changer(field: (typeof FIELDS)[number], index: number): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    const from = call.expect(0, isDateOrTime, 'a date or a time');
    const type = index < 3 || isTime(from) ? from : from.kind === 'Date' ? types.DateTime : dateTime64Type(3);
    const clock = new Clock(from, call.context.timeZone);
    const unit = powerOfTen(scaleOf(type));
    return bindFormula(call, [ANY, INTEGER], type, (value, given) => {
      const { year, month, day, hour, secondOfDay, nanosecond } = readTime(clock, value);
      const fields = [year, month, day, hour, Math.floor(secondOfDay / 60) % 60, secondOfDay % 60].with(index, given);
      const [least, most] = [
        [-Infinity, Infinity],
        [1, 12],
        [1, 31],
        [0, 23],
        [0, 59],
        [0, 59],
      ][index];
      if (given < least || given > most) throw new BadValue(`${given} is no ${field.toLowerCase()}`, 'BAD_ARGUMENTS');
      if (isDay(type)) return clampTo(type.kind as DayKind, daysFromCivil(fields[0], fields[1], fields[2]));
      return (
        BigInt(makeMoment(type.kind as 'DateTime', clock.zone, fields)) * unit +
        (BigInt(nanosecond) * unit) / powerOfTen(9)
      );
    });
  };
  return {
    name: `change${field}`,
    description: `The same date or time, with another ${field.toLowerCase()}.`,
    arity: 2,
    bind,
  };
}

function toJulianDay(text: string): number {
  const [, ...fields] = /^(\d{4})-(\d\d)-(\d\d)$/.exec(text) ?? [];
  if (fields.length === 0) throw new BadValue(`'${text}' is not a date`, 'CANNOT_PARSE_INPUT_ASSERTION_FAILED');
  const [year, month, day] = fields.map(Number);
  if (!isCalendarDay(month, day) || day > daysInMonth(year, month))
    throw new BadValue(`there is no day ${text}`, 'CANNOT_PARSE_DATE');
  return daysFromCivil(year, month, day) + JULIAN_DAY_OF_1970;
}

function fromJulianDay(day: number): string {
  const { year } = civilFromDays(day - JULIAN_DAY_OF_1970);
  if (year < 0 || year > 9999)
    throw new BadValue(`the day ${day} is outside the years 0 to 9999`, 'CANNOT_FORMAT_DATETIME');
  return formatDate(day - JULIAN_DAY_OF_1970);
}

export const dateMakingFunctions = (): FunctionDefinition[] => [
  ...dateMakers('Date'),
  ...dateMakers('Date32'),
  {
    name: 'makeDateTime',
    description: 'A DateTime from its six fields.',
    arity: [6, 7],
    bind: (call) => bindTimeMaker(call, dateTimeType(zoneArgument(call, 6)), 6, (fields) => fields),
  },
  {
    name: 'makeDateTime64',
    description: 'A DateTime64 from its six fields, a fraction and a scale.',
    arity: [6, 9],
    bind: (call) =>
      bindTimeMaker(call, dateTime64Type(call.constantInteger(7, 3), zoneArgument(call, 8)), 7, (fields) => fields),
  },
  {
    name: 'YYYYMMDDhhmmssToDateTime',
    description: 'The DateTime that a number of 14 digits spells.',
    arity: [1, 2],
    bind: (call) =>
      bindTimeMaker(call, dateTimeType(zoneArgument(call, 1)), 1, ([number]) => digitFields(Math.round(number), 6)),
  },
  {
    name: 'YYYYMMDDhhmmssToDateTime64',
    description: 'The DateTime64 that a number of 14 digits and a fraction spells.',
    arity: [1, 3],
    bind(call) {
      const type = dateTime64Type(call.constantInteger(1, 3), zoneArgument(call, 2));
      return bindTimeMaker(call, type, 1, ([number]) => [
        ...digitFields(number, 6),
        Math.round((number % 1) * 10 ** type.scale),
      ]);
    },
  },
  ...FIELDS.map(changer),
  {
    name: 'toDaysSinceYearZero',
    sqlAliases: ['TO_DAYS'],
    description: 'The days since 0000-01-01.',
    arity: [1, 2],
    bind: (call) => bindRisingByDay(call, Clock.of(call, 0, 1), types.UInt32, (day) => day + DAYS_BEFORE_1970),
  },
  formula('toModifiedJulianDay', "The Modified Julian Day of a date's text.", [TEXT], types.Int32, toJulianDay),
  formula(
    'toModifiedJulianDayOrNull',
    'toModifiedJulianDay, but NULL where that fails.',
    [TEXT],
    nullableType(types.Int32),
    orElse(toJulianDay, null),
  ),
  formula('fromModifiedJulianDay', "The text of a Modified Julian Day's date.", [INTEGER], types.String, fromJulianDay),
  formula(
    'fromModifiedJulianDayOrNull',
    'fromModifiedJulianDay, but NULL where that fails.',
    [INTEGER],
    nullableType(types.String),
    orElse(fromJulianDay, null),
  ),
];
