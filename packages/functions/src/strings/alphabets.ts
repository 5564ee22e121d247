// Bytes and numbers in other alphabets.

import { decodeLatin1, encodeLatin1, replaceMatches } from '@mt/bytes';
import { base64ToByteText, byteTextToBase64 } from '@mt/bytes/internal';
import { arrayType, type DataType, type FixedType, isInteger, types, wrapInteger } from '@mt/columns';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { BadValue, BIG_INTEGER, bindFormula, formula, INTEGER, optional, orElse, TEXT } from '../define/formula.js';
import type { Result } from '../define/results.js';
import type { Numeric } from '../vectors/numbers.js';
import { sliceBounds } from '../vectors/slice-bounds.js';
import { fromByteText } from './text.js';

const BASE32 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';
const BASE58 = '123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz';
/** The work grows with the square of the size. */
const MAX_BASE58_BYTES = 10_000;

function undecodable(text: string): BadValue {
  return new BadValue(`'${fromByteText(text.slice(0, 100))}' cannot be decoded`, 'INCORRECT_DATA');
}

function decodeBase64(text: string): string {
  if (text.length % 4 !== 0 || !/^[A-Za-z\d+/]*={0,2}$/.test(text)) throw undecodable(text);
  return base64ToByteText(text);
}

function decodeBase64Url(text: string): string {
  return decodeBase64(
    text
      .replaceAll('-', '+')
      .replaceAll('_', '/')
      .padEnd(Math.ceil(text.length / 4) * 4, '='),
  );
}

export function bitsOf(text: string): string {
  return replaceMatches(text, /./gs, (byte) => byte.charCodeAt(0).toString(2).padStart(8, '0'));
}

function bytesOfBits(bits: string): string {
  return replaceMatches(bits, /.{1,8}/g, (byte) => String.fromCharCode(Number.parseInt(byte.padEnd(8, '0'), 2)));
}

function encodeBase32(text: string): string {
  const letters = replaceMatches(bitsOf(text), /.{1,5}/g, (bits) => BASE32[Number.parseInt(bits.padEnd(5, '0'), 2)]);
  return letters.padEnd(Math.ceil(letters.length / 8) * 8, '=');
}

function decodeBase32(text: string): string {
  if (text.length % 8 !== 0 || !/^[A-Z2-7]*(?:=|={3,4}|={6})?$/i.test(text)) throw undecodable(text);
  const bits = text
    .toUpperCase()
    .replace(/./g, (letter) => (letter === '=' ? '' : BASE32.indexOf(letter).toString(2).padStart(5, '0')));
  return bytesOfBits(bits.slice(0, bits.length - (bits.length % 8)));
}

/** Rewrites a number's digits in another base, keeping its leading zeros. */
function rebase(digits: readonly number[], from: bigint, to: bigint): number[] {
  if (digits.length > MAX_BASE58_BYTES)
    throw new BadValue(`the text is over ${MAX_BASE58_BYTES} bytes`, 'TOO_LARGE_STRING_SIZE');
  const result: number[] = [];
  for (let rest = digits.reduce((total, digit) => total * from + BigInt(digit), 0n); rest > 0n; rest /= to)
    result.push(Number(rest % to));
  for (let index = 0; digits[index] === 0; index++) result.push(0);
  return result.reverse();
}

function encodeBase58(text: string): string {
  return rebase([...encodeLatin1(text)], 256n, 58n)
    .map((digit) => BASE58[digit])
    .join('');
}

function decodeBase58(text: string): string {
  const digits = [...text].map((letter) => BASE58.indexOf(letter));
  if (digits.includes(-1)) throw undecodable(text);
  return decodeLatin1(Uint8Array.from(rebase(digits, 58n, 256n)));
}

function alphabet(
  base: string,
  encode: (text: string) => string,
  decode: (text: string) => string,
): FunctionDefinition[] {
  const sqlName = (prefix: string): string[] => (base === '64' ? [`${prefix}_BASE64`] : []);
  return [
    {
      ...formula(`base${base}Encode`, `The bytes in Base${base}.`, [TEXT], types.String, encode),
      sqlAliases: sqlName('TO'),
    },
    {
      ...formula(`base${base}Decode`, `The bytes that Base${base} stands for.`, [TEXT], types.String, decode),
      sqlAliases: sqlName('FROM'),
    },
    formula(
      `tryBase${base}Decode`,
      `base${base}Decode, but an empty string where that fails.`,
      [TEXT],
      types.String,
      orElse(decode, ''),
    ),
  ];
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

/** `summarize` gets the positions of the bits that are set. */
function ofSetBits(
  name: string,
  description: string,
  result: (type: DataType) => DataType,
  summarize: (positions: number[], type: FixedType) => Result,
): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    const type = call.expect(0, isInteger, 'an integer');
    return bindFormula(call, [BIG_INTEGER], result(type), (value) => {
      const bits = [...BigInt.asUintN(type.width * 8, value).toString(2)].reverse();
      return summarize(
        bits.flatMap((bit, position) => (bit === '1' ? [position] : [])),
        type,
      );
    });
  };
  return { name, description, arity: 1, bind };
}

function powersOfTwo(positions: number[], type: FixedType): Numeric[] {
  return positions.map((position) => wrapInteger(1n << BigInt(position), type));
}

function sliceBits(text: string, position: number, length?: number): string {
  if (position === 0) throw new BadValue('positions count from 1', 'ZERO_ARRAY_OR_TUPLE_INDEX');
  return bytesOfBits(bitsOf(text).slice(...sliceBounds(text.length * 8, position, length)));
}

export const alphabets = (): FunctionDefinition[] => [
  ...alphabet('32', encodeBase32, decodeBase32),
  ...alphabet('58', encodeBase58, decodeBase58),
  ...alphabet('64', (text) => byteTextToBase64(text, 'base64'), decodeBase64),
  ...alphabet('64URL', (text) => byteTextToBase64(text, 'base64url'), decodeBase64Url),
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
  ofSetBits(
    'bitPositionsToArray',
    'The positions of the bits that are set.',
    () => arrayType(types.UInt64),
    (positions) => positions,
  ),
  ofSetBits('bitmaskToArray', 'The powers of two that add up to an integer.', arrayType, powersOfTwo),
  ofSetBits(
    'bitmaskToList',
    'bitmaskToArray, as text with commas.',
    () => types.String,
    (positions, type) => powersOfTwo(positions, type).join(','),
  ),
  formula(
    'bitSlice',
    'Some bits of a string from a position, which counts from 1.',
    [TEXT, INTEGER, optional(INTEGER)],
    types.String,
    sliceBits,
  ),
];
