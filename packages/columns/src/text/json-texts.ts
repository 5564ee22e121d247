// A whole column as JSON.

import { decodeLatin1, encodeUtf8, replaceMatches } from '@mt/bytes';
import { kernels } from '@mt/kernels/internal';
import { widenBFloat16 } from '../cast/convert-numbers.js';
import type { FixedColumn, FlatColumn } from '../column.js';
import { maskToRows } from '../rows/row-numbers.js';
import { takeRows } from '../rows/take.js';
import { types } from '../types/constructors.js';
import type { DataType, FixedType, TupleType } from '../types/data-type.js';
import { isContainer, isTagged, unwrapType } from '../types/predicates.js';
import {
  anyEncoding,
  eachAsItsType,
  escaped,
  listWriter,
  plainWriter,
  type TextWriter,
  taggedWriter,
  tupleWriter,
  withSubstitute,
} from './column-texts.js';
import { Escaping } from './escaping.js';
import { isQuotedType } from './format.js';
import { objectWriter } from './object-texts.js';
import { joinPieces, type ListMarks, pickedPiece } from './pieces.js';
import { columnOfTexts, type FlatWriter, scalarWriter, type TextOptions } from './scalar-texts.js';

export interface JsonOptions extends TextOptions {
  readonly keepsSlashes?: boolean;
  /** These are written as strings: integers of 64 bits or more, Float64, Decimals, and infinity and NaN. */
  readonly quotesLongIntegers?: boolean;
  readonly quotesLongFloats?: boolean;
  readonly quotesDecimals?: boolean;
  readonly quotesDenormals?: boolean;
  /** A tuple is an array even if its members have names. */
  readonly dropsNames?: boolean;
  /** If set, tuples, maps and arrays of anything nested take a line for each member, indented from this. */
  readonly indent?: string;
  /** One level of that. It is a tab by default. */
  readonly step?: string;
}

/** From settings under ClickHouse's names. One that is absent has its default. */
export function jsonOptionsOf(settings: Readonly<Record<string, unknown>>, timeZone: string): JsonOptions {
  const isOn = (name: string, usual = false): boolean => Boolean(settings[`output_format_json_${name}`] ?? usual);
  return {
    timeZone,
    timeStyle: settings.date_time_output_format as string | undefined,
    keepsSlashes: !isOn('escape_forward_slashes', true),
    quotesLongIntegers: isOn('quote_64bit_integers'),
    quotesLongFloats: isOn('quote_64bit_floats'),
    quotesDecimals: isOn('quote_decimals'),
    quotesDenormals: isOn('quote_denormals'),
    dropsNames: !isOn('named_tuples_as_objects', true),
  };
}

const ESCAPES: Readonly<Record<string, string>> = {
  '/': '\\/',
  '\xe2\x80\xa8': '\\u2028',
  '\xe2\x80\xa9': '\\u2029',
};

function escapingOf(pattern: RegExp): Escaping {
  const sequenceOf = (found: string): string =>
    ESCAPES[found] ??
    JSON.stringify(found)
      .slice(1, -1)
      .replace(/(?<=u)\w+/, (digits) => digits.toUpperCase());
  return new Escaping((text) => replaceMatches(text, pattern, sequenceOf));
}

// All below a space, quotes, backslashes, and the two line separators that JavaScript once refused in a string.
const KEEPING_SLASHES = escapingOf(/[^ -\xff]|["\\]|\xe2\x80[\xa8\xa9]/g);
const ESCAPING_SLASHES = escapingOf(/[^ -\xff]|["\\/]|\xe2\x80[\xa8\xa9]/g);

export const jsonEscaping = ({ keepsSlashes }: JsonOptions): Escaping =>
  keepsSlashes ? KEEPING_SLASHES : ESCAPING_SLASHES;

/** The text has a character for each byte. */
export const quoteJson = (text: string, options: JsonOptions): string => `"${jsonEscaping(options).ofText(text)}"`;

/** `brackets` is `[]` or `{}`. With an `indent`, each member has a line. */
export function jsonMarks(brackets: string, indent?: string, step = '\t'): Required<ListMarks> {
  const line = indent === undefined ? '' : `\n${indent}`;
  const inner = line && line + step;
  return { open: brackets[0] + inner, separator: `,${inner}`, close: line + brackets[1], empty: brackets };
}

function quotesNumber(type: DataType, options: JsonOptions): boolean | undefined {
  if (type.kind === 'Decimal') return options.quotesDecimals;
  if (type.kind === 'Float') return type.width === 8 && options.quotesLongFloats;
  return (type.kind === 'Integer' || type.kind === 'Interval') && type.width >= 8 && options.quotesLongIntegers;
}

/** JSON has no number for infinity or NaN. */
function floatWriter(type: FixedType, write: FlatWriter, options: JsonOptions): FlatWriter {
  const plain = scalarWriter(type, options);
  return (column, arena) => {
    const { data, length } = column as FixedColumn;
    const mask = arena.array(Uint8Array, length);
    const element = type.width === 4 ? 'f32' : 'f64';
    if (!kernels.markNotFinite[element](arena.address(data), length, mask.byteOffset)) return write(column, arena);
    if (!options.quotesDenormals) {
      const finite = takeRows(column, maskToRows(mask, arena, true), arena) as FlatColumn;
      return [withSubstitute(write(finite, arena), mask, 'null', arena)];
    }
    const quotes = quotesNumber(type, options) ? '"' : pickedPiece(columnOfTexts(['', '"']), Uint32Array.from(mask));
    return [joinPieces([quotes, ...plain(column, arena), quotes], length, arena)];
  };
}

function membersWriter({ elements, names }: TupleType, options: JsonOptions, inner: JsonOptions): FlatWriter {
  const colon = options.indent === undefined ? ':' : ': ';
  const keys = options.dropsNames
    ? undefined
    : names?.map((name) => quoteJson(decodeLatin1(encodeUtf8(name)), options));
  const writers = elements.map((element, index): TextWriter => {
    const write = jsonWriter(element, inner);
    return keys ? (column, arena) => [keys[index] + colon, ...write(column, arena)] : write;
  });
  return tupleWriter(writers, jsonMarks(keys ? '{}' : '[]', options.indent, options.step));
}

function flatWriter(type: DataType, options: JsonOptions): FlatWriter {
  const { indent, step = '\t' } = options;
  if (type.kind === 'JSON') return objectWriter(type, options);
  if (isTagged(type)) return taggedWriter(type, 'null', (inner) => jsonWriter(inner, options));
  if (type.kind === 'BFloat16') {
    const write = flatWriter(types.Float32, options);
    return (column, arena) => write(widenBFloat16(column as FixedColumn, arena), arena);
  }
  if (!isContainer(type)) {
    const plain = scalarWriter(type, options);
    const write =
      isQuotedType(type) || quotesNumber(type, options) ? escaped(plain, jsonEscaping(options), '"') : plain;
    return type.kind === 'Float' ? floatWriter(type, write, options) : write;
  }
  const inner = indent === undefined ? options : { ...options, indent: indent + step };
  if (type.kind === 'Tuple') return membersWriter(type, options, inner);
  if (type.kind === 'Array')
    return listWriter(
      jsonWriter(type.item, inner),
      jsonMarks('[]', isContainer(type.item) || type.item.kind === 'JSON' ? indent : undefined, step),
    );
  const members = [jsonStringWriter(type.key, options, ''), jsonWriter(type.value, inner)];
  const writePairs = tupleWriter(members, { open: '', separator: indent === undefined ? ':' : ': ', close: '' });
  return listWriter(anyEncoding(type.item, '', writePairs), jsonMarks('{}', indent, step));
}

export function jsonWriter(type: DataType, options: JsonOptions): TextWriter {
  return anyEncoding(type, 'null', flatWriter(unwrapType(type), options));
}

/** Each value's plain text, as a JSON string. */
export function jsonStringWriter(type: DataType, options: JsonOptions, nullText: string): TextWriter {
  if (isTagged(type))
    return eachAsItsType(type, `"${nullText}"`, (inner) => jsonStringWriter(inner, options, nullText));
  return anyEncoding(
    type,
    `"${nullText}"`,
    escaped(plainWriter(type, { ...options, indent: undefined } as JsonOptions), jsonEscaping(options), '"'),
  );
}
