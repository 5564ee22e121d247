// Text by a pattern, and numbers as people read them.

import { decodeLatin1, encodeLatin1 } from '@mt/bytes';
import type { Value } from '@mt/columns';
import { isNumber, isStringLike, nullableType, repeatValue, types } from '@mt/columns';
import { formatFloat } from '@mt/columns/internal';
import { scalars } from '@mt/kernels/internal';
import { isIntegerOrFloat } from '../arithmetic/number-types.js';
import type { Call } from '../define/call.js';
import { afterFloatCasts } from '../define/casts.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { MANY } from '../define/definition.js';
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
import { bindScalar } from '../define/scalar.js';
import type { Numeric } from '../vectors/numbers.js';
import { powerOfTen, scaleOf } from '../vectors/numbers.js';
import { bindJoining } from './building.js';
import { expectString, fromByteText } from './text.js';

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
const DEFAULT_BAR_WIDTH = 80;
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

/** The pattern's plain text, and the numbers of the arguments that fill its fields. */
function piecesOfPattern(call: Call, pattern: string): (string | number)[] {
  let next = 0;
  const styles = new Set<boolean>();
  return [...pattern.matchAll(/\{\{|\}\}|\{(\d*)\}|([{}])|[^{}]+/g)].map(([piece, number, stray]) => {
    if (stray) throw call.error('BAD_ARGUMENTS', `the pattern has a stray ${stray}`);
    if (number === undefined) return piece === '{{' || piece === '}}' ? piece[0] : piece;
    if (styles.add(number === '').size > 1)
      throw call.error('BAD_ARGUMENTS', 'the pattern numbers some fields and not others');
    const index = (number === '' ? next++ : Number(number)) + 1;
    if (index >= call.args.length)
      throw call.error('BAD_ARGUMENTS', 'the pattern has more fields than there are arguments');
    return index;
  });
}

function bindFormat(call: Call): Implementation {
  expectString(call, 0);
  const pieces = piecesOfPattern(call, decodeLatin1(call.constant(0) as Uint8Array));
  return bindJoining(call, (columns, rowCount) =>
    pieces.map((piece) =>
      typeof piece === 'number' ? columns[piece] : repeatValue(types.String, rowCount, encodeLatin1(piece)),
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

/** For each unit, 16 bytes: the size of its text, and that text. */
function unitTable(units: readonly string[]): Uint8Array {
  const texts = units.map((unit) => unit && ` ${unit}`);
  return encodeLatin1(texts.map((text) => (String.fromCharCode(text.length) + text).padEnd(16)).join(''));
}

function readable(name: string, description: string, base: number, units: readonly string[]): FunctionDefinition {
  const parameters = [NUMBER, optional(ofType<number>('UInt8'))] as const;
  const bind = (call: Call): Implementation => {
    const general = bindFormula(call, parameters, types.String, (amount, digits = 2) => {
      let scaled = amount;
      let unit = 0;
      for (; unit + 1 < units.length && Math.abs(scaled) >= base; unit++) scaled /= base;
      return `${fixedText(scaled, Math.min(digits, MAX_DIGITS))} ${units[unit]}`.trimEnd();
    });
    const table = unitTable(units);
    return bindScalar(
      call,
      parameters,
      types.String,
      (amount, digits) => scalars.amountInUnits(amount, digits ?? 2, base, table, units.length),
      { general },
    );
  };
  return { name, description, arity: [1, 2], bind: (call) => afterFloatCasts(call, 1, bind) };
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

function bindBar(call: Call): Implementation {
  const width =
    call.args.length > 3
      ? Number(call.constant(3)) / 10 ** scaleOf(call.expect(3, isNumber, 'a number'))
      : DEFAULT_BAR_WIDTH;
  if (Number.isNaN(width)) throw call.error('BAD_ARGUMENTS', 'the width is NaN');
  if (width < 1 || width > MAX_BAR_WIDTH)
    throw call.error('ARGUMENT_OUT_OF_BOUND', `the width must be from 1 to ${MAX_BAR_WIDTH}`);
  return afterFloatCasts(call, 3, (cast) =>
    bindScalar(cast, [NUMBER, NUMBER, NUMBER], types.String, (value, least, most) =>
      scalars.barText(value, least, most, width),
    ),
  );
}

function bindDecimalString(call: Call): Implementation {
  const [from] = call.types;
  const general = bindFormula(
    call,
    [parameter<Numeric>('a number', isNumber), ofType<number>('UInt8')],
    types.String,
    (value, digits) => {
      if (from.kind === 'Float' && !Number.isFinite(value) && digits <= MAX_DIGITS)
        return Number.isNaN(value) ? 'nan' : `${value < 0 ? '-' : ''}inf`;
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
  return from.kind === 'Float'
    ? bindScalar(call, [NUMBER, NUMBER], types.String, scalars.fixedText, { general })
    : general;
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
  {
    name: 'bar',
    description: "A bar whose length shows a number's place between two others.",
    arity: [3, 4],
    bind: bindBar,
  },
  {
    name: 'toDecimalString',
    anyCase: true,
    description: 'A number with just so many digits after the point.',
    arity: 2,
    bind: bindDecimalString,
  },
];
