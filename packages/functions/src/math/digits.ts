import type { DecimalType } from '@mt/columns';
import { decimalType, isInteger, isSigned, types } from '@mt/columns';
import { MAX_DECIMAL_PRECISION } from '@mt/columns/internal';
import { scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { composed, constantTerm } from '../define/compose.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { BadValue, bindFormula, INTEGER, parameter } from '../define/formula.js';
import { bindScalar } from '../define/scalar.js';
import type { Numeric } from '../vectors/numbers.js';
import { isNative, powerOfTen, scaleOf } from '../vectors/numbers.js';

const { UInt8 } = types;

const DECIMAL = parameter<bigint>('a Decimal', ({ kind }) => kind === 'Decimal');
const WHOLE_OR_DECIMAL = parameter(
  'an integer or a Decimal',
  (type) => isInteger(type) || type.kind === 'Decimal',
  (value) => BigInt(value as Numeric),
);

function decimalOperator(
  name: string,
  description: string,
  compute: (left: bigint, right: bigint, shift: number, rightScale: number) => bigint,
): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    const [leftScale, rightScale] = call.types.map(scaleOf);
    const scale = call.constantInteger(2, Math.max(leftScale, rightScale));
    if (scale > MAX_DECIMAL_PRECISION) throw call.error('ILLEGAL_TYPE_OF_ARGUMENT', `the scale ${scale} is too great`);
    return bindFormula(call, [DECIMAL, DECIMAL, INTEGER], decimalType(MAX_DECIMAL_PRECISION, scale), (left, right) => {
      const result = compute(left, right, scale - leftScale, rightScale);
      if (digitCount(result) > MAX_DECIMAL_PRECISION)
        throw new BadValue('the result has too many digits', 'DECIMAL_OVERFLOW');
      return result;
    });
  };
  return { name, description, arity: [2, 3], bind };
}

function timesPowerOfTen(value: bigint, power: number): bigint {
  return power < 0 ? value / powerOfTen(-power) : value * powerOfTen(power);
}

function digitCount(value: bigint): number {
  return String(value < 0n ? -value : value).length;
}

function bindDigitCount(call: Call): Implementation {
  const [type] = call.types;
  if (!isNative(type)) return bindFormula(call, [WHOLE_OR_DECIMAL], UInt8, digitCount);
  return bindScalar(call, [WHOLE_OR_DECIMAL], UInt8, (value) => scalars.countDigits(value, isSigned(type)));
}

export const digitFunctions = (): FunctionDefinition[] => [
  decimalOperator(
    'multiplyDecimal',
    'The product of two Decimals, with a chosen scale.',
    (left, right, shift, rightScale) => timesPowerOfTen(left * right, shift - rightScale),
  ),
  decimalOperator(
    'divideDecimal',
    'The quotient of two Decimals, with a chosen scale.',
    (left, right, shift, rightScale) => {
      if (right === 0n) throw new BadValue('division by zero', 'ILLEGAL_DIVISION');
      return timesPowerOfTen(left, shift + rightScale) / right;
    },
  ),
  {
    name: 'countDigits',
    description: 'The decimal digits of an integer, or of a Decimal without its point.',
    arity: 1,
    bind: bindDigitCount,
  },
  composed(
    'isDecimalOverflow',
    'Whether a Decimal has more digits than its precision, or another.',
    [1, 2],
    (apply, [value], call) => {
      const { precision } = call.expect(0, DECIMAL.test, 'a Decimal') as DecimalType;
      return apply(
        'greater',
        apply('countDigits', value),
        constantTerm(types.Int64, BigInt(call.constantInteger(1, precision))),
      );
    },
  ),
];
