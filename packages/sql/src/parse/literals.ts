import { decodeLatin1, encodeKeepingBytes, encodeLatin1 } from '@mt/bytes';
import type { Literal } from '../tree/expression.js';

const ESCAPES: Readonly<Record<string, string>> = {
  a: '\x07',
  b: '\b',
  e: '\x1b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  0: '\0',
  N: '',
};
const ESCAPED_AS_THEMSELVES = '\\\'"`/=';
const MAX_UINT64 = 2n ** 64n - 1n;
const MIN_INT64 = -(2n ** 63n);

function unescapeSequence(sequence: string): string {
  if (sequence[0] !== '\\') return sequence[0];
  if (sequence.length === 4) return String.fromCharCode(Number.parseInt(sequence.slice(2), 16));
  const character = sequence[1];
  // Any other backslash stays, so that patterns such as '\d' and '100\%' need no doubling.
  return ESCAPES[character] ?? (ESCAPED_AS_THEMSELVES.includes(character) || character < ' ' ? character : sequence);
}

function bytesOfDigits(digits: string, radix: 2 | 16): Uint8Array | undefined {
  if (!(radix === 2 ? /^[01]*$/ : /^[\da-f]*$/i).test(digits)) return undefined;
  const perByte = radix === 2 ? 8 : 2;
  const length = Math.ceil(digits.length / perByte);
  const padded = digits.padStart(length * perByte, '0');
  return Uint8Array.from({ length }, (_, at) => Number.parseInt(padded.slice(at * perByte, (at + 1) * perByte), radix));
}

/** The bytes that a string or a quoted name stands for, or undefined for bad digits in `x'…'` or `b'…'`. */
export function unquote(quoted: string): Uint8Array | undefined {
  const quote = quoted[0];
  if (quote === '$') {
    const tagLength = quoted.indexOf('$', 1) + 1;
    return encodeKeepingBytes(quoted.slice(tagLength, -tagLength));
  }
  if ('xXbB'.includes(quote)) return bytesOfDigits(quoted.slice(2, -1), 'xX'.includes(quote) ? 16 : 2);
  const body = quoted.slice(1, -1);
  const bytes = encodeKeepingBytes(body);
  if (!'\'"`'.includes(quote) || !(body.includes('\\') || body.includes(quote))) return bytes;
  const sequences = new RegExp(`\\\\x[\\da-fA-F]{2}|\\\\[^]|${quote}${quote}`, 'g');
  return encodeLatin1(decodeLatin1(bytes).replace(sequences, unescapeSequence));
}

function hexadecimalFloat(digits: string): number {
  const [mantissa, exponent = '0'] = digits.slice(2).split('p');
  const [whole, fraction = ''] = mantissa.split('.');
  return Number.parseInt(whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length);
}

export function numberLiteral(written: string, negative: boolean, position: number): Literal {
  const digits = written.replaceAll('_', '').toLowerCase();
  if (/^(?:\d+|0x[\da-f]+|0b[01]+)$/.test(digits)) {
    const value = negative ? -BigInt(digits) : BigInt(digits);
    if (value >= MIN_INT64 && value <= MAX_UINT64) return { kind: 'literal', value, position };
    return { kind: 'literal', value: Number(value), text: String(value), position };
  }
  const sign = negative ? -1 : 1;
  if (digits.startsWith('0x')) return { kind: 'literal', value: sign * hexadecimalFloat(digits), position };
  if (digits.startsWith('inf')) return { kind: 'literal', value: sign * Number.POSITIVE_INFINITY, position };
  if (digits === 'nan') return { kind: 'literal', value: Number.NaN, position };
  return { kind: 'literal', value: sign * Number(digits), text: negative ? `-${digits}` : digits, position };
}
