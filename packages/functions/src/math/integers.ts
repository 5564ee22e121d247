// The decimal digits of an integer, and whether a wide one is prime.
import { spend } from '@mt/bytes';
import { isUnsignedInteger, types } from '@mt/columns';
import type { Call } from '../define/call.js';
import { argumentTerm, asImplementation, callTerm } from '../define/compose.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { BadValue, BIG_INTEGER, bindFormula, formula, INTEGER, optional } from '../define/formula.js';

const DEFAULT_ROUNDS = 25;
const MAX_ROUNDS = 256;
const ROUND_STEPS = 2 ** 15;
const WORD = { ...BIG_INTEGER, test: INTEGER.test };

/** They are counted as `substring` counts bytes. */
function digits(number: bigint, offset: number, length = Infinity): bigint {
  if (offset === 0) throw new BadValue('digits are counted from 1', 'ZERO_ARRAY_OR_TUPLE_INDEX');
  const text = String(number < 0n ? -number : number);
  const start = offset > 0 ? offset - 1 : text.length + offset;
  return BigInt(text.slice(Math.max(start, 0), Math.max(length < 0 ? text.length + length : start + length, 0)));
}

function power(base: bigint, exponent: bigint, modulus: bigint): bigint {
  let result = 1n;
  for (const bit of exponent.toString(2)) result = (result * result * (bit === '1' ? base : 1n)) % modulus;
  return result;
}

function passesMillerRabin(number: bigint, witness: bigint): boolean {
  spend(ROUND_STEPS);
  let exponent = number - 1n;
  while (exponent % 2n === 0n) exponent /= 2n;
  let value = power(witness, exponent, number);
  if (value === 1n) return true;
  for (; exponent < number - 1n; exponent *= 2n, value = (value * value) % number)
    if (value === number - 1n) return true;
  return false;
}

/** The witnesses depend on the number, so that the answer is repeatable and yet no fixed list can be aimed at. */
function isProbablePrime(number: bigint, rounds = DEFAULT_ROUNDS): number {
  if (number < 5n || number % 2n === 0n) return Number(number === 2n || number === 3n);
  let state = number;
  for (let round = 0; round < rounds; round++) {
    state = BigInt.asUintN(320, state * state * 0x9e3779b97f4a7c15n + BigInt(round + 1)) >> 32n;
    if (!passesMillerRabin(number, 2n + (state % (number - 3n)))) return 0;
  }
  return 1;
}

function bindPrimeTest(call: Call): Implementation {
  const { width } = call.expect(0, isUnsignedInteger, 'an unsigned integer');
  const rounds = call.constantInteger(1, DEFAULT_ROUNDS);
  if (rounds < 1 || rounds > MAX_ROUNDS)
    throw call.error('BAD_ARGUMENTS', `the rounds must be from 1 to ${MAX_ROUNDS}`);
  if (width <= 8) return asImplementation(callTerm(call, 'isPrime', argumentTerm(call, 0)));
  return bindFormula(call, [BIG_INTEGER, optional(INTEGER)], types.UInt8, isProbablePrime);
}

export const integerFunctions = (): FunctionDefinition[] => [
  formula(
    'digits',
    'Some decimal digits of an integer, as a number.',
    [WORD, INTEGER, optional(INTEGER)],
    types.UInt64,
    digits,
  ),
  {
    name: 'isProbablePrime',
    description: 'isPrime, by the Miller-Rabin test for integers wider than 64 bits.',
    arity: [1, 2],
    bind: bindPrimeTest,
  },
];
