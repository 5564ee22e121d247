import { decodeLatin1 } from '@mt/bytes';
import {
  columnFromValues,
  commonType,
  compareValues,
  constantColumn,
  containsKind,
  containsType,
  type DataType,
  type IntervalUnit,
  isClockTime,
  isDateOrTime,
  isInteger,
  isNumber,
  isSemiStructured,
  isStringLike,
  isTime,
  parseFailure,
  SECONDS_PER_DAY,
  TIME_LIMITS,
  textParser,
  types,
  type Value,
  withoutBFloat16,
} from '@mt/columns';
import { findComparedType, orderKeys } from '@mt/columns/internal';
import { isDay } from '../dates/clock.js';
import { momentTypeFor } from '../dates/conversion.js';
import { wrapsDates } from '../dates/overflow.js';
import { UNIT_DAYS, UNIT_MONTHS, UNIT_SCALES, UNIT_SECONDS } from '../dates/units.js';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { defineFunction } from '../define/define.js';
import type { Implementation } from '../define/definition.js';
import { constantResult, rowByRow } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import { EQUAL, GREATER, LESS, NOT_EQUAL, outcomeOf, UNORDERED } from '../vectors/outcomes.js';
import { bindNumberComparison } from './numbers.js';
import { bindStringComparison } from './strings.js';
import { bindTupleComparison } from './tuples.js';

/** Reads a constant string as a value of the other side's type, as in `day = '2024-01-15'`. */
function bindParsed(call: Call, outcomes: number, textSide: number): Implementation {
  const other = call.types[1 - textSide];
  const text = decodeLatin1(call.args[textSide].constant as Uint8Array);
  const { timeZone } = call.context;
  const isWholeNumber = other.kind === 'Integer' && /^[-+]?\d+$/.test(text);
  if (containsKind(other, 'JSON')) return afterCasts(call, [other, other], (cast) => bindComparison(cast, outcomes));
  const value = textParser(other, { timeZone, exact: isWholeNumber })(text);
  const hasTimeOfDay = (other.kind === 'Date' || other.kind === 'Date32') && text.includes(':');
  if (value === undefined && ((other.kind === 'Enum' && outcomes !== NOT_EQUAL) || isWholeNumber)) {
    return constantResult(types.UInt8, Number((outcomes & UNORDERED) !== 0));
  }
  if (value === undefined || hasTimeOfDay) {
    if (!['Integer', 'Decimal', 'BFloat16'].includes(other.kind) && !hasTimeOfDay) throw parseFailure(other, text);
    throw call.error('TYPE_MISMATCH', `'${call.constantText(textSide)}' is not a value of the type ${other.name}`);
  }
  if (
    (isDay(other) || other.kind === 'DateTime') &&
    !wrapsDates(call) &&
    textParser(other, { timeZone, checksDates: true })(text) === undefined
  ) {
    const { min, max } = TIME_LIMITS[other.kind as keyof typeof TIME_LIMITS];
    if (value !== min && value !== max) throw parseFailure(other, text);
    // It lies before or after every value of the type.
    const outcome = (value === min) === (textSide === 0) ? LESS : GREATER;
    return constantResult(types.UInt8, Number((outcomes & outcome) !== 0));
  }
  const inner = bindComparison(call.with(call.args.with(textSide, { type: other, constant: value })), outcomes);
  const parsed = columnFromValues(other, [value]);
  return {
    ...inner,
    run(columns, rowCount, arena) {
      const isOtherConstant = columns[1 - textSide].kind === 'constant';
      const replacement = isOtherConstant
        ? columnFromValues(other, new Array(rowCount).fill(value))
        : constantColumn(parsed, rowCount);
      return inner.run(columns.with(textSide, replacement), rowCount, arena);
    },
  };
}

/** Whether the stored numbers of the two types can be compared. */
function storeLikeNumbers(left: DataType, right: DataType): boolean {
  if (isDateOrTime(left) && isDateOrTime(right)) return isDay(left) === isDay(right);
  if (isClockTime(left) || isClockTime(right))
    return [left, right].every((type) => isClockTime(type) || isTime(type) || isNumber(type));
  if (left.name === right.name) return isNumber(left) || ['Enum', 'IPv4', 'Interval'].includes(left.kind);
  const meetsNumber = (type: DataType, number: DataType): boolean =>
    isNumber(number) &&
    (isNumber(type) ||
      isTime(type) ||
      (['Enum', 'IPv4', 'Interval'].includes(type.kind) && (isInteger(number) || number.kind === 'Float')));
  return meetsNumber(left, right) || meetsNumber(right, left) || (left.kind === 'Enum' && right.kind === 'Enum');
}

/** Months have no fixed length, so they compare only with quarters and years. */
function bindIntervals(call: Call, outcomes: number, units: IntervalUnit[]): Implementation {
  if (units.filter((unit) => UNIT_MONTHS[unit]).length === 1)
    throw call.error('NO_COMMON_TYPE', `a ${units.join(' and a ')} cannot be compared`);
  const nanoseconds = (unit: IntervalUnit): number =>
    (UNIT_SECONDS[unit] ?? (UNIT_DAYS[unit] ?? 1 / SECONDS_PER_DAY) * SECONDS_PER_DAY) *
    10 ** (9 - (UNIT_SCALES[unit] ?? 0));
  const [first, second] = units.map((unit) => BigInt(UNIT_MONTHS[unit] ?? Math.round(nanoseconds(unit))));
  return rowByRow(
    call,
    types.UInt8,
    (left: bigint, right: bigint) => (outcomeOf(left * first, right * second) & outcomes) !== 0,
  );
}

/** Equal values have equal bytes, but only their keys are in order. */
function bindByOrderKeys(call: Call, outcomes: number): Implementation {
  const [type] = call.types;
  const inner = bindStringComparison(call.with([{ type: types.String }, { type: types.String }]), outcomes);
  if (type.kind === 'JSON' && (outcomes === EQUAL || outcomes === NOT_EQUAL)) return inner;
  return {
    type: inner.type,
    run: (columns, rowCount, arena) =>
      inner.run(
        columns.map((column) => orderKeys(column, type)),
        rowCount,
        arena,
      ),
  };
}

function bindComparison(call: Call, outcomes: number): Implementation {
  const [left, right] = call.types;
  const inType = (...targets: DataType[]): Implementation =>
    afterCasts(call, targets, (cast) => bindComparison(cast, outcomes));
  if (isStringLike(left) && isStringLike(right)) return bindStringComparison(call, outcomes);
  if (storeLikeNumbers(left, right)) return bindNumberComparison(call, outcomes);
  const textSide = call.args.findIndex(({ type, constant }) => isStringLike(type) && constant !== undefined);
  if (textSide >= 0) return bindParsed(call, outcomes, textSide);
  if (call.types.some(({ kind }) => kind === 'BFloat16')) return inType(withoutBFloat16(left), withoutBFloat16(right));
  if (left.kind === 'Interval' && right.kind === 'Interval')
    return bindIntervals(call, outcomes, [left.unit, right.unit]);
  if (left.kind === 'Tuple' && right.kind === 'Tuple') return bindTupleComparison(call, outcomes, comparisonFor);
  if (isDateOrTime(left) && isDateOrTime(right)) {
    return isDay(left) ? inType(momentTypeFor(right), right) : inType(left, momentTypeFor(left));
  }
  if (call.types.some(isStringLike) && call.types.some(({ kind }) => kind === 'Enum'))
    return inType(types.String, types.String);
  if (left.name !== right.name) {
    const type =
      call.types.some(isStringLike) && call.types.every(({ kind }) => kind !== 'Decimal')
        ? commonType(call.types)
        : findComparedType(left, right);
    if (!type) throw call.illegalTypes();
    return inType(type, type);
  }
  if (left.kind === 'AggregateFunction') throw call.illegalTypes();
  if (containsType(left, isSemiStructured)) return bindByOrderKeys(call, outcomes);
  return rowByRow(call, types.UInt8, (first: Value, second: Value) =>
    Number((outcomeOf(compareValues(first, second), 0) & outcomes) !== 0),
  );
}

function comparison(name: string, symbol: string, outcomes: number): [number, ScalarFunction] {
  return [
    outcomes,
    defineFunction({ name, description: `a ${symbol} b.`, arity: 2, bind: (call) => bindComparison(call, outcomes) }),
  ];
}

const COMPARISONS = new Map([
  comparison('equals', '=', EQUAL),
  comparison('notEquals', '!=', NOT_EQUAL),
  comparison('less', '<', LESS),
  comparison('lessOrEquals', '<=', LESS | EQUAL),
  comparison('greater', '>', GREATER),
  comparison('greaterOrEquals', '>=', GREATER | EQUAL),
]);

function comparisonFor(outcomes: number): ScalarFunction {
  return COMPARISONS.get(outcomes) as ScalarFunction;
}

export const equals = comparisonFor(EQUAL);
export const comparisonFunctions: readonly ScalarFunction[] = [...COMPARISONS.values()];
