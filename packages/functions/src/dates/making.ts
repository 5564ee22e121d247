// Dates and times made from numbers, and changed a field at a time.

import { encodeUtf8 } from '@mt/bytes';
import {
  type DataType,
  dateTime64Type,
  dateTimeType,
  daysFromCivil,
  daysInMonth,
  isDateOrTime,
  isNullable,
  nullableType,
  numberBounds,
  TIME_LIMITS,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { type ScalarCall, scalars, TIME_OUT_OF_RANGE } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { afterFloatCasts } from '../define/casts.js';
import { asImplementation, callTerm, constantTerm, type Term } from '../define/compose.js';
import type { FunctionDefinition, Implementation, Input } from '../define/definition.js';
import { ANY, BadValue, formula, INTEGER, NUMBER, optional, orElse, TEXT } from '../define/formula.js';
import { bindLastStep, bindScalar, scalar } from '../define/scalar.js';
import { dataOf, elementOf, scaleOf } from '../vectors/numbers.js';
import { bindRisingByDay } from './by-day.js';
import { ticksOfWritten, writtenTimes } from './by-kernel.js';
import { Clock, dayOfLocal, isDay, isTime, zoneArgument } from './clock.js';

type DayKind = 'Date' | 'Date32';

const DAYS_BEFORE_1970 = 719528;
const JULIAN_DAY_OF_1970 = 40587;
const FIELDS = ['Year', 'Month', 'Day', 'Hour', 'Minute', 'Second'] as const;
const FIELD_RANGES = { Month: [1, 12], Day: [1, 31], Hour: [0, 23], Minute: [0, 59], Second: [0, 59] } as const;
const YEARS = { Date: [1970, 2149], Date32: [1900, 2299] } as const;

function isCalendarDay(month: number, day: number): boolean {
  return month >= 1 && month <= 12 && day >= 1 && day <= 31;
}

const notFinite = (): BadValue => new BadValue('the argument must be finite');

function timeFailure(type: DataType): (reason: number) => BadValue {
  return (reason) =>
    reason === TIME_OUT_OF_RANGE ? new BadValue(`the time does not fit ${type.name}`, 'DECIMAL_OVERFLOW') : notFinite();
}

/** `write` makes a `WrittenTime` of the first `count` arguments. `unit` is the ticks in a second. */
function bindTimeMaker(
  call: Call,
  type: DataType,
  count: number,
  write: (numbers: readonly Input[], unit: number) => ScalarCall,
): Implementation {
  const clock = new Clock(type, call.context.timeZone);
  return afterFloatCasts(call, count, (cast) =>
    bindLastStep(
      cast,
      [ANY],
      type,
      (columns, rowCount, arena) =>
        ticksOfWritten(
          writtenTimes(write(columns.slice(0, count), 10 ** scaleOf(type)), rowCount, arena),
          clock,
          'clamped',
          arena,
        ),
      { failure: timeFailure(type) },
    ),
  );
}

function fromFields([year, month, day, hour, minute, second, ticks]: readonly Input[], unit: number): ScalarCall {
  return scalars.makeTime(year, month, day, hour, minute, second, ticks ?? 0, unit);
}

function onFloats(definition: FunctionDefinition): FunctionDefinition {
  return { ...definition, bind: (call) => afterFloatCasts(call, call.args.length, definition.bind) };
}

function dateMakers(kind: DayKind): FunctionDefinition[] {
  const suffix = kind.slice(4);
  const limits = [YEARS[kind][0], YEARS[kind][1], TIME_LIMITS[kind].max] as const;
  const fromNumbers = scalar(
    `make${kind}`,
    `A ${kind} from a year, month and day, or a year and its day.`,
    [NUMBER, NUMBER, optional(NUMBER)],
    types[kind],
    (year, month, day) => scalars.makeDay(year, month, day ?? 0, day !== undefined, ...limits),
  );
  const fromDigits = scalar(
    `YYYYMMDDTo${kind}`,
    `The ${kind} that a number such as 20240229 spells.`,
    [NUMBER],
    types[kind],
    (number) => scalars.dayOfDigits(number, ...limits),
    { failure: notFinite },
  );
  const fromDays = scalar(
    `fromDaysSinceYearZero${suffix}`,
    `The ${kind} some days after 0000-01-01.`,
    [INTEGER],
    types[kind],
    (days) => scalars.daysAfter(days, -DAYS_BEFORE_1970),
    { failure: () => new BadValue('the days cannot be negative', 'ARGUMENT_OUT_OF_BOUND') },
  );
  return [
    { ...onFloats(fromNumbers), anyCase: kind === 'Date' },
    onFloats(fromDigits),
    { ...fromDays, sqlAliases: suffix ? [] : ['FROM_DAYS'] },
  ];
}

function changer(field: (typeof FIELDS)[number], index: number): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    const from = call.expect(0, isDateOrTime, 'a date or a time');
    const type = index < 3 || isTime(from) ? from : from.kind === 'Date' ? types.DateTime : dateTime64Type(3);
    const clock = new Clock(from, call.context.timeZone);
    const kernel = ([times, values]: readonly Input[], rowCount: number, arena: Arena): ScalarCall => {
      const [least, most] = field === 'Year' ? [-Infinity, Infinity] : FIELD_RANGES[field];
      const stranger = numberBounds(dataOf(values), elementOf(call.types[1]), arena).find(
        (value) => value < least || value > most,
      );
      if (stranger !== undefined) throw call.error('BAD_ARGUMENTS', `${stranger} is no ${field.toLowerCase()}`);
      const written = writtenTimes(
        scalars.changeField(times, values, index, clock.tableFor(times, arena)),
        rowCount,
        arena,
      );
      if (!isDay(type)) return ticksOfWritten(written, new Clock(type, call.context.timeZone), 'clamped', arena);
      const { min, max } = TIME_LIMITS[type.kind as DayKind];
      return scalars.dayOfWritten(written, min, max);
    };
    return bindLastStep(call, [ANY, INTEGER], type, kernel, { failure: timeFailure(type) });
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

function fromJulianDay(name: string, description: string, type: DataType): FunctionDefinition {
  const failure = (_: number, day: number): BadValue =>
    new BadValue(`the day ${day} is outside the years 0 to 9999`, 'CANNOT_FORMAT_DATETIME');
  const bind = (call: Call): Implementation => {
    const { min, max } = TIME_LIMITS.DateTime64;
    const [least, most] = [min, max].map((seconds) => dayOfLocal(seconds) + JULIAN_DAY_OF_1970);
    const numbers = isNullable(type) ? nullableType(types.Int32) : types.Int32;
    const checked = bindScalar(
      call,
      [INTEGER],
      numbers,
      (day) => scalars.integerWithin(day, least, most),
      isNullable(type) ? {} : { failure },
    );
    const day = callTerm(
      call,
      'minus',
      { type: numbers, canThrow: true, evaluate: checked.run as Term['evaluate'] },
      constantTerm(types.Int32, JULIAN_DAY_OF_1970),
    );
    const date = callTerm(
      call,
      'reinterpret',
      callTerm(call, 'toInt32', day),
      constantTerm(types.String, encodeUtf8('Date32')),
    );
    return asImplementation(callTerm(call, 'toString', date));
  };
  return { name, description, arity: 1, bind };
}

export const dateMakingFunctions = (): FunctionDefinition[] => [
  ...dateMakers('Date'),
  ...dateMakers('Date32'),
  {
    name: 'makeDateTime',
    description: 'A DateTime from its six fields.',
    arity: [6, 7],
    bind: (call) => bindTimeMaker(call, dateTimeType(zoneArgument(call, 6)), 6, fromFields),
  },
  {
    name: 'makeDateTime64',
    description: 'A DateTime64 from its six fields, a fraction and a scale.',
    arity: [6, 9],
    bind: (call) =>
      bindTimeMaker(call, dateTime64Type(call.constantInteger(7, 3), zoneArgument(call, 8)), 7, fromFields),
  },
  {
    name: 'YYYYMMDDhhmmssToDateTime',
    description: 'The DateTime that a number of 14 digits spells.',
    arity: [1, 2],
    bind: (call) =>
      bindTimeMaker(call, dateTimeType(zoneArgument(call, 1)), 1, ([number], unit) =>
        scalars.timeOfDigits(number, false, unit),
      ),
  },
  {
    name: 'YYYYMMDDhhmmssToDateTime64',
    description: 'The DateTime64 that a number of 14 digits and a fraction spells.',
    arity: [1, 3],
    bind(call) {
      const type = dateTime64Type(call.constantInteger(1, 3), zoneArgument(call, 2));
      return bindTimeMaker(call, type, 1, ([number], unit) => scalars.timeOfDigits(number, true, unit));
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
  fromJulianDay('fromModifiedJulianDay', "The text of a Modified Julian Day's date.", types.String),
  fromJulianDay(
    'fromModifiedJulianDayOrNull',
    'fromModifiedJulianDay, but NULL where that fails.',
    nullableType(types.String),
  ),
];
