// Functions that make one string from another.

import { encodeUtf8, replaceMatches } from '@mt/bytes';
import { types } from '@mt/columns';
import { scalars } from '@mt/kernels/internal';
import type { FunctionDefinition } from '../define/definition.js';
import { BadValue, BYTES, constant, formula, INTEGER, optional, STRING, TEXT } from '../define/formula.js';
import { scalar } from '../define/scalar.js';
import { LAST_CODE_POINT } from '../regex/syntax.js';
import type { TextMode } from './text.js';
import { BYTES_AND_UTF8, codePoints, fromByteText, toByteText } from './text.js';

const MAX_SPACES = 1_000_000;
const UTF8_SEQUENCE =
  /[^\x80-\xff]|[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|[\xe1-\xec\xee\xef][\x80-\xbf])[\x80-\xbf]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf]{2}/;
const INVALID_RUN = new RegExp(`(${UTF8_SEQUENCE.source})|(?:(?!${UTF8_SEQUENCE.source})[^])+`, 'g');
const XML_ENTITIES: Readonly<Record<string, string>> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

function ofCharacters(name: string, description: string, edit: (text: string) => string): FunctionDefinition {
  return formula(name, description, [STRING], types.String, (text) => toByteText(edit(fromByteText(text))));
}

function substringIndex(mode: TextMode, text: string, delimiter: string, count: number): string {
  if (mode.units(delimiter).length !== 1) throw new BadValue('the delimiter must be one character');
  const pieces = text.split(delimiter);
  return (count >= 0 ? pieces.slice(0, count) : pieces.slice(count)).join(delimiter);
}

function overlay(mode: TextMode, text: string, replacement: string, position: number, length = -1): string {
  const units = [...mode.units(text)];
  const start = Math.min(position > 0 ? position - 1 : Math.max(units.length + position, 0), units.length);
  const removed = length < 0 ? mode.units(replacement).length : length;
  return units.slice(0, start).join('') + replacement + units.slice(start + removed).join('');
}

function translate(mode: TextMode, text: string, from: string, to: string): string {
  const sources = [...mode.units(from)];
  const targets = mode.units(to);
  if (targets.length > sources.length) throw new BadValue('the third argument is longer than the second');
  if (!mode.isUtf8 && /[\x80-\xff]/.test(from + to)) throw new BadValue('the characters to change must be ASCII');
  const change = (unit: string): string => {
    const index = sources.lastIndexOf(unit);
    return index < 0 ? unit : (targets[index] ?? '');
  };
  return Array.from(mode.units(text), change).join('');
}

function padder(side: 'left' | 'right'): FunctionDefinition {
  const pad = (text: string, length: number, filler?: string): string => {
    if (length > MAX_SPACES) throw new BadValue(`${length} is more than ${MAX_SPACES}`, 'TOO_LARGE_STRING_SIZE');
    const kept = codePoints(text).slice(0, Math.max(length, 0));
    const fill = codePoints(filler || ' ');
    const padding = Array.from({ length: length - kept.length }, (_, index) => fill[index % fill.length]);
    return (side === 'left' ? [...padding, ...kept] : [...kept, ...padding]).join('');
  };
  return formula(
    `${side}PadUTF8`,
    `${side}Pad, counting code points.`,
    [TEXT, INTEGER, optional(constant(TEXT))],
    types.String,
    pad,
  );
}

function spaces(count: number): string {
  if (count > MAX_SPACES) throw new BadValue(`${count} is more than ${MAX_SPACES}`, 'TOO_LARGE_STRING_SIZE');
  return ' '.repeat(Math.max(count, 0));
}

function appendIfAbsent(text: string, last: string): string {
  if (last.length !== 1) throw new BadValue('the second argument must be one byte');
  return text === '' || text.endsWith(last) ? text : text + last;
}

function compareSubstrings(left: string, right: string, leftStart: number, rightStart: number, length: number): number {
  const first = left.slice(leftStart, leftStart + length);
  const second = right.slice(rightStart, rightStart + length);
  return Number(first > second) - Number(first < second);
}

function decodeEntities(text: string): string {
  return replaceMatches(
    text,
    /&(?:#(\d+)|#[xX]([\da-fA-F]+)|(lt|gt|amp|quot|apos));/g,
    (entity, decimal, hexadecimal, name) => {
      if (name) return XML_ENTITIES[name];
      const point = decimal ? Number(decimal) : Number.parseInt(hexadecimal, 16);
      return point > LAST_CODE_POINT ? entity : toByteText(String.fromCodePoint(point));
    },
  );
}

function encodeEntities(text: string): string {
  return replaceMatches(
    text,
    /[<>&"']/g,
    (sign) => `&${Object.keys(XML_ENTITIES).find((name) => XML_ENTITIES[name] === sign)};`,
  );
}

function encodeUtf16(text: string, isLittleEndian: boolean): Uint8Array {
  const bytes = new Uint8Array(text.length * 2);
  const low = isLittleEndian ? 0 : 1;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    bytes[index * 2 + low] = unit;
    bytes[index * 2 + 1 - low] = unit >> 8;
  }
  return bytes;
}

function convertCharset(bytes: Uint8Array, from: string, to: string): Uint8Array {
  const decoderOf = (name: string): InstanceType<typeof TextDecoder> => {
    try {
      return new TextDecoder(name);
    } catch {
      throw new BadValue(`the character set ${name} is unknown`, 'CANNOT_CREATE_CHARSET_CONVERTER');
    }
  };
  const text = decoderOf(from).decode(bytes);
  const { encoding } = decoderOf(to);
  if (encoding === 'utf-8') return encodeUtf8(text);
  if (/^utf-?16[lb]e$/i.test(to)) return encodeUtf16(text, encoding === 'utf-16le');
  if (!/^(windows|iso|koi8|ibm|mac)/.test(encoding))
    throw new BadValue(`converting to ${to} is not supported`, 'NOT_IMPLEMENTED');
  const characters = decoderOf(to).decode(Uint8Array.from({ length: 256 }, (_, byte) => byte));
  // 26 is the control character that stands in for one that a set lacks.
  return Uint8Array.from([...text], (character) =>
    characters.includes(character) ? characters.indexOf(character) : 26,
  );
}

export const stringEditors = (): FunctionDefinition[] => [
  ...BYTES_AND_UTF8.flatMap((mode): FunctionDefinition[] => [
    {
      ...formula(
        `substringIndex${mode.suffix}`,
        `What lies before the nth delimiter, or after the nth from the end${mode.remark}`,
        [STRING, constant(STRING), INTEGER],
        types.String,
        (...args) => substringIndex(mode, ...args),
      ),
      sqlAliases: mode.isUtf8 ? [] : ['SUBSTRING_INDEX'],
    },
    {
      ...formula(
        `overlay${mode.suffix}`,
        `Writes a string over a part of another${mode.remark}`,
        [STRING, STRING, INTEGER, optional(INTEGER)],
        types.String,
        (...args) => overlay(mode, ...args),
      ),
      anyCase: !mode.isUtf8,
    },
    formula(
      `translate${mode.suffix}`,
      `Changes each of some characters to its partner${mode.remark}`,
      [TEXT, constant(TEXT), constant(TEXT)],
      types.String,
      (...args) => translate(mode, ...args),
    ),
  ]),
  padder('left'),
  padder('right'),
  { ...formula('space', 'Some spaces.', [INTEGER], types.String, spaces), anyCase: true },
  {
    ...formula(
      'initcap',
      'Each word with its first letter, and no other, in upper case.',
      [TEXT],
      ({ types: [type] }) => type,
      (text) => replaceMatches(text, /[A-Za-z\d]+/g, (word) => word[0].toUpperCase() + word.slice(1).toLowerCase()),
    ),
    anyCase: true,
  },
  ofCharacters('initcapUTF8', 'initcap, for all letters.', (text) =>
    replaceMatches(text, /([\p{L}\d])([\p{L}\d]*)/gu, (_, first, rest) => first.toUpperCase() + rest.toLowerCase()),
  ),
  ...['NFC', 'NFD', 'NFKC', 'NFKD'].map((form) =>
    ofCharacters(`normalizeUTF8${form}`, `The text in Unicode's form ${form}.`, (text) => text.normalize(form)),
  ),
  {
    ...ofCharacters('removeDiacriticsUTF8', 'The text without accents.', (text) =>
      text
        .normalize('NFD')
        .replace(/\p{Mn}/gu, '')
        .normalize('NFC'),
    ),
    aliases: ['removeAccentsUTF8'],
  },
  formula('toValidUTF8', 'Replaces each run of bytes that is not UTF-8 with U+FFFD.', [STRING], types.String, (text) =>
    replaceMatches(text, INVALID_RUN, (_, valid) => valid ?? '\xef\xbf\xbd'),
  ),
  {
    ...formula(
      'isValidASCII',
      'Whether all bytes are below 128.',
      [TEXT],
      types.UInt8,
      (text) => !/[\x80-\xff]/.test(text),
    ),
    aliases: ['isASCII'],
  },
  scalar('firstLine', 'What comes before the first line break.', [STRING], types.String, scalars.firstLine),
  scalar('basename', 'What follows the last slash or backslash.', [STRING], types.String, scalars.basename),
  formula(
    'appendTrailingCharIfAbsent',
    'Adds a last byte to a string that is not empty and lacks it.',
    [STRING, constant(STRING)],
    types.String,
    appendIfAbsent,
  ),
  scalar('toStringCutToZero', 'What comes before the first zero byte.', [TEXT], types.String, scalars.beforeZero),
  formula(
    'reverseBySeparator',
    'The pieces between dots, or another separator, in reverse order.',
    [STRING, optional(STRING)],
    types.String,
    (text, separator = '.') => text.split(separator).reverse().join(separator),
  ),
  formula(
    'compareSubstrings',
    'Compares some bytes of two strings from two offsets: -1, 0 or 1.',
    [TEXT, TEXT, constant(INTEGER), constant(INTEGER), constant(INTEGER)],
    types.Int8,
    compareSubstrings,
  ),
  formula('encodeXMLComponent', 'Escapes text for XML.', [STRING], types.String, encodeEntities),
  formula(
    'decodeXMLComponent',
    "Replaces XML's entities and character references.",
    [STRING],
    types.String,
    decodeEntities,
  ),
  formula(
    'convertCharset',
    'Converts text from one character set to another.',
    [BYTES, constant(TEXT), constant(TEXT)],
    types.String,
    convertCharset,
  ),
];
