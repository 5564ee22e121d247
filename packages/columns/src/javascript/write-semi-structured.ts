// JavaScript values as a Variant, a Dynamic or a JSON.

import { type ByteWriter, encodeUtf8, MergeTreeError } from '@mt/bytes';
import { parseObject } from '../cast/json-casts.js';
import type { DataType, JsonType, TaggedType, TupleType, VariantType } from '../types/data-type.js';
import { inParsingOrder } from '../types/parsing-order.js';
import { isClockTime, isDateOrTime, isNullable, isStringLike, isTagged, unwrapType } from '../types/predicates.js';
import { jsonType } from '../types/semi-structured.js';
import { writeValue } from '../values/binary.js';
import { cutToBFloat16 } from '../values/brain-float.js';
import { findCycle, isPlainObject, plainValue, unfit } from './plain-values.js';
import { dynamicWriter, type ObjectRules, objectWriterFor } from './write-object.js';

/** Appends the RowBinary of a value that is neither `null` nor `undefined`. */
export type JavaScriptWriter = (writer: ByteWriter, value: unknown) => void;

type Rules = ObjectRules & { readonly timeZone: string };

function isNaturalTuple({ elements, names }: TupleType, value: unknown): boolean {
  if (Array.isArray(value))
    return value.length === elements.length && elements.every((type, place) => isNatural(type, value[place]));
  if (!names || !isPlainObject(value) || Object.keys(value).some((key) => !names.includes(key))) return false;
  return elements.every((type, place) => isNatural(type, value[names[place]]));
}

/** Whether the type holds the value as what it is, with nothing lost. */
function isNatural(outer: DataType, value: unknown): boolean {
  const type = unwrapType(outer);
  if (value === null || value === undefined) return isNullable(outer) || isTagged(type);
  switch (type.kind) {
    case 'Integer': {
      const limit = 2 ** (type.width * 8 - Number(type.signed));
      const isWhole = typeof value === 'bigint' || Number.isSafeInteger(value);
      return isWhole && (value as number) < limit && (value as number) >= (type.signed ? -limit : 0);
    }
    case 'Float':
      return typeof value === 'number' && (type.width === 8 || Object.is(Math.fround(value), value));
    case 'BFloat16':
      return typeof value === 'number' && Object.is(cutToBFloat16(value), value);
    case 'Bool':
      return typeof value === 'boolean';
    case 'String':
      return typeof value === 'string' || value instanceof Uint8Array;
    case 'DateTime':
      return value instanceof Date && value.getUTCMilliseconds() === 0;
    case 'DateTime64':
      return value instanceof Date;
    case 'Array':
      return Array.isArray(value) && value.every((item) => isNatural(type.item, item));
    case 'Tuple':
      return isNaturalTuple(type, value);
    case 'Map':
      return value instanceof Map && [...value].every((pair) => isNatural(type.item, pair));
    case 'JSON':
      return isPlainObject(value);
    case 'Variant':
      return type.variants.some((inner) => isNatural(inner, value));
    default:
      return type.kind === 'Dynamic';
  }
}

/** A Tuple would drop the members that it lacks, and a number is not taken for a time or a name. */
function mayConvert(outer: DataType, value: unknown): boolean {
  const type = unwrapType(outer);
  if (type.kind === 'Tuple' && isPlainObject(value))
    return Object.keys(value).every((key) => type.names?.includes(key));
  const isNumeric = typeof value === 'number' || typeof value === 'bigint';
  return !(
    isNumeric &&
    (isDateOrTime(type) || isClockTime(type) || isStringLike(type) || type.kind === 'Enum' || type.kind === 'Bool')
  );
}

/** A value takes the first type that holds it as what it is, or else the first that it converts to. */
function variantWriter(type: VariantType, { importerOf }: Rules): JavaScriptWriter {
  const choices = inParsingOrder(type.variants).map((inner) => ({
    inner,
    tag: type.variants.indexOf(inner),
    convert: importerOf(inner),
  }));
  return (writer, value) => {
    let failure: MergeTreeError | undefined;
    for (const takes of [isNatural, mayConvert]) {
      for (const { inner, tag, convert } of choices) {
        try {
          if (!takes(inner, value)) continue;
          const stored = convert(value);
          writer.uint8(tag);
          return writeValue(writer, inner, stored);
        } catch (error) {
          if (!(error instanceof MergeTreeError)) throw error;
          if (takes === isNatural) failure ??= error;
        }
      }
    }
    throw failure ?? unfit(value, `fits no type of ${type.name}`);
  };
}

/** A string is an object's text. */
function jsonWriter(type: JsonType, rules: Rules): JavaScriptWriter {
  const writeObject = objectWriterFor(type, rules);
  return (writer, value) => {
    if (typeof value === 'string' && value.isWellFormed())
      return writer.bytes(parseObject(encodeUtf8(value), type, rules) as Uint8Array);
    const object = plainValue(value, false);
    if (!isPlainObject(object)) throw unfit(value, `is no object, as a value of ${type.name} must be`);
    writeObject(writer, object, 0, 0);
  };
}

/** A cycle shows as nesting without end, and is looked for only then. */
function namingCycles(write: JavaScriptWriter): JavaScriptWriter {
  return (writer, value) => {
    try {
      write(writer, value);
    } catch (error) {
      const keys =
        error instanceof MergeTreeError && error.name === 'TOO_DEEP_RECURSION' ? findCycle(value) : undefined;
      throw keys ? unfit(value, `holds itself: ${keys.join('.')} leads back into it`) : error;
    }
  };
}

export function semiStructuredWriter(type: TaggedType | JsonType, rules: Rules): JavaScriptWriter {
  if (type.kind === 'Variant') return variantWriter(type, rules);
  if (type.kind === 'JSON') return namingCycles(jsonWriter(type, rules));
  const dynamic = dynamicWriter(jsonType(), rules, false);
  return namingCycles((writer, value) => dynamic.write(writer, plainValue(value, true), 0, 0));
}
