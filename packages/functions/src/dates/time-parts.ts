// Functions of the time of day, and of the moment.

import { civilFromDays, type DataType, SECONDS_PER_DAY, types, type Value } from '@mt/columns';
import type { Call } from '../define/call.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { RISING } from '../define/monotonicity.js';
import { rowByRow, withFastPath } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import { divideByConstant, numbersAs } from '../vectors/numbers.js';
import { endsOf, MIN_KERNEL_ROWS, risingWhileItFits } from './by-day.js';
import { bindTimePart } from './by-kernel.js';
import { Clock, dayOfLocal, floorModulo, isTime } from './clock.js';

const { UInt8, UInt16, UInt32, UInt64 } = types;

/** The number of whole `unit`s since the latest whole `period`, both in seconds. */
function bindClockPart(call: Call, unit: number, period: number): Implementation {
  call.expect(0, isTime, 'a time');
  const clock = Clock.of(call, 0, 1);
  const general = rowByRow(call, UInt8, (value: Value) => Math.floor(floorModulo(clock.local(value), period) / unit));
  const fast = withFastPath(general, ([column], rowCount, arena) => {
    const times = rowCount >= MIN_KERNEL_ROWS && clock.localTimes(column, arena);
    if (!times) return undefined;
    const seconds = divideByConstant(times.numbers, UInt32, period, 'remainder', arena);
    return numbersAs(divideByConstant(seconds, UInt32, unit, 'quotient', arena), UInt32, UInt8, arena);
  });
  const monotonicity: Implementation['monotonicity'] = (min, max) => {
    const [first, last] = endsOf(clock.type, min, max).map((end) => clock.moment(end));
    if (last - first >= period || clock.zone.transitions(first, last).length > 1) return undefined;
    return Math.floor(clock.zone.toLocal(first) / period) === Math.floor(clock.zone.toLocal(last) / period)
      ? RISING
      : undefined;
  };
  return { ...fast, monotonicity };
}

function clockPart(name: string, alias: string, unit: number, period: number): FunctionDefinition {
  const description = `The ${alias.toLowerCase()} on the clock.`;
  return { name, sqlAliases: [alias], description, arity: [1, 2], bind: (call) => bindClockPart(call, unit, period) };
}

function ofMoment(
  name: string,
  description: string,
  type: DataType,
  part: 'moment' | 'digits',
  divisor = 1,
): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    const clock = Clock.of(call, 0, 1);
    const exact = (value: Value): number =>
      part === 'digits' ? digitsOfTime(clock.moment(value), clock) : Math.floor(clock.moment(value) / divisor);
    // A local clock goes back when summer time ends.
    const rises = type !== UInt64 || clock.zone.fixedOffset !== undefined;
    return {
      ...bindTimePart(clock, type, part, divisor),
      monotonicity: rises ? risingWhileItFits(clock.type, type, exact) : undefined,
    };
  };
  return { name, description, arity: [1, 2], bind };
}

function digitsOfTime(moment: number, { zone }: Clock): number {
  const local = zone.toLocal(moment);
  const { year, month, day } = civilFromDays(dayOfLocal(local));
  const seconds = floorModulo(local, SECONDS_PER_DAY);
  const fields = [month, day, Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  return fields.reduce((digits, field) => digits * 100 + field, year);
}

const DEFINITIONS: readonly FunctionDefinition[] = [
  clockPart('toHour', 'HOUR', 3600, SECONDS_PER_DAY),
  clockPart('toMinute', 'MINUTE', 60, 3600),
  clockPart('toSecond', 'SECOND', 1, 60),
  {
    name: 'toMillisecond',
    sqlAliases: ['MILLISECOND'],
    description: 'The milliseconds past the second.',
    arity: [1, 2],
    bind: (call) => bindTimePart(new Clock(call.expect(0, isTime, 'a time'), 'UTC'), UInt16, 'nanosecond', 1e6),
  },
  ofMoment('toYYYYMMDDhhmmss', 'The time as a number, such as 20240229134556.', UInt64, 'digits'),
  ofMoment('toRelativeHourNum', 'Hours since 1970.', UInt32, 'moment', 3600),
  ofMoment('toRelativeMinuteNum', 'Minutes since 1970.', UInt32, 'moment', 60),
  ofMoment('toRelativeSecondNum', 'Seconds since 1970.', UInt32, 'moment'),
];

export const timeParts: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);
