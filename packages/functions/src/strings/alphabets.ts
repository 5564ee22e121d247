// Bytes and numbers in other alphabets.

import { encodeLatin1, replaceMatches } from '@mt/bytes';
import { types } from '@mt/columns';
import { MAX_BASE58_BYTES, type ScalarCall, scalars, TOO_LONG } from '@mt/kernels/internal';
import { afterCasts } from '../define/casts.js';
import type { FunctionDefinition, Input } from '../define/definition.js';
import { BadValue, bindFormula, formula, INTEGER, optional, TEXT } from '../define/formula.js';
import { once } from '../define/once.js';
import { scalar } from '../define/scalar.js';
import { sliceBounds } from '../vectors/slice-bounds.js';
import { fromByteText } from './text.js';

const BASE32 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';
const BASE58 = '123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz';
const LETTERS_AND_DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789';
const NO_DIGIT = 255;
const BASE58_SCRATCH = { scratchBytes: MAX_BASE58_BYTES * 2 };

interface Alphabet {
  readonly base: string;
  /** The digits in order. Decoding takes every spelling, and encoding gives the first. */
  readonly spellings: readonly string[];
  encode(text: Input, letters: Uint8Array): ScalarCall;
  decode(text: Input, values: Uint8Array): ScalarCall;
}

const ALPHABETS: readonly Alphabet[] = [
  {
    base: '32',
    spellings: [BASE32, BASE32.toLowerCase()],
    encode: (text, letters) => scalars.encodeBits(text, letters, 5, 8),
    decode: (text, values) => scalars.decodeBits(text, values, 5, 8, true),
  },
  {
    base: '58',
    spellings: [BASE58],
    encode: (text, letters) => scalars.encodeBase58(text, letters, BASE58_SCRATCH),
    decode: (text, values) => scalars.decodeBase58(text, values, BASE58_SCRATCH),
  },
  {
    base: '64',
    spellings: [`${LETTERS_AND_DIGITS}+/`],
    encode: (text, letters) => scalars.encodeBits(text, letters, 6, 4),
    decode: (text, values) => scalars.decodeBits(text, values, 6, 4, true),
  },
  {
    base: '64URL',
    spellings: [`${LETTERS_AND_DIGITS}-_`, `${LETTERS_AND_DIGITS}+/`],
    encode: (text, letters) => scalars.encodeBits(text, letters, 6, 1),
    decode: (text, values) => scalars.decodeBits(text, values, 6, 4, false),
  },
];

function failure(reason: number, text: string): BadValue {
  if (reason === TOO_LONG) return new BadValue(`the text is over ${MAX_BASE58_BYTES} bytes`, 'TOO_LARGE_STRING_SIZE');
  return new BadValue(`'${fromByteText(text.slice(0, 100))}' cannot be decoded`, 'INCORRECT_DATA');
}

function valuesOf(spellings: readonly string[]): Uint8Array {
  const values = new Uint8Array(256).fill(NO_DIGIT);
  for (const spelling of spellings)
    for (const [value, letter] of encodeLatin1(spelling).entries()) values[letter] = value;
  return values;
}

function alphabet({ base, spellings, encode, decode }: Alphabet): FunctionDefinition[] {
  const sqlName = (prefix: string): string[] => (base === '64' ? [`${prefix}_BASE64`] : []);
  const values = once(() => valuesOf(spellings));
  const encoded = (text: Input): ScalarCall => encode(text, encodeLatin1(spellings[0]));
  const decoded = (text: Input): ScalarCall => decode(text, values());
  return [
    {
      ...scalar(`base${base}Encode`, `The bytes in Base${base}.`, [TEXT], types.String, encoded, { failure }),
      sqlAliases: sqlName('TO'),
    },
    {
      ...scalar(`base${base}Decode`, `The bytes that Base${base} stands for.`, [TEXT], types.String, decoded, {
        failure,
      }),
      sqlAliases: sqlName('FROM'),
    },
    scalar(
      `tryBase${base}Decode`,
      `base${base}Decode, but an empty string where that fails.`,
      [TEXT],
      types.String,
      decoded,
    ),
  ];
}

function bitsOf(text: string): string {
  return replaceMatches(text, /./gs, (byte) => byte.charCodeAt(0).toString(2).padStart(8, '0'));
}

function bytesOfBits(bits: string): string {
  return replaceMatches(bits, /.{1,8}/g, (byte) => String.fromCharCode(Number.parseInt(byte.padEnd(8, '0'), 2)));
}

function convertBase(text: string, from: number, to: number): string {
  if ([from, to].some((base) => base < 2 || base > 36)) throw new BadValue('a base must be from 2 to 36');
  const [, sign, letters] = /^\s*([-+]?)([\da-z]*)/i.exec(text) as string[];
  let value = 0n;
  for (const letter of letters) {
    const digit = Number.parseInt(letter, from);
    if (Number.isNaN(digit) || value >= 2n ** 64n) break;
    value = value * BigInt(from) + BigInt(digit);
  }
  return (value >= 2n ** 64n ? 2n ** 64n - 1n : BigInt.asUintN(64, sign === '-' ? -value : value))
    .toString(to)
    .toUpperCase();
}

function sliceBits(text: string, position: number, length?: number): string {
  if (position === 0) throw new BadValue('positions count from 1', 'ZERO_ARRAY_OR_TUPLE_INDEX');
  return bytesOfBits(bitsOf(text).slice(...sliceBounds(text.length * 8, position, length)));
}

export const alphabets = (): FunctionDefinition[] => [
  ...ALPHABETS.flatMap(alphabet),
  {
    name: 'conv',
    anyCase: true,
    description: 'A number written in one base, in another.',
    arity: 3,
    bind: (call) =>
      afterCasts(call, [types.String], (cast) =>
        bindFormula(cast, [TEXT, INTEGER, INTEGER], types.String, convertBase),
      ),
  },
  formula(
    'bitSlice',
    'Some bits of a string from a position, which counts from 1.',
    [TEXT, INTEGER, optional(INTEGER)],
    types.String,
    sliceBits,
  ),
];
