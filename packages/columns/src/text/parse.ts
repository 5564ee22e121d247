// One value from text, the inverse of format.ts.

import { decodeUtf8, type ErrorName, encodeLatin1, MergeTreeError } from '@mt/bytes';
import type { DataType } from '../types/data-type.js';
import { isClockTime, isNullable, isTagged, isTime, unwrapType } from '../types/predicates.js';
import { defaultValue, type Value } from '../values/value.js';
import { quoteText, unquoteText } from './escapes.js';
import { isQuotedType } from './format.js';
import { isDecimalText } from './numbers.js';
import { type ParseOptions, type Parser, scalarParser } from './parse-scalar.js';
import { taggedParser, taggedReader } from './parse-tagged.js';

/** A place in text with one character for each byte. */
export class TextCursor {
  readonly text: string;
  position: number;

  constructor(text: string, position = 0) {
    this.text = text;
    this.position = position;
  }

  /** The next character that is not white space, or `''` at the end. */
  peek(): string {
    while (this.text.charCodeAt(this.position) <= 32) this.position++;
    return this.text.charAt(this.position);
  }

  accept(character: string): boolean {
    if (this.peek() !== character) return false;
    this.position++;
    return true;
  }

  /** Takes what a sticky pattern matches here, if anything. */
  match(pattern: RegExp): string | undefined {
    this.peek();
    pattern.lastIndex = this.position;
    const found = pattern.exec(this.text)?.[0];
    this.position += found?.length ?? 0;
    return found;
  }
}

export type QuotedReader = (cursor: TextCursor) => Value | undefined;

export const QUOTED = /'[^'\\]*(?:(?:\\.|'')[^'\\]*)*'/sy;
export const BARE = /[\w.+-]+/y;
export const NULL = /NULL\b/iy;

function listReader(
  open: string,
  close: string,
  readItem: (cursor: TextCursor, index: number) => Value | undefined,
): QuotedReader {
  return (cursor) => {
    if (!cursor.accept(open)) return undefined;
    const items: Value[] = [];
    while (!cursor.accept(close)) {
      const item = readItem(cursor, items.length);
      if (item === undefined || !(cursor.accept(',') || cursor.peek() === close)) return undefined;
      items.push(item);
    }
    return items;
  };
}

function tupleReader(elements: readonly QuotedReader[]): QuotedReader {
  const read = listReader('(', ')', (cursor, index) => elements[index]?.(cursor));
  return (cursor) => {
    const items = read(cursor) as Value[] | undefined;
    return items?.length === elements.length ? items : undefined;
  };
}

function mapReader([readKey, readValue]: readonly QuotedReader[]): QuotedReader {
  return listReader('{', '}', (cursor) => {
    const key = readKey(cursor);
    const value = key !== undefined && cursor.accept(':') ? readValue(cursor) : undefined;
    return value === undefined ? undefined : [key as Value, value];
  });
}

function scalarReader(type: DataType, options: ParseOptions): QuotedReader {
  const parse = scalarParser(type, options);
  const mayBeBare = !isQuotedType(type) || isTime(type) || isClockTime(type);
  return (cursor) => {
    const quoted = cursor.match(QUOTED);
    if (quoted !== undefined) return parse(unquoteText(quoted));
    const bare = mayBeBare ? cursor.match(BARE) : undefined;
    // Without quotes, a few digits can only be seconds.
    if (type.kind === 'DateTime' && /^\d{1,4}$/.test(bare ?? '')) return Number(bare);
    return bare === undefined ? undefined : parse(bare);
  };
}

function valueReaderFor(type: DataType, options: ParseOptions): QuotedReader {
  const readerOf = (inner: DataType): QuotedReader => quotedReader(inner, options);
  if (isTagged(type)) return taggedReader(type, options);
  if (type.kind === 'Array') return listReader('[', ']', readerOf(type.item));
  if (type.kind === 'Tuple') return tupleReader(type.elements.map(readerOf));
  return type.kind === 'Map' ? mapReader(type.item.elements.map(readerOf)) : scalarReader(type, options);
}

/** Reads a value as it stands inside an array or a VALUES row. NULL gives the default of a type that cannot hold it. */
export function quotedReader(type: DataType, options: ParseOptions): QuotedReader {
  const read = valueReaderFor(unwrapType(type), options);
  return (cursor) => (cursor.match(NULL) ? (isNullable(type) ? null : defaultValue(type)) : read(cursor));
}

/** Parses the whole of a text that `textFormatter` could have written. NULL is the caller's to recognise. */
export function textParser(outerType: DataType, options: ParseOptions): Parser {
  const type = unwrapType(outerType);
  if (isTagged(type)) return taggedParser(type, options);
  if (type.kind !== 'Array' && type.kind !== 'Tuple' && type.kind !== 'Map') return scalarParser(type, options);
  const read = valueReaderFor(type, options);
  return (text) => {
    const cursor = new TextCursor(text);
    const value = read(cursor);
    return cursor.peek() === '' ? value : undefined;
  };
}

const FAILURE_NAMES: Partial<Record<DataType['kind'], ErrorName>> = {
  Bool: 'CANNOT_PARSE_BOOL',
  Date: 'CANNOT_PARSE_DATE',
  Date32: 'CANNOT_PARSE_DATE',
  DateTime: 'CANNOT_PARSE_DATETIME',
  DateTime64: 'CANNOT_PARSE_DATETIME',
  Enum: 'UNKNOWN_ELEMENT_OF_ENUM',
  UUID: 'CANNOT_PARSE_UUID',
  IPv4: 'CANNOT_PARSE_IPV4',
  IPv6: 'CANNOT_PARSE_IPV6',
  FixedString: 'TOO_LARGE_STRING_SIZE',
  Variant: 'INCORRECT_DATA',
  Array: 'CANNOT_READ_ARRAY_FROM_TEXT',
  Tuple: 'CANNOT_PARSE_INPUT_ASSERTION_FAILED',
};

function failureName({ kind }: DataType, text: string): ErrorName {
  if (kind === 'Integer' && text === '') return 'ATTEMPT_TO_READ_AFTER_EOF';
  if (kind === 'Integer' && /^[-+]?\d+$/.test(text)) return 'CANNOT_PARSE_NUMBER';
  if ((kind === 'Time' || kind === 'Time64') && !/^-?\d/.test(text)) return 'CANNOT_PARSE_DATETIME';
  if ((kind === 'Float' || kind === 'BFloat16') && !/^[-+.\d]/.test(text)) return 'CANNOT_PARSE_NUMBER';
  if (kind === 'Decimal' && isDecimalText(text)) return 'ARGUMENT_OUT_OF_BOUND';
  return FAILURE_NAMES[kind] ?? 'CANNOT_PARSE_TEXT';
}

const MAX_SHOWN_BYTES = 160;

/** The error for text that a parser turned down. */
export function parseFailure(outerType: DataType, text: string): MergeTreeError {
  const type = unwrapType(outerType);
  const shown =
    decodeUtf8(encodeLatin1(quoteText(text.slice(0, MAX_SHOWN_BYTES)))) + (text.length > MAX_SHOWN_BYTES ? '…' : '');
  const doesNotFit =
    (type.kind === 'Integer' && /^[-+]?\d+$/.test(text)) || (type.kind === 'Decimal' && isDecimalText(text));
  return new MergeTreeError(
    failureName(type, text),
    doesNotFit ? `${shown} does not fit ${type.name}` : `Cannot parse ${shown} as ${type.name}`,
  );
}
