// One value of a Variant or a Dynamic from text. A Variant tries its types in turn, and a Dynamic infers one.
import { findCommonType } from '../types/common-type.js';
import { arrayType, dateTime64Type, mapType, nullableType, tupleType, types } from '../types/constructors.js';
import type { DataType, TaggedType, VariantType } from '../types/data-type.js';
import { inParsingOrder } from '../types/parsing-order.js';
import { childTypes, containsKind, isDateOrTime, isInteger, isNumber, unwrapType } from '../types/predicates.js';
import { MAX_DYNAMIC_DEPTH, tagValue, tooDeep } from '../values/semi-structured.js';
import type { Value } from '../values/value.js';
import { unquoteText } from './escapes.js';
import { isQuotedType } from './format.js';
import { BARE, NULL, QUOTED, type QuotedReader, quotedReader, TextCursor, textParser } from './parse.js';
import type { ParseOptions, Parser } from './parse-scalar.js';

const NULL_TYPE = nullableType(types.Nothing);
const ISO_TIME = /^(\d{4})-\d\d-\d\d(?:([ T]\d\d:\d\d:\d\d)(\.\d{1,9})?(?:Z|[-+]\d\d:?\d\d)?)?$/;

function bareType(text: string): DataType | undefined {
  if (text === 'true' || text === 'false') return types.Bool;
  if (!/^-?(0|[1-9]\d*)$/.test(text))
    return /^-?(0|[1-9]\d*)\.\d+([eE][-+]?\d+)?$/.test(text) ? types.Float64 : undefined;
  const integer = BigInt(text);
  if (integer === BigInt.asIntN(64, integer)) return types.Int64;
  return integer === BigInt.asUintN(64, integer) ? types.UInt64 : undefined;
}

/** Only dates and times as ISO 8601 writes them count, since no other spelling has just one meaning. */
export function typeOfText(text: string, timeZone: string): DataType {
  const [, year, time, fraction] = ISO_TIME.exec(text) ?? [];
  const candidates = [...(time ? [] : [types.Date]), ...(fraction ? [] : [types.DateTime]), dateTime64Type(9)];
  const fits = (type: DataType): boolean => textParser(type, { timeZone, exact: true })(text) !== undefined;
  return (Number(year) >= 1900 && candidates.find(fits)) || types.String;
}

/** The type of the items of one array. */
function itemType(list: readonly DataType[]): DataType | undefined {
  const plain = list.map(unwrapType).filter(({ kind }) => kind !== 'Nothing');
  const hasNulls = list.some(({ kind }) => kind === 'Nullable');
  const orNull = (type: DataType): DataType => (hasNulls ? nullableType(type) : type);
  if (plain.some(({ kind }) => kind === 'Float') && plain.every((type) => isNumber(type) && type.kind !== 'Bool'))
    return orNull(types.Float64);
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
  if (quoted !== undefined) return typeOfText(unquoteText(quoted), options.timeZone);
  const brackets = ['[]', '()', '{}'].find(([open]) => cursor.accept(open));
  if (!brackets) return bareType(cursor.match(BARE) ?? '');
  const list = listTypes(cursor, brackets[1], options, depth);
  if (!list || brackets === '()') return list?.length ? tupleType(list) : undefined;
  const [first, second] =
    brackets === '[]'
      ? [itemType(list)]
      : [0, 1].map((side) => itemType(list.filter((_, index) => index % 2 === side)));
  if (brackets === '[]') return first && arrayType(first);
  return first && second && first.kind !== 'Nullable' ? mapType(first, second) : undefined;
}

/** An object's text is read a column at a time, so here it cannot be one of the types. */
function parsedVariants({ variants }: VariantType): DataType[] {
  return inParsingOrder(variants).filter((type) => !containsKind(type, 'JSON') && type.kind !== 'AggregateFunction');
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

export function taggedReader(type: TaggedType, options: ParseOptions): QuotedReader {
  const fixed = type.kind === 'Variant' ? parsedVariants(type) : undefined;
  return (cursor) => {
    const isQuoted = cursor.peek() === "'";
    const start = cursor.position;
    const inferred = fixed ? undefined : literalType(cursor, options, 0);
    for (const inner of fixed ?? (inferred && !containsKind(inferred, 'Nothing') ? [inferred] : [])) {
      cursor.position = start;
      if (isQuoted && !isQuotedType(inner)) continue;
      const value = quotedReader(inner, fixed ? exactly(options) : options)(cursor);
      if (value !== undefined && takesText(inner, cursor.text.slice(start, cursor.position)))
        return tagValue(type, { type: inner, value });
    }
    return undefined;
  };
}

function variantParser(type: VariantType, options: ParseOptions): Parser {
  const parsers = parsedVariants(type).map((inner) => ({ inner, parse: textParser(inner, exactly(options)) }));
  return (text) => {
    for (const { inner, parse } of parsers) {
      const value = takesText(inner, text) ? parse(text) : undefined;
      if (value !== undefined) return tagValue(type, { type: inner, value });
    }
    return undefined;
  };
}

export function taggedParser(type: TaggedType, options: ParseOptions): Parser {
  const parseVariant = type.kind === 'Variant' ? variantParser(type, options) : undefined;
  const read = taggedReader(type, options);
  return (text): Value | undefined => {
    if (/^null$/i.test(text)) return tagValue(type, undefined);
    if (parseVariant) return parseVariant(text);
    const cursor = new TextCursor(text);
    const literal = /^[^\s'].*(?<!\s)$/s.test(text) ? read(cursor) : undefined;
    if (literal !== undefined && cursor.peek() === '') return literal;
    const inner = typeOfText(text, options.timeZone);
    return tagValue(type, { type: inner, value: textParser(inner, options)(text) as Value });
  };
}
