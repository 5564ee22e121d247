// One JSON value as a value of a type, for all that the kernels decline. The text has a character for each byte.
import { decodeLatin1, encodeLatin1 } from '@mt/bytes';
import {
  type DataType,
  defaultValue,
  holdsBigInt,
  isDateOrTime,
  isNullable,
  isNumber,
  type MapType,
  type Parser,
  TextCursor,
  type TupleType,
  textParser,
  unwrapType,
  type Value,
} from '@mt/columns';
import { storedRange } from '@mt/columns/internal';
import { withArena } from '@mt/kernels';
import { heap, kernels } from '@mt/kernels/internal';
import type { ConvertOptions } from '../input/convert.js';
import { byteText } from '../output/row-writer.js';

type JsonReader = (cursor: TextCursor) => Value | undefined;

const BARE = /[\w.+-]+/y;
const NULL = /null\b/iy;

/** The place after the string that starts at `start`. */
function stringEnd(text: string, start: number): number {
  let position = start + 1;
  while (position < text.length && text[position] !== '"') position += text[position] === '\\' ? 2 : 1;
  return position + 1;
}

export function readString(cursor: TextCursor): string | undefined {
  if (cursor.peek() !== '"') return undefined;
  const start = cursor.position;
  cursor.position = stringEnd(cursor.text, start);
  if (cursor.position > cursor.text.length) return undefined;
  const text = cursor.text.slice(start + 1, cursor.position - 1);
  if (!text.includes('\\')) return text;
  return withArena((arena) => {
    const source = arena.address(encodeLatin1(text));
    const end = kernels.unescapeJson(source, source + text.length, source) >>> 0;
    return end === 0 ? undefined : decodeLatin1(heap().bytes.subarray(source, end));
  });
}

/** The text of any value. It counts brackets instead of recursing, so no depth is too great. */
export function readRaw(cursor: TextCursor): string | undefined {
  if (!/["[{]/.test(cursor.peek())) return cursor.match(BARE);
  const { text, position: start } = cursor;
  for (let depth = 0; cursor.position < text.length; ) {
    const character = text[cursor.position];
    depth += Number('[{'.includes(character)) - Number(']}'.includes(character));
    cursor.position = character === '"' ? stringEnd(text, cursor.position) : cursor.position + 1;
    if (depth === 0) return text.slice(start, cursor.position);
  }
  return undefined;
}

export function readList<Item>(
  cursor: TextCursor,
  brackets: string,
  readItem: (index: number) => Item | undefined,
): Item[] | undefined {
  if (!cursor.accept(brackets[0])) return undefined;
  const items: Item[] = [];
  while (!cursor.accept(brackets[1])) {
    const item = readItem(items.length);
    if (item === undefined || !(cursor.accept(',') || cursor.peek() === brackets[1])) return undefined;
    items.push(item);
  }
  return items;
}

export function readMembers<Member>(
  cursor: TextCursor,
  readMember: (key: string) => Member | undefined,
): Member[] | undefined {
  return readList(cursor, '{}', () => {
    const key = readString(cursor);
    return key !== undefined && cursor.accept(':') ? readMember(key) : undefined;
  });
}

/** A tuple is an array, or if it has names an object, in which unknown keys are skipped and missing ones default. */
function tupleReader(type: TupleType, options: ConvertOptions): JsonReader {
  const readers = type.elements.map((element) => jsonReader(element, options));
  const names = type.names?.map(byteText);
  return (cursor) => {
    if (!names || cursor.peek() !== '{') {
      const items = readList(cursor, '[]', (index) => readers[index]?.(cursor));
      return items?.length === readers.length ? items : undefined;
    }
    const items: (Value | undefined)[] = [];
    const members = readMembers(cursor, (key) => {
      const index = names.indexOf(key);
      if (index < 0) return options.isSampled || readRaw(cursor) === undefined ? undefined : null;
      items[index] = index in items ? undefined : readers[index](cursor);
      return items[index];
    });
    return members && type.elements.map((element, index) => items[index] ?? defaultValue(element));
  };
}

function mapReader(type: MapType, options: ConvertOptions): JsonReader {
  const parseKey = textParser(type.key, { timeZone: options.timeZone, exact: true, cutsDigits: true });
  const readValue = jsonReader(type.value, options);
  return (cursor) =>
    readMembers(cursor, (text) => {
      const key = parseKey(text);
      const value = readValue(cursor);
      return key === undefined || value === undefined ? undefined : [key, value];
    });
}

/** Parses a value that has no quotes. `true` is 1 to a number, and an integer is a date's days or a time's ticks. */
export function bareJsonParser(type: DataType, parse: Parser): Parser {
  if (isNumber(type))
    return (text) => parse(text === 'true' || text === 'false' ? String(Number(text === 'true')) : text);
  if (!isDateOrTime(type)) return parse;
  const [least, most] = storedRange(type);
  return (text) => {
    if (!/^-?\d{1,19}$/.test(text)) return parse(text);
    if (BigInt(text) < least || BigInt(text) > most) return undefined;
    return holdsBigInt(type) ? BigInt(text) : Number(text);
  };
}

function unquotedReader(type: DataType, parse: Parser, options: ConvertOptions): JsonReader {
  if (type.kind === 'Tuple') return tupleReader(type, options);
  if (type.kind === 'Map') return mapReader(type, options);
  if (type.kind === 'Array') {
    const readItem = jsonReader(type.item, options);
    return (cursor) => readList(cursor, '[]', () => readItem(cursor));
  }
  const parseBare = bareJsonParser(type, parse);
  return (cursor) => {
    const text = readRaw(cursor);
    return text === undefined ? undefined : parseBare(text);
  };
}

function jsonReader(outerType: DataType, options: ConvertOptions): JsonReader {
  const type = unwrapType(outerType);
  const parse = textParser(type, { timeZone: options.timeZone, exact: true, cutsDigits: true });
  const readUnquoted = unquotedReader(type, parse, options);
  const takesNull = isNullable(outerType) || options.settings.input_format_null_as_default;
  return (cursor) => {
    if (cursor.match(NULL)) return takesNull ? defaultValue(outerType) : undefined;
    if (cursor.peek() !== '"') return readUnquoted(cursor);
    const text = readString(cursor);
    return text === undefined ? undefined : parse(text);
  };
}

/** Parses the whole text of one JSON value. */
export function jsonParser(type: DataType, options: ConvertOptions): Parser {
  const read = jsonReader(type, options);
  return (text) => {
    const cursor = new TextCursor(text);
    const value = read(cursor);
    return cursor.peek() === '' ? value : undefined;
  };
}
