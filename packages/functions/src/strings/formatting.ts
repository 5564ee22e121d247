// Text by a pattern, and numbers as people read them.

import { decodeLatin1 } from '@mt/bytes';
import type { Value } from '@mt/columns';
import { isNumber, isStringLike, nullableType, types } from '@mt/columns';
import { formatFloat } from '@mt/columns/internal';
import { isIntegerOrFloat } from '../arithmetic/number-types.js';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import type { Parameter } from '../define/formula.js';
import {
  BadValue,
  bindFormula,
  constant,
  formula,
  NUMBER,
  ofType,
  optional,
  orElse,
  parameter,
  STRING,
  TEXT,
} from '../define/formula.js';
import type { Numeric } from '../vectors/numbers.js';
import { powerOfTen, scaleOf } from '../vectors/numbers.js';
import { expectString, fromByteText, toByteText } from './text.js';

const BINARY_UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB', 'ZiB', 'YiB'];
const DECIMAL_UNITS = BINARY_UNITS.map((unit) => unit.replace('i', ''));
const QUANTITIES = [
  '',
  'thousand',
  'million',
  'billion',
  'trillion',
  'quadrillion',
  'quintillion',
  'sextillion',
  'septillion',
  'octillion',
  'nonillion',
  'decillion',
];
const MAX_BAR_WIDTH = 1000;
const MAX_DIGITS = 60;
const MAX_FIELD_WIDTH = 1_000_000;
/** Each unit's name, its seconds, and what else it may be called in text. */
const DURATIONS: readonly (readonly [string, number, string])[] = [
  ['year', 365 * 86400, 'yr y'],
  ['month', 30.5 * 86400, 'mo'],
  ['week', 7 * 86400, 'w'],
  ['day', 86400, 'd'],
  ['hour', 3600, 'hr h'],
  ['minute', 60, 'min m'],
  ['second', 1, 'sec s'],
  ['millisecond', 1e-3, 'millisec ms'],
  ['microsecond', 1e-6, 'microsec us μs µs'],
  ['nanosecond', 1e-9, 'nanosec ns'],
];

function formatByPattern(pattern: string, ...texts: string[]): string {
  let next = 0;
  const styles = new Set<boolean>();
  return pattern.replace(/\{\{|\}\}|\{(\d*)\}|[{}]/g, (field, number: string | undefined) => {
    if (field === '{{' || field === '}}') return field[0];
    if (number === undefined) throw new BadValue(`the pattern has a stray ${field}`);
    if (styles.add(number === '').size > 1) throw new BadValue('the pattern numbers some fields and not others');
    const text = texts[number === '' ? next++ : Number(number)];
    if (text === undefined) throw new BadValue('the pattern has more fields than there are arguments');
    return text;
  });
}

function bindFormat(call: Call): Implementation {
  expectString(call, 0);
  call.constant(0);
  const asStrings = call.types.map((type) => (isStringLike(type) ? type : types.String));
  return afterCasts(call, asStrings, (cast) =>
    bindFormula<Parameter<string>[]>(cast, [TEXT], types.String, (pattern, ...texts) =>
      formatByPattern(pattern, ...texts),
    ),
  );
}

function fixedText(value: number, digits: number): string {
  if (!Number.isFinite(value)) return formatFloat(value, 8);
  return Math.abs(value) < 1e21
    ? value.toFixed(digits)
    : `${BigInt(value)}${digits > 0 ? '.' : ''}${'0'.repeat(digits)}`;
}

function printedValue(value: Value, letter: string, precision?: number): string {
  if (value instanceof Uint8Array) {
    if (letter !== 's') throw new BadValue(`%${letter} cannot print a string`);
    return decodeLatin1(value).slice(0, precision);
  }
  const number = value as Numeric;
  const digits = Math.min(precision ?? 6, MAX_DIGITS);
  const radix = { d: 10, i: 10, u: 10, s: 10, x: 16, o: 8 }[letter.toLowerCase()];
  if (radix) return number.toString(radix);
  if (letter === 'c') return String.fromCharCode(Number(number) & 255);
  if (/f/i.test(letter)) return fixedText(Number(number), digits);
  const text = /e/i.test(letter)
    ? Number(number).toExponential(digits)
    : Number(number)
        .toPrecision(digits || 1)
        .replace(/\.?0*(?=e|$)/, (zeros, at, all) => (all.includes('.') && at > 0 ? '' : zeros));
  return text.replace(/e([-+])(\d)$/, 'e$10$2');
}

function printf(pattern: string, ...values: Value[]): string {
  let next = 0;
  const text = pattern.replace(
    /%(?:%|([-+ 0#]*)(\d*)(?:\.(\d+))?[hlz]*([diusxXocfFeEgG]))/g,
    (field, flags, width, precision, letter) => {
      if (field === '%%') return '%';
      if (next === values.length) throw new BadValue('the pattern has more fields than there are arguments');
      if (Number(width) > MAX_FIELD_WIDTH) throw new BadValue(`the width ${width} is too great`);
      const printed = printedValue(values[next++], letter, precision && Number(precision));
      const [, minus, body] = letter === 's' ? ['', '', printed] : (/^(-?)(.*)$/s.exec(printed) as string[]);
      const sign = minus || (letter === 's' ? '' : (/\+| /.exec(flags)?.[0] ?? ''));
      const cased = /[XFEG]/.test(letter) ? body.toUpperCase() : body;
      if (flags.includes('-')) return (sign + cased).padEnd(Number(width));
      return flags.includes('0') && letter !== 's'
        ? sign + cased.padStart(Number(width) - sign.length, '0')
        : (sign + cased).padStart(Number(width));
    },
  );
  if (next < values.length)
    throw new BadValue('there are more arguments than the pattern has fields', 'NUMBER_OF_ARGUMENTS_DOESNT_MATCH');
  return text;
}

function readable(name: string, description: string, base: number, units: readonly string[]): FunctionDefinition {
  return formula(name, description, [NUMBER, optional(ofType<number>('UInt8'))], types.String, (amount, digits = 2) => {
    let scaled = amount;
    let unit = 0;
    for (; unit + 1 < units.length && Math.abs(scaled) >= base; unit++) scaled /= base;
    return `${fixedText(scaled, Math.min(digits, MAX_DIGITS))} ${units[unit]}`.trimEnd();
  });
}

function readableDuration(seconds: number, greatest?: string, least?: string): string {
  const units = DURATIONS.filter(([name]) => name !== 'week');
  const rankOf = (plural: string): number => {
    const rank = units.findIndex(([name]) => `${name}s` === plural);
    if (rank < 0) throw new BadValue(`'${plural}' is not a unit of time`);
    return rank;
  };
  const first = rankOf(greatest || 'years');
  const last = least ? rankOf(least) : Math.max(rankOf('seconds'), first > rankOf('seconds') ? units.length - 1 : 0);
  if (first > last) throw new BadValue('the least unit is above the greatest');
  if (!Number.isFinite(seconds)) return formatFloat(seconds, 8);
  if (Math.abs(seconds) / units[first][1] > 2 ** 53)
    return `${formatFloat(seconds / units[first][1], 8)} ${units[first][0]}s`;
  const [whole, fraction = ''] = (
    Math.abs(seconds) < 1e-6
      ? Math.abs(seconds).toFixed(9)
      : Math.abs(seconds) < 1e21
        ? String(Math.abs(seconds))
        : fixedText(Math.abs(seconds), 0)
  ).split('.');
  let rest = BigInt(whole + fraction.padEnd(9, '0').slice(0, 9));
  const parts = units.slice(first, last + 1).flatMap(([name, size]) => {
    const nanoseconds = BigInt(Math.round(size * 1e9));
    const count = rest / nanoseconds;
    rest %= nanoseconds;
    return count === 0n ? [] : [`${count} ${name}${count === 1n ? '' : 's'}`];
  });
  const text =
    parts.length > 1
      ? `${parts.slice(0, -1).join(', ')} and ${parts.at(-1)}`
      : (parts[0] ?? `0 ${units[Math.max(first, Math.min(last, rankOf('seconds')))][0]}s`);
  return (seconds < 0 ? '-' : '') + text;
}

function parseDuration(text: string): number {
  const term = /\s*(\d+(?:\.\d+)?)\s*([a-zμµ]+)\s*(?:[-+,:;]|and)?\s*/gy;
  const source = fromByteText(text);
  const terms = [...source.matchAll(term)];
  if (terms.length === 0 || terms.map(([found]) => found).join('') !== source)
    throw new BadValue(`'${source}' is not a duration`);
  return terms.reduce((total, [, count, word]) => {
    const unit = DURATIONS.find(([name, , others]) => [name, `${name}s`, ...others.split(' ')].includes(word));
    if (!unit) throw new BadValue(`'${word}' is not a unit of time`);
    return total + Number(count) * unit[1];
  }, 0);
}

function parseSize(text: string): bigint {
  if (/^\s/.test(text)) throw new BadValue('a size cannot start with a space', 'CANNOT_PARSE_INPUT_ASSERTION_FAILED');
  const [, number, word, rest] = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf)\s*(\S*)\s*(.*)$/is.exec(text) ?? [];
  if (number === undefined) throw new BadValue(`'${text}' does not start with a number`, 'CANNOT_PARSE_NUMBER');
  if (!(Number(number) >= 0)) throw new BadValue(`the size ${number} is not a positive number`);
  const units = /i/i.test(word) ? BINARY_UNITS : DECIMAL_UNITS;
  const power = units.slice(0, 7).findIndex((unit) => unit.toLowerCase() === word.toLowerCase());
  if (power < 0) throw new BadValue(`'${word}' is not a unit of size`, 'CANNOT_PARSE_TEXT');
  if (rest) throw new BadValue(`'${rest}' follows the size`, 'UNEXPECTED_DATA_AFTER_PARSED_VALUE');
  const bytes = Math.ceil(Number(number) * (units === BINARY_UNITS ? 1024 : 1000) ** power);
  if (bytes > 2 ** 64) throw new BadValue(`the size ${text} does not fit a UInt64`);
  return bytes === 2 ** 64 ? 2n ** 64n - 1n : BigInt(bytes);
}

function bar(value: number, least: number, most: number, width = 80): string {
  if (Number.isNaN(width)) throw new BadValue('the width is NaN');
  if (width < 1 || width > MAX_BAR_WIDTH)
    throw new BadValue(`the width must be from 1 to ${MAX_BAR_WIDTH}`, 'ARGUMENT_OUT_OF_BOUND');
  const length =
    value >= most && value > least ? width : value > least ? ((value - least) / (most - least)) * width : 0;
  const eighths = Math.floor(length * 8) || 0;
  return toByteText('█'.repeat(eighths >> 3) + ['', ...'▏▎▍▌▋▊▉'][eighths & 7]);
}

function bindDecimalString(call: Call): Implementation {
  const [from] = call.types;
  return bindFormula(
    call,
    [parameter<Numeric>('a number', isNumber), ofType<number>('UInt8')],
    types.String,
    (value, digits) => {
      if (
        digits > (from.kind === 'Float' ? MAX_DIGITS : 77) ||
        (from.kind === 'Float' && !(Math.abs(Number(value)) < 1e60))
      )
        throw new BadValue(`${value} cannot be shown with ${digits} digits`, 'CANNOT_PRINT_FLOAT_OR_DOUBLE_NUMBER');
      if (from.kind === 'Float') return fixedText(value as number, digits);
      const size = BigInt(value < 0 ? -value : value);
      const unit = powerOfTen(scaleOf(from));
      const text = String((size * powerOfTen(digits) * 2n + unit) / (unit * 2n)).padStart(digits + 1, '0');
      return `${value < 0 ? '-' : ''}${text.slice(0, text.length - digits)}${digits > 0 ? `.${text.slice(-digits)}` : ''}`;
    },
  );
}

const PRINTABLE = parameter('a string or a number', (type) => isStringLike(type) || isIntegerOrFloat(type));
const UNIT = optional(constant(TEXT));

export const textFormatters = (): FunctionDefinition[] => [
  { name: 'format', description: 'Fills the {} or {0} fields of a pattern.', arity: [2, MANY], bind: bindFormat },
  {
    ...formula('printf', 'Fills the % fields of a pattern, as in C.', [TEXT, PRINTABLE], types.String, printf),
    arity: [1, MANY],
  },
  {
    ...readable('formatReadableSize', 'Bytes in KiB, MiB and so on.', 1024, BINARY_UNITS),
    sqlAliases: ['FORMAT_BYTES'],
  },
  readable('formatReadableDecimalSize', 'Bytes in KB, MB and so on.', 1000, DECIMAL_UNITS),
  readable('formatReadableQuantity', 'A number in thousands, millions and so on.', 1000, QUANTITIES),
  formula(
    'formatReadableTimeDelta',
    'Seconds in words, between a greatest and a least unit.',
    [NUMBER, UNIT, UNIT],
    types.String,
    readableDuration,
  ),
  formula('parseTimeDelta', "The seconds in a duration such as '1h 30min'.", [STRING], types.Float64, parseDuration),
  formula('parseReadableSize', "The bytes in a size such as '3 MiB'.", [STRING], types.UInt64, parseSize),
  formula(
    'parseReadableSizeOrNull',
    'parseReadableSize, but NULL where that fails.',
    [STRING],
    nullableType(types.UInt64),
    orElse(parseSize, null),
  ),
  formula(
    'parseReadableSizeOrZero',
    'parseReadableSize, but 0 where that fails.',
    [STRING],
    types.UInt64,
    orElse(parseSize, 0),
  ),
  formula(
    'bar',
    "A bar whose length shows a number's place between two others.",
    [NUMBER, NUMBER, NUMBER, optional(constant(NUMBER))],
    types.String,
    bar,
  ),
  {
    name: 'toDecimalString',
    anyCase: true,
    description: 'A number with just so many digits after the point.',
    arity: 2,
    bind: bindDecimalString,
  },
];
