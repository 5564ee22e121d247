// One value of a Variant or a Dynamic from text. A Variant tries its types in turn, and a Dynamic infers one.
import { encodeLatin1, RecentlyUsed } from '@mt/bytes';
import { findCommonType } from '../types/common-type.js';
import { arrayType, dateTime64Type, mapType, nullableType, tupleType, types } from '../types/constructors.js';
import type { DataType, TaggedType, VariantType } from '../types/data-type.js';
import { inParsingOrder } from '../types/parsing-order.js';
import {
  childTypes,
  containsKind,
  isContainer,
  isDateOrTime,
  isInteger,
  isNumber,
  unwrapType,
} from '../types/predicates.js';
import { dynamicType } from '../types/semi-structured.js';
import { MAX_DYNAMIC_DEPTH, tagValue, tooDeep } from '../values/semi-structured.js';
import type { Value } from '../values/value.js';
import { unquoteText } from './escapes.js';
import { isQuotedType } from './format.js';
import { BARE, NULL, QUOTED, type QuotedReader, quotedReader, TextCursor, textParser } from './parse.js';
import type { ParseOptions, Parser } from './parse-scalar.js';

const NULL_TYPE = nullableType(types.Nothing);
const DYNAMIC = dynamicType();
const FINE_TIME = dateTime64Type(9);
const INTEGER_TYPES = [types.UInt64, types.Int128, types.UInt128, types.Int256, types.UInt256];
/** Marks the integers that a float would round. */
const LONG: DataType = { ...types.Int64 };
const MAX_KEPT_READERS = 64;
const FLOAT = /^-?((0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?|inf|nan)$/;
/** What a field of a file must look like to be a number or a Bool. `1e5` and `nan` may as well be codes. */
const PLAIN_SCALAR = /^(true|false|-?(0|[1-9]\d{0,19})|-?(0|[1-9]\d*)\.\d+([eE][-+]?\d+)?)$/;
const ISO_TIME = /^(\d{4})-\d\d-\d\d(?:([ T]\d\d:\d\d:\d\d)(\.\d{1,9})?(?:Z|[-+]\d\d:?\d\d)?)?$/;

function bareType(text: string): DataType | undefined {
  if (text === 'true' || text === 'false') return types.Bool;
  if (!/^(0|-?[1-9]\d{0,77})$/.test(text)) return FLOAT.test(text) ? types.Float64 : undefined;
  if (Number.isSafeInteger(Number(text))) return types.Int64;
  const integer = BigInt(text);
  if (integer === BigInt.asIntN(64, integer)) return LONG;
  return INTEGER_TYPES.find(
    ({ signed, width }) => integer === BigInt[signed ? 'asIntN' : 'asUintN'](width * 8, integer),
  );
}

/** Only dates and times as ISO 8601 writes them count, since no other spelling has just one meaning. */
export function typeOfText(text: string, { timeZone, settings = {} }: ParseOptions): DataType {
  const [, year, time, fraction] = ISO_TIME.exec(text) ?? [];
  if (!(Number(year) >= 1900)) return types.String;
  const {
    input_format_try_infer_dates: findsDays = true,
    input_format_try_infer_datetimes: findsTimes = true,
    input_format_try_infer_datetimes_only_datetime64: isFine = false,
  } = settings;
  const candidates = [
    ...(findsDays && !time ? [types.Date] : []),
    ...(findsTimes && !fraction && !isFine ? [types.DateTime] : []),
    ...(findsTimes ? [FINE_TIME] : []),
  ];
  return candidates.find((type) => textParser(type, { timeZone, exact: true })(text) !== undefined) ?? types.String;
}

/** The type of the items of one array. */
function itemType(list: readonly DataType[]): DataType | undefined {
  const plain = list.map(unwrapType).filter(({ kind }) => kind !== 'Nothing');
  const hasNulls = list.some(({ kind }) => kind === 'Nullable');
  const orNull = (type: DataType): DataType => (hasNulls ? nullableType(type) : type);
  if (plain.some(({ kind }) => kind === 'Float') && plain.every((type) => isNumber(type) && type.kind !== 'Bool'))
    return plain.every((type) => type.kind === 'Float' || type === types.Int64) ? orNull(types.Float64) : undefined;
  if (plain.some((type) => type === LONG) && plain.every(({ name }) => name === LONG.name)) return orNull(LONG);
  if (
    plain.some(({ kind }) => kind === 'String') &&
    plain.every((type) => type.kind === 'String' || isDateOrTime(type))
  )
    return orNull(types.String);
  if (plain.some(({ kind }) => kind === 'Bool') && plain.some(({ kind }) => kind !== 'Bool')) return undefined;
  if (plain.length > 0 && !hasNulls && plain.every(({ kind }) => kind === 'Array')) {
    const item = itemType(plain.flatMap(childTypes));
    return item && arrayType(item);
  }
  return findCommonType(list);
}

function listTypes(cursor: TextCursor, close: string, options: ParseOptions, depth: number): DataType[] | undefined {
  const list: DataType[] = [];
  while (!cursor.accept(close)) {
    const type = literalType(cursor, options, depth + 1);
    const separator = close === '}' && list.length % 2 === 0 ? ':' : ',';
    if (!type || !(cursor.accept(separator) || (separator === ',' && cursor.peek() === close))) return undefined;
    list.push(type);
  }
  return list;
}

/** Moves past a value as SQL writes it, and gives its type. */
function literalType(cursor: TextCursor, options: ParseOptions, depth: number): DataType | undefined {
  if (depth > MAX_DYNAMIC_DEPTH) throw tooDeep();
  if (cursor.match(NULL)) return NULL_TYPE;
  const quoted = cursor.match(QUOTED);
  if (quoted !== undefined) return typeOfText(unquoteText(quoted), options);
  const brackets = ['[]', '()', '{}'].find(([open]) => cursor.accept(open));
  if (!brackets) return bareType(cursor.match(BARE) ?? '');
  const list = listTypes(cursor, brackets[1], options, depth);
  if (!list || brackets === '()') return list?.length ? tupleType(list) : undefined;
  const [first, second] =
    brackets === '[]'
      ? [itemType(list)]
      : [0, 1].map((side) => itemType(list.filter((_, index) => index % 2 === side)));
  if (brackets === '[]') return arrayType(first ?? DYNAMIC);
  return first && first.kind !== 'Nullable' ? mapType(first, second ?? DYNAMIC) : undefined;
}

function parsedVariants({ variants }: VariantType, { objectParser }: ParseOptions): DataType[] {
  return inParsingOrder(variants).filter(
    (type) => type.kind !== 'AggregateFunction' && (objectParser || !containsKind(type, 'JSON')),
  );
}

/** A Bool takes words such as `on` and `1` too, which are more likely to be meant as another type. */
function takesText(type: DataType, text: string): boolean {
  return type.kind === 'Bool' ? /^(true|false)$/i.test(text) : !(isInteger(unwrapType(type)) && text === '');
}

const exactly = (options: ParseOptions): ParseOptions => ({
  ...options,
  exact: true,
  cutsDigits: false,
  basicTimes: true,
});

function variantReader(type: VariantType, options: ParseOptions): QuotedReader {
  const readers = parsedVariants(type, options).map((inner) => ({
    inner,
    read: quotedReader(inner, exactly(options)),
  }));
  return (cursor) => {
    const isQuoted = cursor.peek() === "'";
    const start = cursor.position;
    for (const { inner, read } of readers) {
      cursor.position = start;
      if (isQuoted && !isQuotedType(inner) && inner.kind !== 'Bool') continue;
      const value = read(cursor);
      const text = cursor.text.slice(start + Number(isQuoted), cursor.position - Number(isQuoted));
      if (value !== undefined && takesText(inner, text)) return tagValue(type, { type: inner, value });
    }
    return undefined;
  };
}

/** Reads a value of a type that was inferred. */
function inferredReader(options: ParseOptions): (cursor: TextCursor, inner: DataType) => Value | undefined {
  const readers = new RecentlyUsed<QuotedReader>(MAX_KEPT_READERS);
  return (cursor, inner) => {
    const value = (readers.get(inner.name) ?? readers.keep(inner.name, quotedReader(inner, options)))(cursor);
    return value === undefined ? undefined : tagValue(DYNAMIC, { type: inner, value });
  };
}

const asString = (text: string): Value => tagValue(DYNAMIC, { type: types.String, value: encodeLatin1(text) });

/** As in ClickHouse, a literal such as `[]`, which does not tell all of its type, is kept as its text. */
function dynamicReader(options: ParseOptions): QuotedReader {
  const read = inferredReader(options);
  return (cursor) => {
    cursor.peek();
    const start = cursor.position;
    const inner = literalType(cursor, options, 0);
    if (inner && containsKind(inner, 'Nothing')) return asString(cursor.text.slice(start, cursor.position));
    cursor.position = start;
    return inner && read(cursor, inner);
  };
}

export function taggedReader(type: TaggedType, options: ParseOptions): QuotedReader {
  return type.kind === 'Variant' ? variantReader(type, options) : dynamicReader(options);
}

/** Which of the types a text may be, by how its format wrote it. */
export type TypeFilter = (type: DataType) => boolean;

function variantParser(type: VariantType, options: ParseOptions, isLikely: TypeFilter): Parser {
  const parsers = parsedVariants(type, options)
    .toSorted((left, right) => Number(isLikely(right)) - Number(isLikely(left)))
    .map((inner) => ({ inner, parse: textParser(inner, exactly(options)) }));
  return (text) => {
    for (const { inner, parse } of parsers) {
      const value = takesText(inner, text) ? parse(text) : undefined;
      if (value !== undefined) return tagValue(type, { type: inner, value });
    }
    return undefined;
  };
}

/** Whether a type that a whole text seems to have is so sure that the text is no String. */
function isCertain(type: DataType): boolean {
  if (!isContainer(type)) return type.kind !== 'Integer' || type.width === 8;
  return !containsKind(type, 'Nothing') && !containsKind(type, 'Dynamic');
}

function dynamicParser(options: ParseOptions, isLikely: TypeFilter): Parser {
  const read = inferredReader(options);
  return (text) => {
    const cursor = new TextCursor(text);
    const isLiteral = PLAIN_SCALAR.test(text) || /^[[({]/.test(text);
    const literal = isLiteral ? literalType(cursor, options, 0) : undefined;
    const isWhole = literal && cursor.position === text.length && isCertain(literal) && isLikely(literal);
    const value = isWhole ? read(new TextCursor(text), literal) : undefined;
    if (value !== undefined) return value;
    const inner = typeOfText(text, options);
    return inner.kind === 'String' ? asString(text) : read(new TextCursor(`'${text}'`), inner);
  };
}

/** A Variant tries the likely types first, and a Dynamic takes no other, but for a String or a time. */
export function taggedParser(type: TaggedType, options: ParseOptions, isLikely: TypeFilter = () => true): Parser {
  return type.kind === 'Variant' ? variantParser(type, options, isLikely) : dynamicParser(options, isLikely);
}
