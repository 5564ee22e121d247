// Arithmetic on Time and Time64.
import {
  type DataType,
  dateTime64Type,
  decimalType,
  type IntervalUnit,
  isClockTime,
  isDay,
  minMax,
  SECONDS_PER_DAY,
  TIME_LIMITS,
  time64Type,
  types,
} from '@mt/columns';
import { bindDecimalOperator } from '../arithmetic/decimals.js';
import { bindInType } from '../arithmetic/in-type.js';
import { isIntegerOrFloat } from '../arithmetic/number-types.js';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { argumentTerms, asImplementation, callTerm, castTerm, type Term } from '../define/compose.js';
import type { Implementation, Input } from '../define/definition.js';
import {
  combine,
  constantOperand,
  isNative,
  numberOperand,
  numbersAs,
  powerOfTen,
  scaleOf,
} from '../vectors/numbers.js';
import { wrapsDates } from './overflow.js';
import { UNIT_DAYS, UNIT_SCALES, UNIT_SECONDS } from './units.js';

const INT64_DIGITS = 18;
const { Int64 } = types;

function ticksPerUnit(call: Call, type: DataType, unit: IntervalUnit): bigint {
  const days = type.kind === 'Time64' ? UNIT_DAYS[unit] : undefined;
  const isFraction = type.kind === 'Time64' && UNIT_SCALES[unit] !== undefined;
  const seconds = days ? days * SECONDS_PER_DAY : isFraction ? 1 : UNIT_SECONDS[unit];
  if (!seconds) throw call.error('ILLEGAL_TYPE_OF_ARGUMENT', `${type.name} cannot move by ${unit.toLowerCase()}s`);
  return BigInt(seconds) * powerOfTen(scaleOf(type) - (UNIT_SCALES[unit] ?? 0));
}

/** The first argument is the time, and the second the number of units. */
export function bindClockShift(call: Call, unit: IntervalUnit, sign: 1 | -1): Implementation {
  const [type] = call.types;
  const amountType = call.expect(
    1,
    (each) => (isIntegerOrFloat(each) && isNative(each)) || each.kind === 'Interval',
    'a number',
  );
  const scale = UNIT_SCALES[unit] ?? 0;
  if (type.kind === 'Time64' && scale > type.scale)
    return afterCasts(call, [time64Type(scale)], (cast) => bindClockShift(cast, unit, sign));
  const step = ticksPerUnit(call, type, unit) * BigInt(sign);
  const end = BigInt(TIME_LIMITS.Time.max + 1) * powerOfTen(scaleOf(type));
  const requireWithin = (column: Input, own: DataType, limit: number): void => {
    if (wrapsDates(call) || minMax(column, own).every((bound) => Math.abs(Number(bound)) < limit)) return;
    throw call.error('VALUE_IS_OUT_OF_RANGE_OF_DATA_TYPE', `the result would pass the 999:59:59 of ${type.name}`);
  };
  return {
    type,
    canThrow: true,
    run([times, amounts], rowCount, arena) {
      // An amount so large could wrap round into the range.
      requireWithin(amounts, amountType, Math.abs(Number(2n * end) / Number(step)) + 1);
      const counts = numberOperand(amounts, amountType, Int64, arena);
      const shifts = combine('multiply', counts, constantOperand(step, 'i64', arena), Int64, rowCount, arena);
      const operands = [numberOperand(times, type, Int64, arena), numberOperand(shifts, Int64, Int64, arena)] as const;
      const ticks = combine('add', ...operands, Int64, rowCount, arena);
      requireWithin(ticks, Int64, Number(end));
      return numbersAs(ticks, Int64, type, arena);
    },
  };
}

function bindDifference(call: Call): Implementation {
  if (call.types.every(({ kind }) => kind === 'Time')) return bindInType(call, 'subtract', types.Int32);
  const asNumber = (type: DataType): DataType =>
    type.kind === 'Time' ? types.Int32 : decimalType(INT64_DIGITS, scaleOf(type));
  return bindDecimalOperator(call.with(call.types.map((type) => ({ type: asNumber(type) }))), 'subtract');
}

/** The moment so long after the day's start. */
function bindOnDay(call: Call, day: Term, time: Term): Implementation {
  const scale = scaleOf(time.type);
  const isNarrow = day.type.kind === 'Date' && time.type.kind === 'Time';
  const type = isNarrow ? types.DateTime : dateTime64Type(scale);
  // The seconds and the ticks are the same numbers in a type of the same scale.
  if (time.type.kind === 'Time')
    return asImplementation(callTerm(call, 'plus', castTerm(call, day, type), { ...time, type: types.Int32 }));
  const start = castTerm(call, day, type);
  const ticks = decimalType(INT64_DIGITS, scale);
  return { ...asImplementation(callTerm(call, 'plus', { ...start, type: ticks }, { ...time, type: ticks })), type };
}

/** + and - where a side is a Time or a Time64. */
export function bindClockOperator(call: Call, operation: 'add' | 'subtract'): Implementation {
  const [left, right] = call.types;
  if (isClockTime(left) && isClockTime(right) && operation === 'subtract') return bindDifference(call);
  if (!isClockTime(left)) {
    if (operation === 'subtract') throw call.illegalTypes();
    const swapped = bindClockOperator(call.with(call.args.toReversed()), operation);
    return { ...swapped, run: (columns, rowCount, arena) => swapped.run(columns.toReversed(), rowCount, arena) };
  }
  const [time, day] = argumentTerms(call);
  if (isDay(right) && operation === 'add') return bindOnDay(call, day, time);
  return bindClockShift(call, right.kind === 'Interval' ? right.unit : 'Second', operation === 'add' ? 1 : -1);
}
