// Functions of the day: its year, its month, the day on which its week starts, and so on.
import {
  type CivilDate,
  civilFromDays,
  type DataType,
  dateTime64Type,
  daysFromCivil,
  daysInMonth,
  types,
} from '@mt/columns';
import { afterCasts } from '../define/casts.js';
import { defineFunction } from '../define/define.js';
import type { Implementation } from '../define/definition.js';
import type { ScalarFunction } from '../scalar-function.js';
import { bindDayBucket, givesWideBuckets } from './buckets.js';
import { bindByDay, bindRisingByDay, risingWithinPeriod } from './by-day.js';
import { Clock } from './clock.js';
import { daysSinceMonday, ISO_MODE, startOfWeek, weekOfYear } from './weeks.js';

const { UInt8, UInt16, UInt32 } = types;

interface Day extends CivilDate {
  /** Days since 1970. */
  readonly number: number;
}

interface DatePart {
  readonly name: string;
  readonly sqlAliases?: readonly string[];
  readonly description: string;
  readonly returns: DataType;
  /** Whether a second argument chooses how weeks are counted. */
  readonly hasMode?: boolean;
  of(day: Day, mode: number): number;
  /** For a part that starts again: the period within which it rises. */
  within?(day: Day, mode: number): number;
}

function dayAt(number: number): Day {
  const { year, month, day } = civilFromDays(number);
  return { year, month, day, number };
}

function datePart({ returns, hasMode, of, within, ...names }: DatePart): ScalarFunction {
  return defineFunction({
    ...names,
    arity: [1, hasMode ? 3 : 2],
    bind: function bind(call): Implementation {
      if (hasMode && returns.kind !== 'Date' && call.types[0].kind === 'String')
        return { ...afterCasts(call, [dateTime64Type(3)], bind), canThrow: true };
      const clock = Clock.of(call, 0, hasMode ? 2 : 1);
      const mode = hasMode ? call.constantInteger(1, 0) : 0;
      const compute = (day: number): number => of(dayAt(day), mode);
      if (returns.kind === 'Date')
        return bindDayBucket(call, clock, givesWideBuckets(call, clock) ? types.Date32 : returns, compute);
      if (!within) return bindRisingByDay(call, clock, returns, compute);
      const monotonicity = risingWithinPeriod(clock, (day) => within(dayAt(day), mode));
      return { ...bindByDay(call, clock, returns, compute), monotonicity };
    },
  });
}

const yearOf = ({ year }: Day): number => year;
const monthsOf = ({ year, month }: Day): number => year * 12 + month;
const quarterOf = ({ month }: Day): number => Math.ceil(month / 3);
const isoYearOf = ({ number }: Day): number => weekOfYear(number, ISO_MODE).year;

/** Modes 0 and 1 count from Monday, as 1 and as 0. Modes 2 and 3 count from Sunday, as 0 and as 1. */
function dayOfWeek({ number }: Day, mode: number): number {
  return daysSinceMonday(mode & 2 ? number + 1 : number) + Number((mode & 3) % 3 === 0);
}

function yearAndWeek({ number }: Day, mode: number): number {
  const { year, week } = weekOfYear(number, mode, false);
  return year * 100 + week;
}

const PARTS: readonly DatePart[] = [
  { name: 'toYear', sqlAliases: ['YEAR'], description: 'The year.', returns: UInt16, of: yearOf },
  {
    name: 'toQuarter',
    sqlAliases: ['QUARTER'],
    description: 'The quarter, from 1 to 4.',
    returns: UInt8,
    of: quarterOf,
    within: yearOf,
  },
  {
    name: 'toMonth',
    sqlAliases: ['MONTH'],
    description: 'The month, from 1 to 12.',
    returns: UInt8,
    of: ({ month }) => month,
    within: yearOf,
  },
  {
    name: 'toDayOfYear',
    sqlAliases: ['DAYOFYEAR'],
    description: 'The day of the year, from 1.',
    returns: UInt16,
    of: ({ year, number }) => number - daysFromCivil(year, 1, 0),
    within: yearOf,
  },
  {
    name: 'toDayOfMonth',
    sqlAliases: ['DAY', 'DAYOFMONTH'],
    description: 'The day of the month, from 1.',
    returns: UInt8,
    of: ({ day }) => day,
    within: monthsOf,
  },
  {
    name: 'toDayOfWeek',
    sqlAliases: ['DAYOFWEEK'],
    description: 'The day of the week, by default from 1 for Monday.',
    returns: UInt8,
    hasMode: true,
    of: dayOfWeek,
    within: ({ number }, mode) => startOfWeek(number, !(mode & 2)),
  },
  { name: 'toISOYear', description: 'The year to which the ISO week belongs.', returns: UInt16, of: isoYearOf },
  {
    name: 'toISOWeek',
    description: 'The ISO week, from 1 to 53.',
    returns: UInt8,
    of: ({ number }) => weekOfYear(number, ISO_MODE).week,
    within: isoYearOf,
  },
  {
    name: 'toWeek',
    sqlAliases: ['week'],
    description: 'The week of the year.',
    returns: UInt8,
    hasMode: true,
    of: ({ number }, mode) => weekOfYear(number, mode).week,
    within: ({ number }, mode) => weekOfYear(number, mode).year,
  },
  {
    name: 'toYearWeek',
    sqlAliases: ['yearweek'],
    description: 'The year and week, such as 202409.',
    returns: UInt32,
    hasMode: true,
    of: yearAndWeek,
  },
  {
    name: 'toYYYYMM',
    description: 'The year and month, such as 202402.',
    returns: UInt32,
    of: ({ year, month }) => year * 100 + month,
  },
  {
    name: 'toYYYYMMDD',
    description: 'The date as a number, such as 20240229.',
    returns: UInt32,
    of: ({ year, month, day }) => year * 10000 + month * 100 + day,
  },
  { name: 'toRelativeYearNum', description: 'Years since a fixed point.', returns: UInt16, of: yearOf },
  {
    name: 'toRelativeQuarterNum',
    description: 'Quarters since a fixed point.',
    returns: UInt32,
    of: (day) => day.year * 4 + quarterOf(day) - 1,
  },
  { name: 'toRelativeMonthNum', description: 'Months since a fixed point.', returns: UInt32, of: monthsOf },
  {
    name: 'toRelativeWeekNum',
    description: 'Weeks since a fixed point.',
    returns: UInt32,
    of: ({ number }) => Math.trunc((startOfWeek(number, true) + 7) / 7),
  },
  { name: 'toRelativeDayNum', description: 'Days since 1970.', returns: UInt32, of: ({ number }) => number },
  {
    name: 'toStartOfYear',
    description: 'The first day of the year.',
    returns: types.Date,
    of: ({ year }) => daysFromCivil(year, 1, 1),
  },
  {
    name: 'toStartOfISOYear',
    description: 'The first day of the ISO year.',
    returns: types.Date,
    of: (day) => startOfWeek(daysFromCivil(isoYearOf(day), 1, 4), true),
  },
  {
    name: 'toStartOfQuarter',
    description: 'The first day of the quarter.',
    returns: types.Date,
    of: (day) => daysFromCivil(day.year, quarterOf(day) * 3 - 2, 1),
  },
  {
    name: 'toStartOfMonth',
    description: 'The first day of the month.',
    returns: types.Date,
    of: ({ number, day }) => number - day + 1,
  },
  {
    name: 'toLastDayOfMonth',
    sqlAliases: ['LAST_DAY'],
    description: 'The last day of the month.',
    returns: types.Date,
    of: ({ year, month }) => daysFromCivil(year, month, daysInMonth(year, month)),
  },
  {
    name: 'toMonday',
    description: 'The Monday on or before the day.',
    returns: types.Date,
    of: ({ number }) => startOfWeek(number, true),
  },
  {
    name: 'toStartOfWeek',
    description: 'The first day of the week: Sunday, or Monday in an odd mode.',
    returns: types.Date,
    hasMode: true,
    of: ({ number }, mode) => startOfWeek(number, mode % 2 === 1),
  },
  {
    name: 'toLastDayOfWeek',
    description: 'The last day of the week: Saturday, or Sunday in an odd mode.',
    returns: types.Date,
    hasMode: true,
    of: ({ number }, mode) => startOfWeek(number, mode % 2 === 1) + 6,
  },
];

export const dateParts: readonly ScalarFunction[] = PARTS.map(datePart);
