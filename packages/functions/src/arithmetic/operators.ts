// plus, minus, multiply and divide.

import {
  type DataType,
  type FixedType,
  isClockTime,
  isDateOrTime,
  isFixed,
  isInteger,
  types,
  withoutBFloat16,
} from '@mt/columns';
import { bindStateOperator } from '../aggregates/on-values.js';
import { bindClockOperator } from '../dates/clock-times.js';
import { bindDateOperator } from '../dates/operators.js';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { defineFunction } from '../define/define.js';
import type { Implementation } from '../define/definition.js';
import { type MonotonicityRule, unlessNaN, unlessWrapping } from '../define/monotonicity.js';
import type { ScalarFunction } from '../scalar-function.js';
import type { Numeric, Operation } from '../vectors/numbers.js';
import { bindDecimalOperator } from './decimals.js';
import { bindElementwise } from './elementwise.js';
import { EXACT_OPERATIONS } from './exact.js';
import { bindInType } from './in-type.js';
import { isFloat, numberTypes, sumType } from './number-types.js';

function operatorMonotonicity(call: Call, operation: Operation, type: DataType): MonotonicityRule | undefined {
  const variable = call.args.findIndex(({ constant }) => constant === undefined);
  const constant = call.args[1 - variable]?.constant as Numeric | undefined;
  if (constant === undefined || !Number.isFinite(Number(constant))) return undefined;
  const scales = operation === 'multiply' || operation === 'divide';
  if (scales && (Number(constant) === 0 || (operation === 'divide' && variable === 1))) return undefined;
  const increasing = scales ? constant > 0 : operation === 'add' || variable === 0;
  if (isFloat(type)) return unlessNaN(call.types[variable], { increasing, strict: false });
  if (call.types.some(isFloat)) return undefined;
  const apply = EXACT_OPERATIONS[operation];
  const exact = (value: bigint): bigint =>
    variable === 0 ? apply(value, BigInt(constant)) : apply(BigInt(constant), value);
  return unlessWrapping(call.types[variable], type, exact, { increasing, strict: true });
}

function bindNumbers(call: Call, operation: Operation, [left, right]: FixedType[]): Implementation {
  const hasFloat = isFloat(left) || isFloat(right);
  if (left.kind === 'Decimal' || right.kind === 'Decimal') {
    if (!hasFloat) return bindDecimalOperator(call, operation);
    return afterCasts(call, [types.Float64, types.Float64], (cast) => bindInType(cast, operation, types.Float64));
  }
  const type = operation === 'divide' ? types.Float64 : sumType(left, right, operation === 'subtract');
  return { ...bindInType(call, operation, type), monotonicity: operatorMonotonicity(call, operation, type) };
}

/** A result has twice the bits of its wider side. */
function bindBFloat16(call: Call, operation: Operation): Implementation {
  const isNarrow = call.types.every(
    (type) => (isInteger(type) || type.kind === 'BFloat16') && (type as FixedType).width <= 2,
  );
  return afterCasts(
    call,
    call.types.map((type) => withoutBFloat16(type)),
    (cast) =>
      isNarrow && operation !== 'divide'
        ? bindInType(cast, operation, types.Float32)
        : bindNumbers(cast, operation, numberTypes(cast)),
  );
}

function operator(name: string, operation: Operation, description: string): ScalarFunction {
  const entry: ScalarFunction = defineFunction({
    name,
    description,
    arity: 2,
    bind(call) {
      if (call.types.some(({ kind }) => kind === 'AggregateFunction')) return bindStateOperator(call, operation);
      const isSum = operation === 'add' || operation === 'subtract';
      if (isSum && call.types.some(isClockTime)) return bindClockOperator(call, operation);
      if (call.types.some(({ kind }) => kind === 'BFloat16') && call.types.every((type) => isFixed(type)))
        return bindBFloat16(call, operation);
      const hasTime = call.types.some((type) => isDateOrTime(type) || type.kind === 'Interval');
      if (hasTime && isSum) return bindDateOperator(call, operation, entry);
      if (call.types.some(({ kind }) => kind === 'Tuple' || kind === 'Array'))
        return bindElementwise(call, entry, operation);
      return bindNumbers(call, operation, numberTypes(call));
    },
  });
  return entry;
}

export const plus = operator('plus', 'add', 'a + b, for numbers, and for dates with numbers or intervals.');
export const minus = operator('minus', 'subtract', 'a - b, for numbers, dates and intervals.');
export const multiply = operator('multiply', 'multiply', 'a * b.');
export const divide = operator('divide', 'divide', 'a / b, as a Float64 or a Decimal.');
