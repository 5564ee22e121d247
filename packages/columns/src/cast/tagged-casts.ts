// Casts to and from a Variant or a Dynamic, a type at a time.

import { decodeLatin1, MergeTreeError } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import type { Column, FlatColumn, NullableColumn } from '../column.js';
import { isSet } from '../json/reading.js';
import { flatten } from '../rows/flatten.js';
import { replaceRows } from '../rows/replace.js';
import { maskToRows } from '../rows/row-numbers.js';
import { spreadRows } from '../rows/spread.js';
import { takeRows } from '../rows/take.js';
import { parseFailure, textParser } from '../text/parse.js';
import type { Parser } from '../text/parse-scalar.js';
import { nullableType, types, withoutLowCardinality } from '../types/constructors.js';
import type { DataType, TaggedType } from '../types/data-type.js';
import { isStringLike, isTagged, unwrapType } from '../types/predicates.js';
import { withoutNullable } from '../types/semi-structured.js';
import { columnValues } from '../values/from-column.js';
import { columnFromValues } from '../values/to-column.js';
import { defaultValue } from '../values/value.js';
import { joinTagged, splitTagged, tagColumn } from '../variants/tagged.js';
import { type Cast, type CastOptions, makeCast } from './cast.js';
import { objectParserFor } from './json-casts.js';
import { onceEach } from './partial-casts.js';

type FlatCast = (column: FlatColumn, arena: Arena) => Column;

/** The type under which a Variant keeps values of `from`. */
function variantFor(from: DataType, to: TaggedType): DataType | undefined {
  if (to.kind === 'Dynamic') return from;
  const plain = withoutLowCardinality(from).name;
  return (
    to.variants.find(({ name }) => name === from.name) ??
    to.variants.find((each) => withoutLowCardinality(each).name === plain)
  );
}

function notAmong(from: DataType, to: DataType): MergeTreeError {
  return new MergeTreeError('CANNOT_CONVERT_TYPE', `Cannot convert ${from.name} to ${to.name}, which has no such type`);
}

function castParser(to: TaggedType, options: CastOptions): Parser {
  const parse = textParser(to, { ...options, objectParser: objectParserFor(options) });
  return (text) => (to.kind === 'Variant' && /^null$/i.test(text) ? defaultValue(to) : parse(text));
}

/** Parses strings, each distinct one once. A text is first tried as an object, if the Variant has those. */
export function parsingCast(
  to: TaggedType,
  options: CastOptions,
  parse: Parser = castParser(to, options),
  triesObjectsFirst = true,
): FlatCast {
  const byValue = onceEach(types.String, (column) => {
    const values = columnValues(column, types.String).map((bytes) => {
      const text = decodeLatin1(bytes as Uint8Array);
      const value = parse(text) ?? (options.lenient ? defaultValue(to) : undefined);
      if (value === undefined) throw parseFailure(to, text);
      return value;
    });
    return columnFromValues(to, values);
  });
  const json = to.kind === 'Variant' ? to.variants.find(({ kind }) => kind === 'JSON') : undefined;
  if (!json || !triesObjectsFirst) return (column, arena) => byValue(column, undefined, arena);
  const toJson = makeCast(types.String, nullableType(json), { ...options, lenient: true, checksRange: false });
  return (column, arena) => {
    const { nulls, values } = flatten(toJson(column, arena), arena) as NullableColumn;
    const rows = maskToRows(nulls, arena);
    if (rows.length === column.length) return byValue(column, undefined, arena);
    const others = byValue(takeRows(column, rows, arena) as FlatColumn, undefined, arena);
    return replaceRows(tagColumn(values, json, to, arena), rows, others, arena);
  };
}

/** For values that are not NULL. */
function taggingCast(from: DataType, to: TaggedType, options: CastOptions, mayParse: boolean): FlatCast {
  const setting =
    to.kind === 'Variant' ? 'cast_string_to_variant_use_inference' : 'cast_string_to_dynamic_use_inference';
  if (mayParse && isStringLike(unwrapType(from)) && isSet(options, setting, to.kind === 'Variant')) {
    const toText = makeCast(unwrapType(from), types.String, options);
    const parse = parsingCast(to, options);
    return (column, arena) => parse(toText(column, arena) as FlatColumn, arena);
  }
  const inner = variantFor(from, to);
  if (inner) return (column, arena) => tagColumn(column, inner, to, arena);
  if (!options.lenient) throw notAmong(from, to);
  return (column, arena) => joinTagged([], column.length, to, arena);
}

function castToTagged(from: DataType, to: TaggedType, options: CastOptions): FlatCast {
  if (unwrapType(from).kind === 'Nothing') return (column, arena) => joinTagged([], column.length, to, arena);
  const tag = taggingCast(withoutNullable(from), to, options, !options.isToCommonType);
  return (column, arena) => {
    if (column.kind !== 'nullable') return tag(column, arena);
    const rows = maskToRows(column.nulls, arena, true);
    const values = tag(takeRows(column.values, rows, arena) as FlatColumn, arena);
    return spreadRows([{ rows, column: values }], column.length, to, arena);
  };
}

/** NULL becomes the target's default. */
function castFromTagged(from: TaggedType, to: DataType, options: CastOptions): FlatCast {
  const casts = new Map<string, Cast | FlatCast>();
  const castOf = (inner: DataType): Cast | FlatCast => {
    const cast =
      casts.get(inner.name) ??
      (isTagged(to)
        ? taggingCast(inner, to, options, from.kind === 'Dynamic' && to.kind === 'Variant' && !variantFor(inner, to))
        : makeCast(inner, to, options));
    casts.set(inner.name, cast);
    return cast;
  };
  if (from.kind === 'Variant' && to.kind === 'Variant') for (const inner of from.variants) castOf(inner);
  return (column, arena) => {
    const sets = splitTagged(column, from, arena).map(({ rows, column: values, type }) => ({
      rows,
      column: castOf(type)(values as FlatColumn, arena),
    }));
    return spreadRows(sets, column.length, to, arena);
  };
}

/** One of the two types is a Variant or a Dynamic. */
export function taggedCast(from: DataType, to: DataType, options: CastOptions): FlatCast {
  if (from.kind === 'Dynamic' && to.kind === 'Dynamic') return (column) => column;
  return isTagged(from) ? castFromTagged(from, to, options) : castToTagged(from, to as TaggedType, options);
}
