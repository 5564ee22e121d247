// Functions of times, and of the spans between them.

import { encodeLatin1, maxOf } from '@mt/bytes';
import {
  arrayType,
  type CivilDate,
  civilFromDays,
  type DataType,
  type DateTimeType,
  dateTime64Type,
  dateTimeType,
  daysFromCivil,
  daysInMonth,
  type IntervalUnit,
  isInteger,
  isSigned,
  isStringLike,
  repeatValue,
  SECONDS_PER_DAY,
  TIME_LIMITS,
  timeZoneNamed,
  types,
  type Value,
} from '@mt/columns';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { composed, elementTerms } from '../define/compose.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import type { Parameter } from '../define/formula.js';
import { ANY, BadValue, bindFormula, optional, TEXT } from '../define/formula.js';
import { constantResult, rowByRow } from '../define/templates.js';
import type { Numeric } from '../vectors/numbers.js';
import { powerOfTen, scaleOf } from '../vectors/numbers.js';
import { bindByDay } from './by-day.js';
import { Clock, isDay, isTime, statedZoneName, zoneArgument } from './clock.js';
import type { Reading } from './formatting.js';
import { MONTHS, readTime, WEEKDAYS } from './formatting.js';
import { UNIT_DAYS, UNIT_MONTHS, UNIT_SCALES, UNIT_SECONDS, unitArgument } from './units.js';
import { daysSinceMonday, ISO_MODE, weekOfYear } from './weeks.js';

const NANOSECONDS = 10n ** 9n;
const MAX_SLOTS = 10_000_000;

const NAMED_PARTS: Readonly<Record<string, (time: Reading) => string | number>> = {
  year: ({ year }) => year,
  quarter: ({ month }) => Math.ceil(month / 3),
  month: ({ month }) => MONTHS[month - 1],
  week: ({ days }) => weekOfYear(days, ISO_MODE).week,
  dayofyear: ({ days, year }) => days - daysFromCivil(year, 1, 0),
  day: ({ day }) => day,
  weekday: ({ days }) => WEEKDAYS[daysSinceMonday(days)],
  hour: ({ hour }) => hour,
  minute: ({ secondOfDay }) => Math.floor(secondOfDay / 60) % 60,
  second: ({ secondOfDay }) => secondOfDay % 60,
};

function bindName(call: Call, part: string, index: number): Implementation {
  const clock = Clock.of(call, index, index + 1);
  if (!Object.hasOwn(NAMED_PARTS, part)) throw call.error('BAD_ARGUMENTS', `'${part}' is not a part of a time`);
  const nameAt = (on: Clock, value: Value): string => String(NAMED_PARTS[part](readTime(on, value)));
  if (!['hour', 'minute', 'second'].includes(part)) {
    const calendar = new Clock(types.Date32, 'UTC');
    return bindByDay(call, clock, types.String, (day) => encodeLatin1(nameAt(calendar, day)), index);
  }
  if (isDay(clock.type)) throw call.illegalTypes();
  return rowByRow(call, types.String, (...values: Value[]) => nameAt(clock, values[index]));
}

function ofDay(
  name: string,
  description: string,
  type: DataType,
  compute: (date: CivilDate) => number,
): FunctionDefinition {
  return {
    name,
    description,
    arity: [1, 2],
    bind: (call) => bindByDay(call, Clock.of(call, 0, 1), type, (day) => compute(civilFromDays(day))),
  };
}

function ofTime(
  name: string,
  description: string,
  typeOf: (clock: Clock) => DataType,
  compute: (time: Reading, clock: Clock) => Value,
): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    call.expect(0, isTime, 'a time');
    const clock = Clock.of(call, 0, 1);
    return rowByRow(call, typeOf(clock), (value: Value) => compute(readTime(clock, value), clock));
  };
  return { name, description, arity: [1, 2], bind };
}

/** The whole units from one time to a later one. */
function wholeUnits(unit: IntervalUnit, start: Reading, end: Reading): bigint {
  const sinceMidnight = (time: Reading): bigint => BigInt(time.secondOfDay) * NANOSECONDS + BigInt(time.nanosecond);
  const months = UNIT_MONTHS[unit];
  const days = UNIT_DAYS[unit];
  const isShort = sinceMidnight(end) < sinceMidnight(start);
  if (days) return BigInt(end.days - start.days - Number(isShort)) / BigInt(days);
  if (months)
    return (
      BigInt(
        (end.year - start.year) * 12 +
          end.month -
          start.month -
          Number(end.day < start.day || (end.day === start.day && isShort)),
      ) / BigInt(months)
    );
  return (
    (instantOf(end) - instantOf(start)) /
    ((BigInt(UNIT_SECONDS[unit] ?? 1) * NANOSECONDS) / powerOfTen(UNIT_SCALES[unit] ?? 0))
  );
}

function instantOf({ days, secondOfDay, offset, nanosecond }: Reading): bigint {
  return BigInt(days * SECONDS_PER_DAY + secondOfDay - offset) * NANOSECONDS + BigInt(nanosecond);
}

function bindAge(call: Call): Implementation {
  const unit = unitArgument(call);
  const clocks = [Clock.of(call, 1, 3), Clock.of(call, 2, 3)];
  return rowByRow(call, types.Int64, (...values: Value[]) => {
    const [start, end] = clocks.map((clock, index) => readTime(clock, values[index + 1]));
    return instantOf(start) <= instantOf(end) ? wholeUnits(unit, start, end) : -wholeUnits(unit, end, start);
  });
}

function bindSlots(call: Call): Implementation {
  const from = call.expect(0, isTime, 'a time');
  call.expectAll(
    (type) =>
      from.kind === 'DateTime' ? isInteger(type) && !isSigned(type) : type.kind === 'Decimal' && type.width === 8,
    from.kind === 'DateTime' ? 'an unsigned integer' : 'a Decimal64',
    1,
  );
  const scale = maxOf(call.types.map(scaleOf));
  const zone = (from as DateTimeType).timeZone;
  const type = arrayType(from.kind === 'DateTime' ? dateTimeType(zone) : dateTime64Type(scale, zone));
  return bindFormula<Parameter<Value>[]>(call, [ANY], type, (...values) => {
    const [start, duration, size = 1800n * powerOfTen(scale)] = values.map(
      (value, index) => BigInt(value as Numeric) * powerOfTen(scale - scaleOf(call.types[index])),
    );
    if (size <= 0n) throw new BadValue('the size of a slot must be positive', 'ILLEGAL_COLUMN');
    const slotOf = (time: bigint): bigint => (time - (((time % size) + size) % size)) / size;
    const first = slotOf(start);
    const length = Number(slotOf(start + duration) - first) + 1;
    if (length > MAX_SLOTS) throw new BadValue(`${length} slots are too many`, 'TOO_LARGE_ARRAY_SIZE');
    if (from.kind === 'DateTime' && slotOf(start + duration) * size > TIME_LIMITS.DateTime.max)
      throw new BadValue(
        'a slot lies past the end of DateTime. Pass a DateTime64',
        'VALUE_IS_OUT_OF_RANGE_OF_DATA_TYPE',
      );
    return Array.from({ length }, (_, slot) => (first + BigInt(slot)) * size);
  });
}

function zoneShifter(name: string, sqlAlias: string, description: string, sign: 1 | -1): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    const type = call.expect(0, isTime, 'a time');
    const clock = new Clock(type, 'UTC');
    const zone = timeZoneNamed(statedZoneName(call, call.constantText(1)));
    return rowByRow(call, type, (value: Value) => {
      const moved =
        BigInt(value as Numeric) + BigInt(sign * zone.offsetAt(clock.moment(value))) * powerOfTen(scaleOf(type));
      return type.kind === 'DateTime' && moved < 0n ? 0 : moved;
    });
  };
  return { name, sqlAliases: [sqlAlias], description, arity: 2, bind };
}

function bindTimestamp(call: Call): Implementation {
  call.expectAll(isStringLike, 'a string');
  const type = dateTime64Type(6);
  const clock = /^([-+]?)(\d+):(\d\d):(\d\d)(?:\.(\d*))?$/;
  return afterCasts(call, [type], (cast) =>
    bindFormula(cast, [ANY, optional(TEXT)], type, (ticks, time = '0:00:00') => {
      const [, sign, hours, minutes, seconds, fraction = ''] = clock.exec(time.replace(/\0+$/, '')) ?? [];
      if (!hours) throw new BadValue(`'${time}' is not a time of day`, 'CANNOT_PARSE_DATETIME');
      return (
        (ticks as bigint) +
        BigInt(
          `${sign}${Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)}${fraction.padEnd(6, '0').slice(0, 6)}`,
        )
      );
    }),
  );
}

function intervalFunctions(verb: 'add' | 'subtract'): FunctionDefinition[] {
  const operator = verb === 'add' ? 'plus' : 'minus';
  const short = `${verb.slice(0, 3)}Date`;
  return [
    {
      ...composed(
        short,
        `A date or time ${operator} an interval.`,
        2,
        (apply, terms, call) =>
          call.expect(1, ({ kind }) => kind === 'Interval', 'an interval') && apply(operator, ...terms),
      ),
      anyCase: true,
    },
    composed(`${verb}TupleOfIntervals`, `A date or time ${operator} each of some intervals.`, 2, (apply, terms) =>
      apply(operator, ...terms),
    ),
    composed(
      `${verb}Interval`,
      `An interval, or a tuple of them, ${operator} another.`,
      2,
      (apply, [left, right], call) => {
        call.expect(1, ({ kind }) => kind === 'Interval', 'an interval');
        const terms = left.type.kind === 'Tuple' ? elementTerms(call, left) : [left];
        const last = terms[terms.length - 1];
        if (last?.type.name === right.type.name)
          return apply('tuple', ...terms.slice(0, -1), apply(operator, last, right));
        return apply('tuple', ...terms, verb === 'add' ? right : apply('negate', right));
      },
    ),
  ];
}

/** The window that starts or ends at a step's boundary: `tumble(time, size)`, or `hop(time, step, size)`. */
function windowFunctions(name: 'tumble' | 'hop'): FunctionDefinition[] {
  const count = name === 'tumble' ? 2 : 3;
  const whole = composed(
    name,
    `The start and end of a ${name === 'hop' ? 'hopping' : 'tumbling'} window.`,
    [count, count + 1],
    (apply, terms, call) => {
      const start = apply('toStartOfInterval', terms[0], terms[1], ...terms.slice(count));
      const end = apply('plus', start, terms[1]);
      if (terms[1].type.name !== terms[count - 1].type.name) throw call.illegalTypes();
      return apply('tuple', name === 'hop' ? apply('minus', end, terms[2]) : start, end);
    },
  );
  const side = (suffix: string, index: number): FunctionDefinition =>
    composed(
      name + suffix,
      `The ${suffix.toLowerCase()} of ${name}'s window.`,
      [1, count + 1],
      (apply, terms, call) => {
        const ends = elementTerms(call, terms.length === 1 ? terms[0] : apply(name, ...terms));
        if (ends.length !== 2) throw call.illegalTypes();
        return ends[index];
      },
    );
  return [whole, side('Start', 0), side('End', 1)];
}

function present(
  name: string,
  description: string,
  arity: FunctionDefinition['arity'],
  typeOf: (call: Call) => DataType,
): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    const type = typeOf(call);
    const now = (): Value => (BigInt(call.nowMs()) * powerOfTen(scaleOf(type))) / 1000n;
    return { type, dependsOn: 'chance', run: (_, rowCount) => repeatValue(type, rowCount, now()) };
  };
  return { name, description, arity, bind };
}

export const timeSpanFunctions = (): FunctionDefinition[] => [
  {
    name: 'age',
    anyCase: true,
    description: "The whole units, such as 'day', from one time to another.",
    arity: [3, 4],
    bind: bindAge,
  },
  {
    name: 'dateName',
    anyCase: true,
    description: "A part of a time, such as 'weekday', as text.",
    arity: [2, 3],
    bind: (call) => bindName(call, call.constantText(0).toLowerCase(), 1),
  },
  {
    name: 'monthName',
    anyCase: true,
    description: 'The name of the month.',
    arity: 1,
    bind: (call) => bindName(call, 'month', 0),
  },
  ofDay('toDaysInMonth', 'The number of days in the month.', types.UInt8, ({ year, month }) =>
    daysInMonth(year, month),
  ),
  ofDay('toYearNumSinceEpoch', 'The years since 1970.', types.UInt16, ({ year }) => year - 1970),
  ofDay(
    'toMonthNumSinceEpoch',
    'The months since the start of 1970.',
    types.UInt16,
    ({ year, month }) => (year - 1970) * 12 + month - 1,
  ),
  ofTime(
    'toMicrosecond',
    'The microseconds past the second.',
    () => types.UInt32,
    ({ nanosecond }) => Math.floor(nanosecond / 1000),
  ),
  ofTime(
    'toNanosecond',
    'The nanoseconds past the second.',
    () => types.UInt32,
    ({ nanosecond }) => nanosecond,
  ),
  ofTime(
    'toTimeWithFixedDate',
    'The same time of day on 1970-01-02.',
    ({ statedZone }) => dateTimeType(statedZone),
    ({ secondOfDay }, { zone }) => zone.toUtc(SECONDS_PER_DAY + secondOfDay),
  ),
  {
    name: 'timeSlots',
    description: 'The starts of the slots, of half an hour or another size, that a span touches.',
    arity: [2, 3],
    bind: bindSlots,
  },
  zoneShifter('toUTCTimestamp', 'to_utc_timestamp', "Takes a zone's offset from a time.", -1),
  zoneShifter('fromUTCTimestamp', 'from_utc_timestamp', "Adds a zone's offset to a time.", 1),
  {
    name: 'timestamp',
    anyCase: true,
    description: 'Text as a DateTime64(6), plus a time of day if one is given.',
    arity: [1, 2],
    bind: bindTimestamp,
  },
  {
    name: 'UTCTimestamp',
    anyCase: true,
    sqlAliases: ['UTC_timestamp'],
    description: 'When the statement began, in UTC.',
    arity: 0,
    bind: ({ context }) => ({
      ...constantResult(dateTimeType('UTC'), Math.floor(context.startTimeMs / 1000)),
      dependsOn: 'statement',
    }),
  },
  present('nowInBlock', 'The time at which each block is worked on.', [0, 1], (call) =>
    dateTimeType(zoneArgument(call, 0)),
  ),
  present('nowInBlock64', 'nowInBlock, as a DateTime64.', [0, 2], (call) =>
    dateTime64Type(call.constantInteger(0, 3), zoneArgument(call, 1)),
  ),
  composed('toInterval', "An interval of a named unit, such as 'day'.", 2, (apply, [count], call) =>
    apply(`toInterval${unitArgument(call.with(call.args.slice(1)))}`, count),
  ),
  ...intervalFunctions('add'),
  ...intervalFunctions('subtract'),
  ...windowFunctions('tumble'),
  ...windowFunctions('hop'),
];
