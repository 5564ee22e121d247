import type { DecimalType } from '@mt/columns';
import { decimalType, isInteger, types } from '@mt/columns';
import { MAX_DECIMAL_PRECISION } from '@mt/columns/internal';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { BadValue, bindFormula, constant, formula, INTEGER, parameter } from '../define/formula.js';
import type { Numeric } from '../vectors/numbers.js';
import { powerOfTen, scaleOf } from '../vectors/numbers.js';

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
  formula(
    'countDigits',
    'The decimal digits of an integer, or of a Decimal without its point.',
    [WHOLE_OR_DECIMAL],
    UInt8,
    digitCount,
  ),
  {
    name: 'isDecimalOverflow',
    description: 'Whether a Decimal has more digits than its precision, or another.',
    arity: [1, 2],
    bind: (call) =>
      bindFormula(
        call,
        [DECIMAL, constant(INTEGER)],
        UInt8,
        (value, precision = (call.types[0] as DecimalType).precision) => digitCount(value) > precision,
      ),
  },
];
