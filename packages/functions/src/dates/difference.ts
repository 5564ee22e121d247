// dateDiff counts the boundaries of a unit between two times: it numbers each time's unit, and subtracts.

import { civilFromDays, type IntervalUnit, types, type Value } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { defineFunction } from '../define/define.js';
import type { Implementation, Input } from '../define/definition.js';
import { rowByRow } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import {
  columnOperand,
  combine,
  constantOperand,
  dataOf,
  divideByConstant,
  fill,
  numberOperand,
  numbersAs,
  type Operand,
  powerOfTen,
  scaleOf,
} from '../vectors/numbers.js';
import { bindByDay } from './by-day.js';
import { bindTimePart } from './by-kernel.js';
import { Clock, isTime } from './clock.js';
import { UNIT_MONTHS, UNIT_SCALES, UNIT_SECONDS, unitArgument } from './units.js';
import { FIRST_MONDAY } from './weeks.js';

const { Int64, UInt32 } = types;

function numberOfDay(day: number, unit: IntervalUnit): number {
  const months = UNIT_MONTHS[unit];
  if (!months) return unit === 'Day' ? day : Math.floor((day - FIRST_MONDAY) / 7);
  const { year, month } = civilFromDays(day);
  return Math.floor((year * 12 + month - 1) / months);
}

/** Numbers the unit in which the call's only argument lies. */
function bindUnitNumber(call: Call, clock: Clock, unit: IntervalUnit): Implementation {
  const scale = UNIT_SCALES[unit];
  const seconds = UNIT_SECONDS[unit];
  const isZoneless = scale !== undefined || unit === 'Second' || unit === 'Minute';
  if (clock.type.kind === 'DateTime64' && isZoneless && (scale ?? 0) <= clock.type.scale) {
    const divisor = powerOfTen(clock.type.scale - (scale ?? 0)) * BigInt(seconds ?? 1);
    return {
      type: Int64,
      run: ([column], rowCount, arena) =>
        fill(Int64, rowCount, arena, (target) =>
          kernels.divideRoundingDown(arena.address(dataOf(column)), divisor, rowCount, target),
        ),
    };
  }
  if (scale !== undefined && isTime(clock.type)) {
    const factor = powerOfTen(scale - scaleOf(clock.type));
    return {
      type: Int64,
      run: ([column], rowCount, arena) =>
        combine(
          'multiply',
          numberOperand(column, clock.type, Int64, arena),
          constantOperand(factor, 'i64', arena),
          Int64,
          rowCount,
          arena,
        ),
    };
  }
  if (scale !== undefined) {
    const ticksOf = (value: Value): bigint => (typeof value === 'bigint' ? value : BigInt(clock.moment(value)));
    return rowByRow(
      call,
      Int64,
      (value: Value) => (ticksOf(value) * powerOfTen(scale)) / powerOfTen(scaleOf(clock.type)),
    );
  }
  if (seconds === undefined) return bindByDay(call, clock, Int64, (day) => numberOfDay(day, unit));
  if (clock.type.kind === 'DateTime' && (seconds < 3600 || clock.zone.fixedOffset !== undefined)) {
    return {
      type: Int64,
      run: ([column], _, arena) =>
        numbersAs(
          divideByConstant(numbersAs(column, clock.type, UInt32, arena), UInt32, seconds, 'quotient', arena),
          UInt32,
          Int64,
          arena,
        ),
    };
  }
  // Hours start when the local clock says so, which in some zones is not when they do in UTC.
  return bindTimePart(clock, Int64, seconds === 3600 ? 'hourNumber' : 'moment', seconds);
}

function bindDifference(call: Call, unit: IntervalUnit, first: number): Implementation {
  const bindSide = (index: number) => {
    const { run } = bindUnitNumber(call.with([call.args[index]]), Clock.of(call, index, first + 2), unit);
    return (columns: readonly Input[], arena: Arena): Operand => {
      const column = columns[index];
      const stored = (column.kind === 'constant' ? column.value : column) as Input;
      const numbers = dataOf(run([stored], stored.length, arena) as Input);
      return column.kind === 'constant' ? constantOperand(numbers[0], 'i64', arena) : columnOperand(numbers, arena);
    };
  };
  const start = bindSide(first);
  const end = bindSide(first + 1);
  return {
    type: Int64,
    run: (columns, rowCount, arena) =>
      combine('subtract', end(columns, arena), start(columns, arena), Int64, rowCount, arena),
  };
}

export const differenceFunctions: readonly ScalarFunction[] = [
  defineFunction({
    name: 'dateDiff',
    anyCase: true,
    sqlAliases: ['date_diff', 'timestampDiff', 'timestamp_diff'],
    description: "How many boundaries of a unit, such as 'day', lie between two times.",
    arity: [3, 4],
    bind: (call) => bindDifference(call, unitArgument(call), 1),
  }),
  defineFunction({
    name: 'timeDiff',
    anyCase: true,
    description: 'The seconds from one time to another.',
    arity: 2,
    bind: (call) => bindDifference(call, 'Second', 0),
  }),
];
