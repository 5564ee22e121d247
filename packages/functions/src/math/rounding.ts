import { type FixedType, isNumber, types, wrapInteger } from '@mt/columns';
import { kernels, Rounding as RoundingCode } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { RISING, unlessWrapping } from '../define/monotonicity.js';
import { rowByRow } from '../define/templates.js';
import { withNarrowDecimals } from '../define/wide-decimals.js';
import type { ScalarFunction } from '../scalar-function.js';
import { dataOf, fill, isNative, type Numeric, numbersAs, powerOfTen, scaleOf } from '../vectors/numbers.js';

type Rounding = keyof typeof RoundingCode;

const MAX_KERNEL_DIGITS = 18;
/** Past this, no integer has digits left to keep. */
const MAX_DIGITS = 80;

function roundInteger(value: bigint, unit: bigint, rounding: Rounding): bigint {
  const quotient = value / unit;
  const sign = value < 0n ? -1n : 1n;
  const twiceRest = (value % unit) * sign * 2n;
  let goesAway = twiceRest !== 0n && rounding === (value < 0n ? 'down' : 'up');
  if (rounding === 'nearest') goesAway = twiceRest >= unit;
  if (rounding === 'nearestEven') goesAway = twiceRest > unit || (twiceRest === unit && quotient % 2n !== 0n);
  return (goesAway ? quotient + sign : quotient) * unit;
}

function bindFloat(type: FixedType, digits: number, rounding: Rounding): Implementation {
  const kernel = kernels.roundFloats[type.element as 'f32' | 'f64'];
  const power = 10 ** Math.min(Math.abs(digits), MAX_KERNEL_DIGITS + 1);
  return {
    type,
    monotonicity: () => RISING,
    run: ([column], rowCount, arena) =>
      fill(type, rowCount, arena, (target) =>
        kernel(RoundingCode[rounding], arena.address(dataOf(column)), power, Number(digits > 0), rowCount, target),
      ),
  };
}

function bindRounding(call: Call, rounding: Rounding): Implementation {
  const type = call.expect(0, isNumber, 'a number');
  const digits = call.constantInteger(1, 0);
  if (type.kind === 'Float') return bindFloat(type, digits, rounding);
  const dropped = Math.min(scaleOf(type) - digits, MAX_DIGITS);
  if (dropped <= 0) return { type, monotonicity: () => RISING, run: ([column]) => column };
  const unit = powerOfTen(dropped);
  const round = (value: bigint): bigint => roundInteger(value, unit, rounding);
  const monotonicity = unlessWrapping(type, type, round, RISING);
  if (!isNative(type) || type.element === 'u64' || dropped > MAX_KERNEL_DIGITS) {
    return { ...rowByRow(call, type, (value: Numeric) => wrapInteger(round(BigInt(value)), type)), monotonicity };
  }
  return {
    type,
    monotonicity,
    run([column], rowCount, arena) {
      const source = arena.address(numbersAs(column, type, types.Int64, arena).data);
      const rounded = fill(types.Int64, rowCount, arena, (target) =>
        kernels.roundIntegers(RoundingCode[rounding], source, unit, rowCount, target),
      );
      return numbersAs(rounded, types.Int64, type, arena);
    },
  };
}

function rounder(rounding: Rounding, names: Omit<FunctionDefinition, 'arity' | 'bind'>): ScalarFunction {
  return defineFunction({
    anyCase: true,
    ...names,
    arity: [1, 2],
    bind: (call) => withNarrowDecimals(call, (each) => bindRounding(each, rounding)),
  });
}

export const roundingFunctions: readonly ScalarFunction[] = [
  rounder('nearest', {
    name: 'round',
    description: 'Rounds to some digits. Ties go to even for floats, and away from zero otherwise.',
  }),
  rounder('nearestEven', {
    name: 'roundBankers',
    anyCase: false,
    description: 'Rounds to some digits. Ties go to even.',
  }),
  rounder('down', { name: 'floor', description: 'Rounds down to some digits.' }),
  rounder('up', { name: 'ceil', sqlAliases: ['ceiling'], description: 'Rounds up to some digits.' }),
  rounder('towardZero', { name: 'trunc', sqlAliases: ['truncate'], description: 'Rounds toward zero to some digits.' }),
];
