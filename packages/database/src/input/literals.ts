// Reads a literal of VALUES as its column's type. As an expression, `[0.1]` would be floats first, and lose digits.

import { decodeLatin1, encodeUtf8, MergeTreeError } from '@mt/bytes';
import {
  containsKind,
  type DataType,
  isDateOrTime,
  isDay,
  isNullable,
  isNumber,
  isTagged,
  type ParseOptions,
  parseFailure,
  TextCursor,
  textParser,
  unwrapType,
  type Value,
} from '@mt/columns';
import { objectParserFor, quotedReader } from '@mt/columns/internal';
import { formatExpression, type Expression as Syntax } from '@mt/sql';

/** Gives `undefined` for what must be evaluated. */
export type LiteralReader = (node: Syntax) => Value | undefined;

type LiteralOptions = Pick<ParseOptions, 'timeZone' | 'settings'>;

const TIME_OF_DAY = /(?<=^\d{4}\D\d\d?\D\d\d?)[ T]\d\d:\d\d:\d\d(\.\d*)?$/;

/** Reads a string, which has a character for each byte, as a value of the type. A day may come with its time. */
export function stringReader(type: DataType, timeZone: string): (text: string) => Value {
  const plain = unwrapType(type);
  const parse = textParser(type, { timeZone, exact: true, cutsDigits: true });
  return (text) => {
    const parsed = parse(isDay(plain) ? text.replace(TIME_OF_DAY, '') : text);
    if (parsed !== undefined) return parsed;
    // Empty text is the only kind that NULL stands for with nothing lost.
    if (text === '' && isNullable(type)) return null;
    const failure = parseFailure(type, text);
    const isOutOfRange = isDateOrTime(plain) && textParser(type, { timeZone })(text) !== undefined;
    throw isOutOfRange ? new MergeTreeError(failure.name, `'${text}' does not fit ${plain.name}`) : failure;
  };
}

/** How a literal is written decides its type: `1` is an Int64 in a Dynamic, where as an expression it is a UInt8. */
function taggedReader(type: DataType, options: LiteralOptions): LiteralReader {
  const { timeZone, settings } = options;
  const read = quotedReader(type, { timeZone, settings, objectParser: objectParserFor(options) });
  return (node) => {
    const cursor = new TextCursor(decodeLatin1(encodeUtf8(formatExpression(node))));
    const value = read(cursor);
    return cursor.peek() === '' ? value : undefined;
  };
}

function scalarReader(type: DataType, options: LiteralOptions): LiteralReader {
  if (isTagged(type)) return taggedReader(type, options);
  if (containsKind(type, 'JSON')) return () => undefined;
  const { timeZone } = options;
  const plain = unwrapType(type);
  const parse = textParser(type, { timeZone, exact: true, cutsDigits: true });
  const readString = stringReader(type, timeZone);
  return (node) => {
    if (node.kind !== 'literal' || (node.parenthesized && plain.kind !== 'Decimal')) return undefined;
    const { value, text } = node;
    if (value instanceof Uint8Array) return plain.kind === 'String' ? value : readString(decodeLatin1(value));
    if (value === null) return isNullable(type) ? null : undefined;
    const isWritten = typeof value === 'bigint' || text !== undefined;
    return isNumber(plain) && isWritten ? parse(text ?? String(value)) : undefined;
  };
}

/** The arguments of an array, a map or a tuple that is written out item by item, each with the type that it must have. */
export function typedItems(node: Syntax, type: DataType): [Syntax, DataType][] | undefined {
  if (node.kind !== 'call') return undefined;
  const { name, args } = node;
  if (type.kind === 'Array' && name === 'array') return args.map((item) => [item, type.item]);
  if (type.kind === 'Map' && name === 'map' && args.length % 2 === 0)
    return args.map((item, place) => [item, type.item.elements[place % 2]]);
  if (type.kind !== 'Tuple' || name !== 'tuple' || args.length !== type.elements.length) return undefined;
  return args.map((item, place) => [item, type.elements[place]]);
}

/** The arguments of a call of `name`, read by the readers in turn, and again from the first. */
function readItems(node: Syntax, name: string, readers: readonly LiteralReader[]): Value[] | undefined {
  if (node.kind !== 'call' || node.name !== name || node.args.length % readers.length !== 0) return undefined;
  const items = node.args.map((item, place) => readers[place % readers.length](item));
  return items.includes(undefined) ? undefined : (items as Value[]);
}

export function inPairs(items: readonly Value[]): Value[] {
  return Array.from({ length: items.length / 2 }, (_, pair) => items.slice(pair * 2, pair * 2 + 2));
}

function nestedReader(type: DataType, options: LiteralOptions): LiteralReader | undefined {
  const readersOf = (inner: readonly DataType[]): LiteralReader[] =>
    inner.map((each) => nestedReader(each, options) ?? scalarReader(each, options));
  if (type.kind === 'Array') {
    const readers = readersOf([type.item]);
    return (node) => readItems(node, 'array', readers);
  }
  if (type.kind === 'Map') {
    const readers = readersOf(type.item.elements);
    return (node) => {
      const items = readItems(node, 'map', readers);
      return items && inPairs(items);
    };
  }
  if (type.kind !== 'Tuple') return undefined;
  const readers = readersOf(type.elements);
  return (node) => {
    const items = readItems(node, 'tuple', readers);
    return items?.length === readers.length ? items : undefined;
  };
}

export function literalReader(type: DataType, options: LiteralOptions): LiteralReader {
  const nested = nestedReader(type, options);
  const scalar = scalarReader(type, options);
  // NULL may stand for the column's default.
  if (isTagged(type)) return (node) => (node.kind === 'literal' && node.value === null ? undefined : scalar(node));
  return nested ? (node) => nested(node) ?? scalar(node) : scalar;
}
