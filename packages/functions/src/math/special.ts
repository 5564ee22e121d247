// Special functions, such as erf and gamma, and others that go number by number.

import { erf, erfc, gamma, logGamma } from '@mt/aggregates/internal';
import {
  type FixedType,
  holdsBigInt,
  isClockTime,
  isDateOrTime,
  isInteger,
  isNumber,
  isSigned,
  types,
  unwrapType,
} from '@mt/columns';
import { scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { commonTypeOf } from '../define/common-type.js';
import { composed, constantTerm } from '../define/compose.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import { ANY, BadValue, formula, INTEGER, parameter } from '../define/formula.js';
import { storedRange } from '../define/monotonicity.js';
import { NULL_TYPE } from '../define/nulls.js';
import { bindScalar } from '../define/scalar.js';
import { rowByRow } from '../define/templates.js';
import type { Numeric } from '../vectors/numbers.js';
import { isNative } from '../vectors/numbers.js';
import { floatFunction, unary } from './math.js';

const { UInt8, UInt64 } = types;
const MAX_FACTORIAL = 20;
/** These decide primality for every number below 2 to the 64. */
const WITNESSES = [2n, 3n, 5n, 7n, 11n, 13n, 17n, 19n, 23n, 29n, 31n, 37n];

function factorial(count: number): bigint {
  if (count > MAX_FACTORIAL) throw new BadValue(`the argument may be ${MAX_FACTORIAL} at most`);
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

function bindMidpoint(call: Call): Implementation {
  const type = commonTypeOf(call.args);
  const plain = unwrapType(type);
  if (!isNumber(plain) && !isDateOrTime(plain) && !isClockTime(plain) && plain.kind !== 'Nothing')
    throw call.illegalTypes();
  if (call.args.length === 2 && isNative(type) && type.kind !== 'Float' && type.element !== 'u64')
    return afterCasts(call, [type, type], (cast) => bindScalar(cast, [ANY, ANY], type, scalars.meanOfIntegers));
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

export const specialFunctions = (): FunctionDefinition[] => [
  unary('erf', 'The error function.', erf),
  unary('erfc', '1 less the error function, exact for large arguments too.', erfc),
  unary('tgamma', 'The gamma function.', gamma),
  unary('lgamma', 'The logarithm of the size of the gamma function.', logGamma),
  floatFunction('sigmoid', '1 / (1 + exp(-a)).'),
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
    description: 'midpoint of two arguments.',
    arity: 2,
    seesNulls: true,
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
];
