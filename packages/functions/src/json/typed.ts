// A JSON value as a value of a given type.

import { MergeTreeError } from '@mt/bytes';
import {
  childTypes,
  type DataType,
  defaultValue,
  type FixedType,
  isNumber,
  type TupleType,
  textFormatter,
  textParser,
  unwrapType,
  type Value,
} from '@mt/columns';
import { parseDecimal, parseFloatText, parseInteger } from '@mt/columns/internal';
import { isTime } from '../dates/clock.js';
import type { Result } from '../define/results.js';
import { toByteText } from '../strings/text.js';
import type { JsonDocument } from './document.js';
import { NOWHERE, quoteJson, rawAt } from './document.js';

/** Gives `undefined` for a value that the type cannot hold. */
export type JsonReader = (document: JsonDocument, at: number) => Result | undefined;

function numberReader(type: FixedType): JsonReader {
  const holdsShortIntegers = type.width >= 8 && type.kind !== 'Decimal';
  return (document, at) => {
    const short = holdsShortIntegers ? document.shortIntegerAt(at) : undefined;
    if (short !== undefined) return short;
    const kind = document.kindAt(at);
    if (kind === 'Null' || kind === 'Array' || kind === 'Object') return undefined;
    const source = kind === 'String' ? document.stringAt(at) : document.sourceAt(at);
    const text = kind === 'Bool' ? String(Number(source === 'true')) : source;
    if (type.kind === 'Float') return parseFloatText(text, type.width);
    // ClickHouse reads a number with a fraction as a Float64 first.
    if (type.kind === 'Decimal') return parseDecimal(kind === 'Double' ? String(Number(text)) : text, type, false);
    if (type.kind === 'Bool') return kind === 'String' ? undefined : Number(text) !== 0;
    if (/^-?\d+$/.test(text)) return parseInteger(text, type, false);
    const number = parseFloatText(text, 8);
    return number !== undefined && Number.isFinite(number)
      ? parseInteger(String(BigInt(Math.trunc(number))), type, false)
      : undefined;
  };
}

/** Items that fail are defaults, unless all fail. */
function readAll(
  readers: (index: number) => [JsonReader, DataType],
  places: number[],
  document: JsonDocument,
): Result[] | undefined {
  const items = places.map((place, index) => (place === NOWHERE ? undefined : readers(index)[0](document, place)));
  if (items.length > 0 && items.every((item) => item === undefined)) return undefined;
  return items.map((item, index) => (item === undefined ? defaultValue(readers(index)[1]) : item));
}

function tupleReader({ elements, names }: TupleType, timeZone: string): JsonReader {
  const readers = elements.map((element): [JsonReader, DataType] => [jsonReader(element, timeZone), element]);
  return (document, at) => {
    const entries =
      names && document.kindAt(at) === 'Object'
        ? names.map((name) => document.find(at, toByteText(name)))
        : document.entriesAt(at);
    const places = elements.map((_, index) =>
      (entries[index] ?? NOWHERE) === NOWHERE ? NOWHERE : document.valueOf(at, entries[index]),
    );
    return readAll((index) => readers[index], places, document);
  };
}

export function jsonReader(type: DataType, timeZone: string): JsonReader {
  if (type.kind === 'LowCardinality') return jsonReader(type.inner, timeZone);
  if (type.kind === 'Nullable') {
    const read = jsonReader(type.inner, timeZone);
    return (document, at) => (document.kindAt(at) === 'Null' ? null : read(document, at));
  }
  if (isNumber(type)) return numberReader(type);
  if (type.kind === 'Tuple') return tupleReader(type, timeZone);
  if (type.kind === 'Array') {
    const reader: [JsonReader, DataType] = [jsonReader(type.item, timeZone), type.item];
    return (document, at) =>
      document.kindAt(at) === 'Array' ? readAll(() => reader, document.entriesAt(at), document) : undefined;
  }
  if (type.kind === 'Map') {
    if (unwrapType(type.key).kind !== 'String')
      throw new MergeTreeError('ILLEGAL_TYPE_OF_ARGUMENT', `The keys of JSON are strings, not ${type.key.name}`);
    const read = jsonReader(type.value, timeZone);
    return (document, at) =>
      document.kindAt(at) === 'Object'
        ? document
            .entriesAt(at)
            .map((entry) => [
              document.stringAt(entry),
              read(document, document.valueOf(at, entry)) ?? defaultValue(type.value),
            ])
        : undefined;
  }
  const parse = type.kind === 'String' ? (text: string) => text : textParser(type, { timeZone });
  return (document, at) => {
    const kind = document.kindAt(at);
    if (kind === 'Null') return undefined;
    if (isTime(type) && kind === 'Int64') return BigInt(document.sourceAt(at));
    return parse(kind === 'String' ? document.stringAt(at) : rawAt(document, at));
  };
}

/** Writes values of a type as JSON. */
export function jsonWriter(type: DataType, timeZone: string): (value: Value) => string {
  const children = (type.kind === 'Map' ? [type.value] : childTypes(type)).map((child) => jsonWriter(child, timeZone));
  const [first] = children;
  if (type.kind === 'Nullable' || type.kind === 'LowCardinality')
    return (value) => (value === null ? 'null' : first(value));
  if (type.kind === 'Array') return (items) => `[${(items as Value[]).map(first)}]`;
  const quote = (text: string): string => quoteJson(text).replaceAll('/', '\\/');
  if (type.kind === 'Tuple') {
    const keys = type.names?.map((name) => `${quote(toByteText(name))}:`);
    const list = (items: Value[]): string[] =>
      items.map((item, index) => (keys?.[index] ?? '') + children[index](item));
    return (items) => (keys ? `{${list(items as Value[])}}` : `[${list(items as Value[])}]`);
  }
  const format = textFormatter(type.kind === 'Map' ? type.key : type, timeZone);
  if (type.kind === 'Map')
    return (entries) => `{${(entries as Value[][]).map(([key, value]) => `${quote(format(key))}:${first(value)}`)}}`;
  if (type.kind === 'Float') return (value) => (Number.isFinite(value) ? format(value) : 'null');
  return isNumber(type) ? format : (value) => quote(format(value));
}
