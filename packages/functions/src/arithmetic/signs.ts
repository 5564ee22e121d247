import { type DataType, type FixedType, integerType, isInteger, isNumber, isSigned, types } from '@mt/columns';
import { kernels, scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { argumentTerm, asImplementation, callTerm, castTerm, constantTerm } from '../define/compose.js';
import { defineFunction } from '../define/define.js';
import type { Implementation } from '../define/definition.js';
import { ANY } from '../define/formula.js';
import { RISING, STRICTLY_RISING, unlessNaN, unlessWrapping } from '../define/monotonicity.js';
import { bindScalar } from '../define/scalar.js';
import { withNarrowDecimals } from '../define/wide-decimals.js';
import type { ScalarFunction } from '../scalar-function.js';
import { combine, constantOperand, dataOf, fill, isNative, type Numeric, numberOperand } from '../vectors/numbers.js';
import { bindOnElements } from './elementwise.js';
import { isFloat, widened } from './number-types.js';

function bindNegation(call: Call, from: FixedType): Implementation {
  const type = isSigned(from) ? from : integerType(true, widened(from.width));
  const falling = { increasing: false, strict: true };
  const monotonicity = isFloat(from)
    ? unlessNaN(from, falling)
    : unlessWrapping(from, type, (value) => -value, falling);
  if (!isNative(type))
    return { ...bindScalar(call, [ANY], type, (value) => scalars.negateWide(value, type.width, false)), monotonicity };
  // For floats, only -0 minus a number turns 0 into -0.
  return {
    type,
    monotonicity,
    run: ([column], rowCount, arena) =>
      combine(
        'subtract',
        constantOperand(-0, type.element, arena),
        numberOperand(column, from, type, arena),
        type,
        rowCount,
        arena,
      ),
  };
}

function bindAbsolute(call: Call, from: FixedType): Implementation {
  const type = isInteger(from) ? integerType(false, from.width) : from;
  if (!isSigned(from)) return { type, monotonicity: () => STRICTLY_RISING, run: ([column]) => column };
  const monotonicity: Implementation['monotonicity'] = (min, max) => {
    if (min !== undefined && (min as Numeric) >= 0) return STRICTLY_RISING;
    return isInteger(from) && max !== undefined && (max as Numeric) <= 0
      ? { increasing: false, strict: true }
      : undefined;
  };
  if (!isNative(from))
    return { ...bindScalar(call, [ANY], type, (value) => scalars.negateWide(value, type.width, true)), monotonicity };
  const kernel = kernels.absoluteNumbers[from.element as keyof typeof kernels.absoluteNumbers];
  return {
    type,
    monotonicity,
    run: ([column], rowCount, arena) =>
      fill(type, rowCount, arena, (target) => kernel(arena.address(dataOf(column)), rowCount, target)),
  };
}

const isNegatable = (type: DataType): type is FixedType => isNumber(type) || type.kind === 'Interval';

const negate: ScalarFunction = defineFunction({
  name: 'negate',
  description: '-a.',
  arity: 1,
  bind: (call) =>
    call.types[0].kind === 'Tuple'
      ? bindOnElements(call, negate)
      : withNarrowDecimals(call, (each) => bindNegation(each, each.expect(0, isNegatable, 'a number'))),
});

export const signFunctions: readonly ScalarFunction[] = [
  negate,
  defineFunction({
    name: 'abs',
    anyCase: true,
    description: 'The number without its sign.',
    arity: 1,
    bind: (call) => withNarrowDecimals(call, (each) => bindAbsolute(each, each.expect(0, isNumber, 'a number'))),
  }),
  defineFunction({
    name: 'sign',
    anyCase: true,
    description: '-1, 0 or 1.',
    arity: 1,
    bind(call) {
      call.expect(0, isNumber, 'a number');
      const value = argumentTerm(call, 0);
      const zero = constantTerm(types.UInt8, 0);
      // NaN is not zero, and not negative.
      const [isNonZero, isNegative] = ['notEquals', 'less'].map((name) => callTerm(call, name, value, zero));
      const sign = callTerm(
        call,
        'if',
        isNegative,
        constantTerm(types.Int8, -1),
        castTerm(call, isNonZero, types.Int8),
      );
      const signs = asImplementation(sign);
      return { ...signs, monotonicity: () => RISING };
    },
  }),
];
