// Functions that make one string from another.

import { decodeLatin1, encodeUtf8, replaceMatches } from '@mt/bytes';
import { fixedColumn, type StringColumn, types } from '@mt/columns';
import type { ScalarCall } from '@mt/kernels/internal';
import { scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation, Input } from '../define/definition.js';
import { BadValue, BYTES, bindFormula, constant, formula, INTEGER, optional, STRING, TEXT } from '../define/formula.js';
import { bindScalar, scalar } from '../define/scalar.js';
import { LAST_CODE_POINT } from '../regex/syntax.js';
import { padder, tooManyRepeats } from './building.js';
import { replacementsOf } from './byte-tables.js';
import type { TextMode } from './text.js';
import { BYTES_AND_UTF8, expectString, fromByteText, toByteText } from './text.js';

const MAX_CHARACTER_BYTES = 4;
const XML_ENTITIES: Readonly<Record<string, string>> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

const SPACE = Uint8Array.of(32);

const xmlEscapes = replacementsOf((sign) => {
  const name = Object.keys(XML_ENTITIES).find((entity) => XML_ENTITIES[entity] === sign);
  return name ? `&${name};` : sign;
});

/** `ofAscii` declines the rows that need `edit`. */
function ofCharacters(
  name: string,
  description: string,
  edit: (text: string) => string,
  ofAscii: (text: Input) => ScalarCall = scalars.keepAscii,
): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    const general = bindFormula(call, [STRING], types.String, (text) => toByteText(edit(fromByteText(text))));
    return bindScalar(call, [STRING], types.String, ofAscii, { general });
  };
  return { name, description, arity: 1, bind };
}

function constantByteText(call: Call, index: number): string {
  expectString(call, index);
  return decodeLatin1(call.constant(index) as Uint8Array);
}

function bindSubstringIndex(call: Call, { units }: TextMode): Implementation {
  if (units(constantByteText(call, 1)).length !== 1)
    throw call.error('BAD_ARGUMENTS', 'the delimiter must be one character');
  return bindScalar(call, [STRING, STRING, INTEGER], types.String, scalars.substringIndex);
}

function bindTranslate(call: Call, { units, isUtf8 }: TextMode): Implementation {
  const from = constantByteText(call, 1);
  const to = constantByteText(call, 2);
  const sources = [...units(from)];
  const targets = units(to);
  if (targets.length > sources.length)
    throw call.error('BAD_ARGUMENTS', 'the third argument is longer than the second');
  if (!isUtf8 && /[\x80-\xff]/.test(from + to))
    throw call.error('BAD_ARGUMENTS', 'the characters to change must be ASCII');
  const change = (unit: string): string => {
    const index = sources.lastIndexOf(unit);
    return index < 0 ? unit : (targets[index] ?? '');
  };
  if (/[\x80-\xff]/.test(from) || Array.from(targets).some(({ length }) => length > MAX_CHARACTER_BYTES))
    return bindFormula(call, [TEXT], types.String, (text) => Array.from(units(text), change).join(''));
  const table = replacementsOf(change);
  return bindScalar(call, [TEXT], types.String, (text) => scalars.replaceBytes(text, table()));
}

function bindTrailingByte(call: Call): Implementation {
  const last = constantByteText(call, 1);
  if (last.length !== 1) throw call.error('BAD_ARGUMENTS', 'the second argument must be one byte');
  return bindScalar(call, [STRING], types.String, (text) => scalars.endWithByte(text, last.charCodeAt(0)));
}

function bindInitials(call: Call): Implementation {
  const type = expectString(call, 0);
  const { run } = bindScalar(call, [TEXT], types.String, (text) => scalars.capitalizeWords(text, false));
  if (type.kind !== 'FixedString') return { type, run };
  return { type, run: (...args) => fixedColumn((run(...args) as StringColumn).bytes, type.width) };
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
      name: `substringIndex${mode.suffix}`,
      sqlAliases: mode.isUtf8 ? [] : ['SUBSTRING_INDEX'],
      description: `What lies before the nth delimiter, or after the nth from the end${mode.remark}`,
      arity: 3,
      bind: (call) => bindSubstringIndex(call, mode),
    },
    {
      ...scalar(
        `overlay${mode.suffix}`,
        `Writes a string over a part of another${mode.remark}`,
        [STRING, STRING, INTEGER, optional(INTEGER)],
        types.String,
        (text, replacement, position, length) =>
          scalars.overlayText(text, replacement, position, length ?? -1, mode.isUtf8),
      ),
      anyCase: !mode.isUtf8,
    },
    {
      name: `translate${mode.suffix}`,
      description: `Changes each of some characters to its partner${mode.remark}`,
      arity: 3,
      bind: (call) => bindTranslate(call, mode),
    },
  ]),
  padder('left', true),
  padder('right', true),
  {
    ...scalar('space', 'Some spaces.', [INTEGER], types.String, (count) => scalars.repeatText(SPACE, count), {
      failure: (_, count) => tooManyRepeats(count),
    }),
    anyCase: true,
  },
  {
    name: 'initcap',
    anyCase: true,
    description: 'Each word with its first letter, and no other, in upper case.',
    arity: 1,
    bind: bindInitials,
  },
  ofCharacters(
    'initcapUTF8',
    'initcap, for all letters.',
    (text) =>
      replaceMatches(text, /([\p{L}\d])([\p{L}\d]*)/gu, (_, first, rest) => first.toUpperCase() + rest.toLowerCase()),
    (text) => scalars.capitalizeWords(text, true),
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
  scalar(
    'toValidUTF8',
    'Replaces each run of bytes that is not UTF-8 with U+FFFD.',
    [STRING],
    types.String,
    scalars.toWellFormed,
  ),
  {
    ...scalar('isValidASCII', 'Whether all bytes are below 128.', [TEXT], types.UInt8, scalars.isAscii),
    aliases: ['isASCII'],
  },
  scalar('firstLine', 'What comes before the first line break.', [STRING], types.String, scalars.firstLine),
  scalar('basename', 'What follows the last slash or backslash.', [STRING], types.String, scalars.basename),
  {
    name: 'appendTrailingCharIfAbsent',
    description: 'Adds a last byte to a string that is not empty and lacks it.',
    arity: 2,
    bind: bindTrailingByte,
  },
  scalar('toStringCutToZero', 'What comes before the first zero byte.', [TEXT], types.String, scalars.beforeZero),
  formula(
    'reverseBySeparator',
    'The pieces between dots, or another separator, in reverse order.',
    [STRING, optional(STRING)],
    types.String,
    (text, separator = '.') => text.split(separator).reverse().join(separator),
  ),
  scalar(
    'compareSubstrings',
    'Compares some bytes of two strings from two offsets: -1, 0 or 1.',
    [TEXT, TEXT, constant(INTEGER), constant(INTEGER), constant(INTEGER)],
    types.Int8,
    scalars.compareSlices,
  ),
  scalar('encodeXMLComponent', 'Escapes text for XML.', [STRING], types.String, (text) =>
    scalars.replaceBytes(text, xmlEscapes()),
  ),
  {
    name: 'decodeXMLComponent',
    description: "Replaces XML's entities and character references.",
    arity: 1,
    bind: (call) =>
      bindScalar(call, [STRING], types.String, scalars.decodeNamedEntities, {
        general: bindFormula(call, [STRING], types.String, decodeEntities),
      }),
  },
  formula(
    'convertCharset',
    'Converts text from one character set to another.',
    [BYTES, constant(TEXT), constant(TEXT)],
    types.String,
    convertCharset,
  ),
];
