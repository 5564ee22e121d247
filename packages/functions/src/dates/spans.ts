// Functions of times, and of the spans between them.

import {
  type CivilDate,
  civilFromDays,
  type DataType,
  dateTime64Type,
  dateTimeType,
  daysInMonth,
  type IntervalUnit,
  isStringLike,
  repeatValue,
  SECONDS_PER_DAY,
  types,
  type Value,
} from '@mt/columns';
import { AgeUnit, scalars } from '@mt/kernels/internal';
import { bindCast } from '../conversions/cast.js';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { composed, elementTerms } from '../define/compose.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { ANY, BadValue, bindFormula, TEXT } from '../define/formula.js';
import { bindLastStep } from '../define/scalar.js';
import { constantResult } from '../define/templates.js';
import { powerOfTen, scaleOf } from '../vectors/numbers.js';
import { bindByDay } from './by-day.js';
import { bindOnClock, bindTimePart } from './by-kernel.js';
import { Clock, isDay, isTime, statedZoneName, zoneArgument } from './clock.js';
import { bindSteps } from './formatting.js';
import { type Field, step, WHOLE_NAME } from './patterns.js';
import { bindSlots } from './slots.js';
import { UNIT_DAYS, UNIT_MONTHS, UNIT_SCALES, UNIT_SECONDS, unitArgument } from './units.js';

const NAMED_PARTS: Readonly<Record<string, Field>> = {
  year: 'year',
  quarter: 'quarter',
  month: 'monthName',
  week: 'week',
  dayofyear: 'dayOfYear',
  day: 'day',
  weekday: 'weekdayName',
  hour: 'hour',
  minute: 'minute',
  second: 'second',
};

function bindName(call: Call, part: string, index: number): Implementation {
  const clock = Clock.of(call, index, index + 1);
  if (!Object.hasOwn(NAMED_PARTS, part)) throw call.error('BAD_ARGUMENTS', `'${part}' is not a part of a time`);
  if (isDay(clock.type) && ['hour', 'minute', 'second'].includes(part)) throw call.illegalTypes();
  const field = NAMED_PARTS[part];
  return bindSteps(clock, [step(field, field.endsWith('Name') ? WHOLE_NAME : 1)], index);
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

function ofTime(name: string, description: string, bindTo: (clock: Clock) => Implementation): FunctionDefinition {
  return {
    name,
    description,
    arity: [1, 2],
    bind: (call) => call.expect(0, isTime, 'a time') && bindTo(Clock.of(call, 0, 1)),
  };
}

function ageUnitOf(unit: IntervalUnit): [unit: number, size: number] {
  const months = UNIT_MONTHS[unit];
  const days = UNIT_DAYS[unit];
  const scale = UNIT_SCALES[unit];
  if (months) return [AgeUnit.months, months];
  if (days) return [AgeUnit.days, days];
  return scale ? [AgeUnit.nanoseconds, 10 ** (9 - scale)] : [AgeUnit.seconds, UNIT_SECONDS[unit] ?? 1];
}

function bindAge(call: Call): Implementation {
  const unit = ageUnitOf(unitArgument(call));
  const startClock = Clock.of(call, 1, 3);
  const endClock = Clock.of(call, 2, 3);
  return bindLastStep(call, [ANY], types.Int64, ([, start, end], _, arena) =>
    scalars.wholeUnits(start, end, ...unit, startClock.tableFor(start, arena), endClock.tableFor(end, arena)),
  );
}

function zoneShifter(name: string, sqlAlias: string, description: string, sign: 1 | -1): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    const type = call.expect(0, isTime, 'a time');
    const clock = new Clock(type, 'UTC', statedZoneName(call, call.constantText(1)));
    const least = type.kind === 'DateTime' ? 0n : -(2n ** 63n);
    return bindOnClock(clock, type, (time, table) =>
      scalars.addZoneOffset(time, sign * 10 ** scaleOf(type), least, table),
    );
  };
  return { name, sqlAliases: [sqlAlias], description, arity: 2, bind };
}

function bindTimestamp(call: Call): Implementation {
  call.expectAll(isStringLike, 'a string');
  const type = dateTime64Type(6);
  if (call.args.length === 1) return bindCast(call, type);
  const clock = /^([-+]?)(\d+):(\d\d):(\d\d)(?:\.(\d*))?$/;
  return afterCasts(call, [type], (cast) =>
    bindFormula(cast, [ANY, TEXT], type, (ticks, time) => {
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
    types.UInt32,
    ({ year, month }) => (year - 1970) * 12 + month - 1,
  ),
  ofTime('toMicrosecond', 'The microseconds past the second.', (clock) =>
    bindTimePart(clock, types.UInt32, 'nanosecond', 1000),
  ),
  ofTime('toNanosecond', 'The nanoseconds past the second.', (clock) =>
    bindTimePart(clock, types.UInt32, 'nanosecond'),
  ),
  ofTime('toTimeWithFixedDate', 'The same time of day on 1970-01-02.', (clock) =>
    bindTimePart(clock, dateTimeType(clock.statedZone), 'secondOfDay', 1, clock.zone.toUtc(SECONDS_PER_DAY)),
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
