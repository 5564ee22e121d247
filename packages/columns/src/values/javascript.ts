// Values to and from JavaScript. Only digits finer than a type keeps are lost: what does not fit is an error.

import { ByteReader, ByteWriter, decodeLatin1, decodeUtf8, encodeLatin1, encodeUtf8, MergeTreeError } from '@mt/bytes';
import { type BytesReader, bytesReader } from '../javascript/read-semi-structured.js';
import { type JavaScriptWriter, semiStructuredWriter } from '../javascript/write-semi-structured.js';
import { clockTextOfSeconds } from '../text/clock-times.js';
import { textFormatter } from '../text/format.js';
import { roundedText } from '../text/numbers.js';
import { parseFailure, textParser } from '../text/parse.js';
import { SECONDS_PER_DAY } from '../time/calendar.js';
import type { DataType, JsonType, MapType, TaggedType, TupleType } from '../types/data-type.js';
import {
  isClockTime,
  isDateOrTime,
  isFloatingPoint,
  isNullable,
  isSemiStructured,
  isStringLike,
  scaleOf,
  unwrapType,
} from '../types/predicates.js';
import { cutToBFloat16 } from './brain-float.js';
import { defaultValue, type Value } from './value.js';

export interface JavaScriptOptions {
  /** For times whose type names no zone. */
  readonly timeZone: string;
  /** Give every String as a Uint8Array. Otherwise only those that are not UTF-8 are. */
  readonly stringsAsBytes?: boolean;
  /** Settings by their ClickHouse names, for objects that go into the JSON type. */
  readonly settings?: Readonly<Record<string, unknown>>;
}

type Exporter = (value: Value) => unknown;
type Importer = (value: unknown) => Value;

function exportString(value: Value): string | Uint8Array {
  const bytes = value as Uint8Array;
  const text = decodeUtf8(bytes);
  const isIntact = !text.includes('\ufffd') || decodeLatin1(encodeUtf8(text)) === decodeLatin1(bytes);
  return isIntact ? text : new Uint8Array(bytes);
}

function tupleExporter({ elements, names }: TupleType, options: JavaScriptOptions): Exporter {
  const exporters = elements.map((element) => javaScriptExporter(element, options));
  return (value) => {
    const items = (value as Value[]).map((item, index) => exporters[index](item));
    return names ? Object.fromEntries(names.map((name, index) => [name, items[index]])) : items;
  };
}

/** A Map may hold a key twice, which a JavaScript Map cannot: it then stays an array of pairs. */
function mapExporter({ item }: MapType, options: JavaScriptOptions): Exporter {
  const exportPair = tupleExporter({ ...item, names: undefined }, options);
  return (value) => {
    const pairs = (value as Value[]).map(exportPair) as [unknown, unknown][];
    const map = new Map(pairs);
    return map.size === pairs.length ? map : pairs;
  };
}

/** Reads values of a Variant, a Dynamic or a JSON from a column's bytes. */
export function javaScriptReader(type: TaggedType | JsonType, options: JavaScriptOptions): BytesReader {
  return bytesReader(type, { ...options, exporterOf: (inner) => javaScriptExporter(inner, options) });
}

function plainExporter(type: DataType, options: JavaScriptOptions): Exporter {
  if (isSemiStructured(type)) {
    const read = javaScriptReader(type, options);
    return (value) => read(new ByteReader(value as Uint8Array));
  }
  if (type.kind === 'Integer' || isFloatingPoint(type) || type.kind === 'Interval') return (value) => value;
  if (type.kind === 'Bool') return (value) => value !== 0;
  if (type.kind === 'DateTime') return (value) => new Date((value as number) * 1000);
  if (type.kind === 'DateTime64' && type.scale <= 3) return (value) => new Date(Number(value) * 10 ** (3 - type.scale));
  if (type.kind === 'DateTime64') {
    const format = textFormatter({ ...type, timeZone: 'UTC' }, 'UTC');
    return (value) => `${format(value).replace(' ', 'T')}Z`;
  }
  if (isStringLike(type) && !options.stringsAsBytes) return exportString;
  if (isStringLike(type) || type.kind === 'AggregateFunction') return (value) => new Uint8Array(value as Uint8Array);
  if (type.kind === 'Tuple') return tupleExporter(type, options);
  if (type.kind === 'Map') return mapExporter(type, options);
  if (type.kind === 'Array') {
    const exportItem = javaScriptExporter(type.item, options);
    return (value) => (value as Value[]).map((item) => exportItem(item));
  }
  const format = textFormatter(type, options.timeZone);
  return type.kind === 'Enum' ? (value) => decodeUtf8(encodeLatin1(format(value))) : format;
}

/** A function from stored values to JavaScript ones, which share no memory with them. */
export function javaScriptExporter(type: DataType, options: JavaScriptOptions): Exporter {
  const convert = plainExporter(unwrapType(type), options);
  return isNullable(type) ? (value) => (value === null ? null : convert(value)) : convert;
}

function described(value: unknown): string {
  if (Array.isArray(value)) return `array of length ${value.length}`;
  if (typeof value !== 'object' || value instanceof Date) return `${typeof value} ${String(value).slice(0, 160)}`;
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}

function mismatch(value: unknown, type: DataType, reason = 'is not a value of'): MergeTreeError {
  return new MergeTreeError('TYPE_MISMATCH', `The JavaScript ${described(value)} ${reason} ${type.name}`);
}

/** The text that says the same as a JavaScript value, so that one parser checks what fits, for files and for objects. */
function asText(value: unknown, type: DataType): string | undefined {
  if (typeof value === 'string') return value.isWellFormed() ? decodeLatin1(encodeUtf8(value)) : undefined;
  if (value instanceof Uint8Array)
    return isStringLike(type) || type.kind === 'AggregateFunction' ? decodeLatin1(value) : undefined;
  if (value instanceof Date)
    return isDateOrTime(type) && !Number.isNaN(value.getTime()) ? value.toISOString() : undefined;
  if (typeof value === 'boolean')
    return type.kind === 'Bool' || type.kind === 'Integer' ? String(Number(value)) : undefined;
  if (typeof value !== 'number' && typeof value !== 'bigint') return undefined;
  if (type.kind === 'Date' || type.kind === 'Date32')
    return asText(new Date(Number(value) * SECONDS_PER_DAY * 1000), type);
  if (isDateOrTime(type)) return asText(new Date(Math.round(Number(value) * 1000)), type);
  if (isClockTime(type)) return clockTextOfSeconds(Number(value), scaleOf(type));
  if (type.kind === 'Decimal' && typeof value === 'number') return roundedText(value, type);
  return isStringLike(type) ? undefined : String(value);
}

/** Which day a moment belongs to depends on a zone, which a JavaScript Date does not have. */
function lostTimeOfDay(date: Date, type: DataType): MergeTreeError | undefined {
  const isDay = type.kind === 'Date' || type.kind === 'Date32';
  if (!isDay || date.getTime() % (SECONDS_PER_DAY * 1000) === 0) return undefined;
  const problem = `is not at midnight UTC, and ${type.name} would lose its time of day`;
  return new MergeTreeError(
    'TYPE_MISMATCH',
    `The JavaScript Date ${date.toISOString()} ${problem}. Pass the day as 'YYYY-MM-DD', or use the type DateTime64(3)`,
  );
}

function scalarImporter(type: DataType, { timeZone }: JavaScriptOptions): Importer {
  const parse = textParser(type, { timeZone, exact: true, cutsDigits: true });
  return (value) => {
    if (type.kind === 'Integer' && Number.isInteger(value) && !Number.isSafeInteger(value)) {
      throw mismatch(value, type, 'may have lost digits, so pass a bigint for');
    }
    const text = asText(value, type);
    if (text === undefined) throw mismatch(value, type);
    const parsed = parse(text);
    if (parsed !== undefined) return parsed;
    throw (value instanceof Date && lostTimeOfDay(value, type)) || parseFailure(type, text);
  };
}

/** The commonest pairs of value and type skip the trip through text. */
function withShortcut(type: DataType, general: Importer): Importer {
  if (type.kind === 'Float') return (value) => (typeof value === 'number' ? value : general(value));
  if (type.kind === 'BFloat16') return (value) => (typeof value === 'number' ? cutToBFloat16(value) : general(value));
  if (type.kind === 'String')
    return (value) => (typeof value === 'string' && value.isWellFormed() ? encodeUtf8(value) : general(value));
  if (type.kind !== 'Integer') return general;
  const limit = 2 ** Math.min(type.width * 8 - Number(type.signed), 53);
  const least = type.signed ? 1 - limit : 0;
  const store = type.width >= 8 ? BigInt : Number;
  return (value) =>
    typeof value === 'number' && Number.isInteger(value) && value >= least && value < limit
      ? store(value)
      : general(value);
}

function tupleImporter(type: TupleType, options: JavaScriptOptions): Importer {
  const importers = type.elements.map((element) => javaScriptImporter(element, options));
  return (value) => {
    const isRecord = typeof value === 'object' && !Array.isArray(value);
    const items = isRecord ? type.names?.map((name) => (value as Record<string, unknown>)[name]) : value;
    if (!Array.isArray(items) || items.length !== importers.length) throw mismatch(value, type);
    return importers.map((convert, index) => convert(items[index]));
  };
}

/** Writes values as the bytes that a column of a Variant, a Dynamic or a JSON holds. */
export function javaScriptWriter(type: TaggedType | JsonType, options: JavaScriptOptions): JavaScriptWriter {
  return semiStructuredWriter(type, { ...options, importerOf: (inner) => javaScriptImporter(inner, options) });
}

function plainImporter(type: DataType, options: JavaScriptOptions): Importer {
  if (isSemiStructured(type)) {
    const write = javaScriptWriter(type, options);
    const writer = new ByteWriter();
    return (value) => {
      writer.length = 0;
      write(writer, value);
      return writer.written().slice();
    };
  }
  if (type.kind === 'Tuple') return tupleImporter(type, options);
  if (type.kind !== 'Array' && type.kind !== 'Map') return withShortcut(type, scalarImporter(type, options));
  const importItem = javaScriptImporter(type.item, options);
  return (value) => {
    if (typeof value !== 'object' || value instanceof Date) throw mismatch(value, type);
    if (Symbol.iterator in (value as object)) return Array.from(value as Iterable<unknown>, (item) => importItem(item));
    if (type.kind === 'Array') throw mismatch(value, type);
    return Object.entries(value as object).map((pair) => importItem(pair));
  };
}

/** A function from JavaScript values to stored ones. `null` and `undefined` give NULL, or else the type's default. */
export function javaScriptImporter(type: DataType, options: JavaScriptOptions): Importer {
  const convert = plainImporter(unwrapType(type), options);
  const missing = defaultValue(type);
  return (value) => (value === null || value === undefined ? missing : convert(value));
}
