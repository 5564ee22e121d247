// + and - where a side is a date, a time or an interval.
import {
  type Column,
  type DataType,
  decimalType,
  flatten,
  isDateOrTime,
  isStringLike,
  type TupleColumn,
  type TupleType,
  tupleColumn,
  tupleType,
  types,
} from '@mt/columns';
import { bindDecimalOperator } from '../arithmetic/decimals.js';
import { bindInType } from '../arithmetic/in-type.js';
import { isIntegerOrFloat } from '../arithmetic/number-types.js';
import type { Call } from '../define/call.js';
import type { Implementation } from '../define/definition.js';
import type { ScalarFunction } from '../scalar-function.js';
import { scaleOf } from '../vectors/numbers.js';
import { isDay, isTime } from './clock.js';
import { bindShift } from './shifting.js';

const INT64_DIGITS = 18;

function bindDifference(call: Call): Implementation {
  const [left, right] = call.types;
  if (left.kind === right.kind && (left.kind === 'Date' || left.kind === 'DateTime'))
    return bindInType(call, 'subtract', types.Int32);
  if (!isTime(left) || !isTime(right)) throw call.illegalTypes();
  const asNumber = (type: DataType): DataType =>
    type.kind === 'DateTime' ? types.UInt32 : decimalType(INT64_DIGITS, scaleOf(type));
  return bindDecimalOperator(call.with(call.types.map((type) => ({ type: asNumber(type) }))), 'subtract');
}

/** Applies a tuple of intervals one after another. */
function bindEachInterval(call: Call, operator: ScalarFunction): Implementation {
  let [type] = call.types;
  const steps = (call.types[1] as TupleType).elements.map((interval) => {
    const step = operator.bind([{ type }, { type: interval }], call.context);
    type = step.type;
    return step;
  });
  return {
    type,
    run([times, intervals], rowCount, arena) {
      const { elements } = flatten(intervals, arena) as TupleColumn;
      return steps.reduce(
        (moved: Column, step, index) => step.execute([moved, elements[index]], rowCount, arena),
        times,
      );
    },
  };
}

export function bindDateOperator(call: Call, operation: 'add' | 'subtract', operator: ScalarFunction): Implementation {
  const [left, right] = call.types;
  if (left.kind === 'Interval' && right.kind === 'Interval') {
    if (left.unit === right.unit) return bindInType(call, operation, left);
    if (operation === 'subtract') throw call.illegalTypes();
    return {
      type: tupleType(call.types),
      run: (columns, _, arena) => tupleColumn(columns.map((column) => flatten(column, arena))),
    };
  }
  if (isDateOrTime(right)) {
    if (isDateOrTime(left) !== (operation === 'subtract')) throw call.illegalTypes();
    if (operation === 'subtract') return bindDifference(call);
    const swapped = bindDateOperator(call.with(call.args.toReversed()), operation, operator);
    return { ...swapped, run: (columns, rowCount, arena) => swapped.run(columns.toReversed(), rowCount, arena) };
  }
  if (!isDateOrTime(left) && !isStringLike(left)) throw call.illegalTypes();
  if (right.kind === 'Tuple') return bindEachInterval(call, operator);
  if (right.kind !== 'Interval' && !isIntegerOrFloat(right)) throw call.illegalTypes();
  const unit = right.kind === 'Interval' ? right.unit : isDay(left) ? 'Day' : 'Second';
  return bindShift(call, unit, operation === 'add' ? 1 : -1);
}
