// Rarer functions of numbers.

import { erf, erfc, gamma, logGamma } from '@mt/aggregates/internal';
import { asBytes } from '@mt/bytes/internal';
import type { DataType, DecimalType, FixedType } from '@mt/columns';
import {
  arrayType,
  commonType,
  compareValues,
  decimalType,
  integerType,
  isDateOrTime,
  isFixed,
  isInteger,
  isNumber,
  isSigned,
  isStringLike,
  types,
  unwrapType,
} from '@mt/columns';
import { allocateFixed, holdsBigInt, MAX_DECIMAL_PRECISION } from '@mt/columns/internal';
import { isIntegerOrFloat, widened } from '../arithmetic/number-types.js';
import { isArray, itemTypeOf } from '../arrays/shape.js';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { commonTypeOf } from '../define/common-type.js';
import { argumentTerms, asImplementation, callTerm, composed, constantTerm } from '../define/compose.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import {
  ANY,
  BadValue,
  BYTES,
  bindFormula,
  constant,
  formula,
  INTEGER,
  ITEMS,
  NUMBER,
  parameter,
} from '../define/formula.js';
import { storedRange } from '../define/monotonicity.js';
import { NULL_TYPE } from '../define/nulls.js';
import { rowByRow } from '../define/templates.js';
import type { Numeric } from '../vectors/numbers.js';
import { dataOf, powerOfTen, scaleOf } from '../vectors/numbers.js';

const { Float64, UInt8, UInt64 } = types;
const AGES = [
  [1, 0],
  [18, 17],
  [25, 18],
  [35, 25],
  [45, 35],
  [55, 45],
  [Infinity, 55],
];
const DURATIONS = [1, 10, 30, 60, 120, 180, 240, 300, 600, 1200, 1800, 3600, 7200, 18000, 36000];
const MOST_FACTORIAL = 20;
/** These decide primality for every number below 2 to the 64. */
const WITNESSES = [2n, 3n, 5n, 7n, 11n, 13n, 17n, 19n, 23n, 29n, 31n, 37n];

const DECIMAL = parameter<bigint>('a Decimal', ({ kind }) => kind === 'Decimal');
const WHOLE_OR_DECIMAL = parameter(
  'an integer or a Decimal',
  (type) => isInteger(type) || type.kind === 'Decimal',
  (value) => BigInt(value as Numeric),
);
const PLAIN_NUMBER = parameter<Numeric>('a number', isIntegerOrFloat);

function ownType({ types: [type] }: Call): DataType {
  return type;
}

function factorial(count: number): bigint {
  if (count > MOST_FACTORIAL) throw new BadValue(`the argument may be ${MOST_FACTORIAL} at most`);
  return count < 2 ? 1n : BigInt(count) * factorial(count - 1);
}

function isPrime(number: bigint): boolean {
  if (number < 2n || WITNESSES.some((prime) => number % prime === 0n)) return WITNESSES.includes(number);
  // Miller and Rabin's test: a power that squares to 1 must be 1 or -1, and the last must be 1.
  return WITNESSES.every((witness) => {
    let power = 1n;
    for (const bit of (number - 1n).toString(2)) {
      const squared = (power * power) % number;
      if (squared === 1n && power !== 1n && power !== number - 1n) return false;
      power = bit === '1' ? (squared * witness) % number : squared;
    }
    return power === 1n;
  });
}

function widthBucket(value: number, low: number, high: number, count: number): number {
  if (count < 1) throw new BadValue('there must be a bucket');
  if ([value, low, high].some(Number.isNaN) || !Number.isFinite(low - high))
    throw new BadValue('the bounds must be finite, and the value a number');
  if (value < low || low >= high) return 0;
  return value >= high ? count + 1 : Math.floor(count * ((value - low) / (high - low)) + 1);
}

function bindWidthBucket(call: Call): Implementation {
  const { width } = call.expect(
    3,
    (type) => isInteger(type) && !isSigned(type) && type.width <= 8,
    'an unsigned integer',
  ) as FixedType;
  return bindFormula(call, [NUMBER, NUMBER, NUMBER, INTEGER], integerType(false, widened(width)), widthBucket);
}

function lowerPowerOfTwo(value: Numeric): Numeric {
  if (!(value > 0)) return typeof value === 'number' && value < 0 ? 0 : value < 0 ? 0n : value;
  return typeof value === 'bigint' ? 1n << BigInt(value.toString(2).length - 1) : 2 ** Math.floor(Math.log2(value));
}

function bindRoundDown(call: Call): Implementation {
  call.expect(0, isNumber, 'a number');
  call.expect(1, (given) => isArray(given) && isNumber(given.item), 'an array of numbers');
  const type = commonType([call.types[0], itemTypeOf(call, 1)]);
  return afterCasts(call, [type, arrayType(type)], (cast) =>
    bindFormula(cast, [ANY, ITEMS], type, (value, given) => {
      if (given.length === 0) throw new BadValue('the array is empty', 'ILLEGAL_COLUMN');
      const bounds = given.toSorted(compareValues);
      return bounds.findLast((bound) => compareValues(bound, value) <= 0) ?? bounds[0];
    }),
  );
}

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

function bindByteSwap(call: Call): Implementation {
  const type = call.expect(0, isInteger, 'an integer');
  return {
    type,
    run([column], rowCount, arena) {
      const swapped = allocateFixed(type, rowCount, arena);
      const [source, target] = [asBytes(dataOf(column)), asBytes(swapped.data)];
      for (let at = 0; at < source.length; at++) target[at] = source[at ^ (type.width - 1)];
      return swapped;
    },
  };
}

function bindMidpoint(call: Call): Implementation {
  const type = commonTypeOf(call.args);
  const plain = unwrapType(type);
  if (!isNumber(plain) && !isDateOrTime(plain) && plain.kind !== 'Nothing') throw call.illegalTypes();
  return afterCasts(
    call,
    call.types.map(() => type),
    (cast) =>
      rowByRow(cast, type, (...values: (Numeric | null)[]) => {
        const numbers = values.filter((value) => value !== null);
        if (numbers.length === 0) return null;
        if (plain.kind === 'Float')
          return numbers.reduce<number>((total, number) => total + Number(number), 0) / numbers.length;
        return numbers.reduce<bigint>((total, number) => total + BigInt(number), 0n) / BigInt(numbers.length);
      }),
  );
}

const ZERO = constantTerm(UInt8, 0);

function orNull(operator: string): FunctionDefinition {
  return composed(
    `${operator}OrNull`,
    `${operator}, but NULL where the divisor is zero.`,
    2,
    (apply, [left, right]) => {
      const { type } = left;
      if (operator === 'divide' || !isInteger(type) || !isSigned(type) || !isInteger(right.type))
        return apply(operator, left, apply('nullIf', right, ZERO));
      // The least signed integer divided by -1 has no result either.
      const [least] = storedRange(type);
      const overflows = apply(
        'and',
        apply('equals', left, constantTerm(type, holdsBigInt(type) ? least : Number(least))),
        apply('equals', right, constantTerm(types.Int8, -1)),
      );
      return apply(operator, left, apply('if', overflows, constantTerm(NULL_TYPE, null), apply('nullIf', right, ZERO)));
    },
  );
}

function bitTests(quantifier: 'All' | 'Any'): FunctionDefinition {
  return composed(
    `bitTest${quantifier}`,
    `Whether ${quantifier.toLowerCase()} of the bits at some positions are set.`,
    [2, MANY],
    (apply, [value, ...positions]) =>
      positions
        .map((position) => apply('bitTest', value, position))
        .reduce((left, right) => apply(quantifier === 'All' ? 'and' : 'or', left, right)),
  );
}

function bindHamming(call: Call): Implementation {
  if (!call.types.every(isStringLike))
    return asImplementation(callTerm(call, 'bitCount', callTerm(call, 'bitXor', ...argumentTerms(call))));
  return bindFormula(call, [BYTES, BYTES], call.types.every(isFixed) ? types.UInt16 : UInt64, (left, right) =>
    left
      .subarray(0, right.length)
      .reduce((total, byte, index) => total + (byte ^ right[index]).toString(2).replaceAll('0', '').length, 0),
  );
}

export const specialFunctions: readonly FunctionDefinition[] = [
  formula('erf', 'The error function.', [NUMBER], Float64, erf),
  formula('erfc', '1 less the error function, exact for large arguments too.', [NUMBER], Float64, erfc),
  formula('tgamma', 'The gamma function.', [NUMBER], Float64, gamma),
  formula('lgamma', 'The logarithm of the size of the gamma function.', [NUMBER], Float64, logGamma),
  formula('sigmoid', '1 / (1 + exp(-a)).', [NUMBER], Float64, (value) => 1 / (1 + Math.exp(-value))),
  {
    ...formula('factorial', 'The product of the integers up to one that is at most 20.', [INTEGER], UInt64, factorial),
    anyCase: true,
  },
  formula(
    'isPrime',
    'Whether an unsigned integer is prime.',
    [
      parameter(
        'an unsigned integer',
        (type) => INTEGER.test(type) && !isSigned(type as FixedType),
        (value) => BigInt(value as Numeric),
      ),
    ],
    UInt8,
    isPrime,
  ),
  {
    name: 'widthBucket',
    sqlAliases: ['width_bucket'],
    description: 'In which of some equal buckets between two bounds a number lies.',
    arity: 4,
    bind: bindWidthBucket,
  },
  formula(
    'roundAge',
    'Rounds down to 0, 17, 18, 25, 35, 45 or 55.',
    [PLAIN_NUMBER],
    UInt8,
    (age) => AGES.find(([limit]) => age < limit)?.[1] ?? 55,
  ),
  formula(
    'roundDuration',
    'Rounds seconds down to one of some common durations.',
    [PLAIN_NUMBER],
    types.UInt16,
    (seconds) => DURATIONS.findLast((step) => !(seconds < step)) ?? 0,
  ),
  formula('roundToExp2', 'Rounds down to a power of two, or 0.', [PLAIN_NUMBER], ownType, lowerPowerOfTwo),
  { name: 'roundDown', description: 'Rounds down to an item of an array.', arity: 2, bind: bindRoundDown },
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
  {
    name: 'byteSwap',
    anyCase: true,
    description: 'An integer with its bytes in reverse order.',
    arity: 1,
    bind: bindByteSwap,
  },
  {
    name: 'midpoint',
    anyCase: true,
    description: 'The mean of the arguments that are not NULL, in their common type.',
    arity: [1, MANY],
    seesNulls: true,
    bind: bindMidpoint,
  },
  {
    name: 'avg2',
    anyCase: true,
    description: 'The mean of two values, in their common type.',
    arity: 2,
    bind: bindMidpoint,
  },
  ...['divide', 'intDiv'].map(orNull),
  { ...orNull('modulo'), sqlAliases: ['modOrNull'] },
  { ...orNull('positiveModulo'), sqlAliases: ['positive_modulo_or_null', 'pmodOrNull'] },
  composed('sqr', 'a * a.', 1, (apply, [value]) => apply('multiply', value, value)),
  {
    ...composed(
      'ifNotFinite',
      'The first argument if it is finite, or else the second.',
      2,
      (apply, [value, fallback]) => apply('if', apply('isFinite', value), value, fallback),
    ),
    seesNulls: true,
  },
  {
    ...composed('isZeroOrNull', 'Whether a number is zero or NULL.', 1, (apply, [value]) =>
      apply('ifNull', apply('equals', value, ZERO), constantTerm(UInt8, 1)),
    ),
    seesNulls: true,
  },
  bitTests('All'),
  bitTests('Any'),
  {
    name: 'bitHammingDistance',
    description: 'The number of bits in which two integers or strings differ.',
    arity: 2,
    bind: bindHamming,
  },
];
