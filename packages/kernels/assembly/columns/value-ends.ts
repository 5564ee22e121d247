// Finds where a value in RowBinary ends, by the binary code of its type: a tag, and then the type's arguments.
// The bytes may be anything: an address past `end` says that they are no value.
// The codes are defined by ClickHouse in src/DataTypes/DataTypesBinaryEncoding.h.
import { orderOfBytes } from '../memory';

/** @shared */
export const enum TypeTag {
  Nothing, UInt8, UInt16, UInt32, UInt64, UInt128, UInt256, Int8, Int16, Int32, Int64, Int128, Int256, Float32, Float64,
  Date, Date32, DateTime, ZonedDateTime, DateTime64, ZonedDateTime64, String, FixedString, Enum8, Enum16,
  Decimal32, Decimal64, Decimal128, Decimal256, UUID, Array, Tuple, NamedTuple, Set, Interval, Nullable, Function,
  AggregateFunction, LowCardinality, Map, IPv4, IPv6, Variant, Dynamic, Custom, Bool, SimpleAggregateFunction, Nested,
  JSON, BFloat16, Time, Time64 = 52,
}

/** The discriminator of a Variant's NULL. @shared */
export const NULL_VARIANT: u32 = 255;

/** Of types in types, and values in values. @shared */
export const MAX_VALUE_DEPTH: u32 = 300;

/** For bytes that are known to be sound. */
export const NO_END: usize = 0xffffff00;
const MAX_EMPTY_ITEMS: u32 = 1 << 24;
const POINT_BYTES: u64 = 16;

/** By tag, the bytes of a value, or 0 if that takes more to tell. */
const WIDTHS = memory.data<u8>([
  0, 1, 2, 4, 8, 16, 32, 1, 2, 4, 8, 16, 32, 4, 8, 2, 4, 4, 4, 8, 8, 0, 0, 1, 2, 4, 8, 16, 32, 16, 0, 0,
  0, 0, 8, 0, 0, 0, 0, 0, 4, 16, 0, 0, 0, 1, 0, 0, 0, 2, 4, 0, 8,
]);

/** What `readCount` last read. */
export let count: u32 = 0;

@inline
function advance(at: usize, size: u64, end: usize): usize {
  return <usize>min(<u64>at + size, <u64>end + 1);
}

function readLongCount(at: usize, end: usize): usize {
  let value: u64 = 0;
  for (let shift: u64 = 0; shift < 35 && at < end; shift += 7) {
    const byte = load<u8>(at++);
    value |= <u64>(byte & 0x7f) << shift;
    count = <u32>value;
    if (byte < 0x80 && byte > 0 && value < <u64>NO_END) return at;
    if (byte < 0x80) break;
  }
  count = 0;
  return end + 1;
}

/** Gives the address after a varint. */
@inline
export function readCount(at: usize, end: usize): usize {
  count = load<u8>(at);
  return count < 0x80 ? min(at, end) + 1 : readLongCount(at, end);
}

@inline
export function stringEnd(at: usize, end: usize): usize {
  const start = readCount(at, end);
  return advance(start, count, end);
}

/** A count, and for each entry a name if they `haveNames`, `extraBytes`, and a type if they `haveTypes`. */
function listEnd(at: usize, end: usize, depth: u32, haveNames: bool, extraBytes: u64, haveTypes: bool): usize {
  at = readCount(at, end);
  for (let left = count; left > 0 && at <= end; left--) {
    if (haveNames) at = advance(stringEnd(at, end), extraBytes, end);
    if (haveTypes) at = typeEnd(at, end, depth);
  }
  return at;
}

/** Where the list of a JSON type's typed paths begins: after its version and its two limits. */
@inline
function typedPathsOf(type: usize, end: usize): usize {
  return advance(readCount(advance(type, 2, end), end), 1, end);
}

/** Where the argument types of an aggregate function begin. One with parameters is not understood. */
function argumentsOf(type: usize, end: usize): usize {
  const at = stringEnd(<i32>load<u8>(type) == TypeTag.AggregateFunction ? readCount(type + 1, end) : type + 1, end);
  return at < end && load<u8>(at) == 0 ? at + 1 : end + 1;
}

/** The address after the code of a type. */
export function typeEnd(type: usize, end: usize, depth: u32): usize {
  if (type >= end || depth++ > MAX_VALUE_DEPTH) return end + 1;
  const tag = <i32>load<u8>(type);
  const at = type + 1;
  switch (tag) {
    case TypeTag.ZonedDateTime:
    case TypeTag.Custom:
      return stringEnd(at, end);
    case TypeTag.ZonedDateTime64:
      return stringEnd(advance(at, 1, end), end);
    case TypeTag.DateTime64:
    case TypeTag.Time64:
    case TypeTag.Interval:
    case TypeTag.Dynamic:
      return advance(at, 1, end);
    case TypeTag.Decimal32:
    case TypeTag.Decimal64:
    case TypeTag.Decimal128:
    case TypeTag.Decimal256:
      return advance(at, 2, end);
    case TypeTag.FixedString:
      return readCount(at, end);
    case TypeTag.Enum8:
    case TypeTag.Enum16:
      return listEnd(at, end, depth, true, tag - TypeTag.Enum8 + 1, false);
    case TypeTag.Array:
    case TypeTag.Nullable:
    case TypeTag.LowCardinality:
      return typeEnd(at, end, depth);
    case TypeTag.Map:
      return typeEnd(typeEnd(at, end, depth), end, depth);
    case TypeTag.Tuple:
    case TypeTag.Variant:
      return listEnd(at, end, depth, false, 0, true);
    case TypeTag.NamedTuple:
    case TypeTag.Nested:
      return listEnd(at, end, depth, true, 0, true);
    case TypeTag.AggregateFunction:
    case TypeTag.SimpleAggregateFunction:
      return listEnd(argumentsOf(type, end), end, depth, false, 0, true);
    case TypeTag.JSON: {
      const skipped = listEnd(typedPathsOf(type, end), end, depth, true, 0, true);
      return listEnd(listEnd(skipped, end, depth, true, 0, false), end, depth, true, 0, false);
    }
  }
  return tag <= TypeTag.String || widthOf(tag) > 0 ? at : end + 1;
}

@inline
export function widthOf(tag: u32): u32 {
  return tag <= <u32>TypeTag.Time64 ? load<u8>(WIDTHS + tag) : 0;
}

/** `elementCount` values, whose types follow each other. */
function elementsEnd(type: usize, elementCount: u32, haveNames: bool, at: usize, end: usize, depth: u32): usize {
  for (; elementCount > 0 && at <= end; elementCount--) {
    if (haveNames) type = stringEnd(type, NO_END);
    at = valueEnd(type, at, end, depth);
    if (elementCount > 1) type = typeEnd(type, NO_END, 0);
  }
  return at;
}

/** An array whose items have `elementCount` values each. */
function itemsEnd(type: usize, elementCount: u32, haveNames: bool, at: usize, end: usize, depth: u32): usize {
  at = readCount(at, end);
  for (let left = count; left > 0 && at <= end; left--) {
    const next = elementsEnd(type, elementCount, haveNames, at, end, depth);
    if (next == at) return left < MAX_EMPTY_ITEMS ? at : end + 1;
    at = next;
  }
  return at;
}

/** Points within `levels` of arrays. */
function geometryEnd(levels: u32, at: usize, end: usize): usize {
  if (levels == 0) return advance(at, POINT_BYTES, end);
  at = readCount(at, end);
  for (let left = count; left > 0 && at <= end; left--) at = geometryEnd(levels - 1, at, end);
  return at;
}

/** By the discriminator of a Geometry, the levels of arrays around its points. */
const GEOMETRY_LEVELS = memory.data<u8>([1, 2, 3, 0, 2, 1]);
const GEOMETRY_COUNT: u32 = 6;

function anyGeometryEnd(at: usize, end: usize): usize {
  if (at >= end) return end + 1;
  const discriminator = <u32>load<u8>(at);
  if (discriminator == NULL_VARIANT) return at + 1;
  return discriminator < GEOMETRY_COUNT ? geometryEnd(load<u8>(GEOMETRY_LEVELS + discriminator), at + 1, end) : end + 1;
}

/** The geometry types are the only ones that go by name, and their names all differ in length. */
function customEnd(nameLength: u32, at: usize, end: usize): usize {
  if (nameLength == 5) return geometryEnd(0, at, end); // Point
  if (nameLength == 4 || nameLength == 10) return geometryEnd(1, at, end); // Ring, LineString
  if (nameLength == 7 || nameLength == 15) return geometryEnd(2, at, end); // Polygon, MultiLineString
  if (nameLength == 8) return anyGeometryEnd(at, end); // Geometry
  return nameLength == 12 ? geometryEnd(3, at, end) : end + 1; // MultiPolygon
}

function variantEnd(type: usize, at: usize, end: usize, depth: u32): usize {
  if (at >= end) return end + 1;
  const discriminator = <u32>load<u8>(at);
  if (discriminator == NULL_VARIANT) return at + 1;
  type = readCount(type + 1, NO_END);
  if (discriminator >= count) return end + 1;
  for (let left = discriminator; left > 0; left--) type = typeEnd(type, NO_END, 0);
  return valueEnd(type, at + 1, end, depth);
}

@inline
export function dynamicEnd(at: usize, end: usize, depth: u32): usize {
  const tag = <i32>load<u8>(at);
  if (tag == TypeTag.String) return stringEnd(advance(at, 1, end), end);
  if (tag <= TypeTag.DateTime) return advance(at, 1 + widthOf(tag), end);
  const value = typeEnd(at, end, depth);
  return value > end ? value : valueEnd(at, value, end, depth);
}

/** Only the one order of members that columns here keep is taken: see `variants/members.ts` in @mt/columns. */
function objectEnd(type: usize, at: usize, end: usize, depth: u32): usize {
  type = readCount(typedPathsOf(type, NO_END), NO_END);
  const typedCount = count;
  at = readCount(at, end);
  if (count < typedCount) return end + 1;
  let left = count - typedCount;
  for (let index: u32 = 0; index < typedCount; index++) {
    const size = stringEnd(type, NO_END) - type;
    if (advance(at, size, end) > end || orderOfBytes(type, size, at, size) != 0) return end + 1;
    at = valueEnd(type + size, at + size, end, depth);
    type = typeEnd(type + size, NO_END, 0);
  }
  for (let previous: usize = 0, previousSize: usize = 0; left > 0; left--) {
    const path = readCount(at, end);
    const size = <usize>count;
    at = advance(path, size, end);
    if (at >= end || load<u8>(at) == TypeTag.Nothing) return end + 1;
    if (previous != 0 && orderOfBytes(previous, previousSize, path, size) >= 0) return end + 1;
    previous = path;
    previousSize = size;
    at = dynamicEnd(at, end, depth);
  }
  return at;
}

/** The code at `type` must be sound. */
export function valueEnd(type: usize, at: usize, end: usize, depth: u32): usize {
  const tag = <i32>load<u8>(type);
  if (widthOf(tag) > 0) return advance(at, widthOf(tag), end);
  if (at > end || depth++ > MAX_VALUE_DEPTH) return end + 1;
  switch (tag) {
    case TypeTag.Nothing:
      return at;
    case TypeTag.String:
      return stringEnd(at, end);
    case TypeTag.FixedString:
      readCount(type + 1, NO_END);
      return advance(at, count, end);
    case TypeTag.Nullable:
      if (at >= end || load<u8>(at) > 1) return end + 1;
      return load<u8>(at) ? at + 1 : valueEnd(type + 1, at + 1, end, depth);
    case TypeTag.LowCardinality:
      return valueEnd(type + 1, at, end, depth);
    case TypeTag.SimpleAggregateFunction:
      return valueEnd(readCount(argumentsOf(type, NO_END), NO_END), at, end, depth);
    case TypeTag.Array:
    case TypeTag.Map:
      return itemsEnd(type + 1, tag == TypeTag.Map ? 2 : 1, false, at, end, depth);
    case TypeTag.Nested:
    case TypeTag.Tuple:
    case TypeTag.NamedTuple: {
      const first = readCount(type + 1, NO_END);
      if (tag == TypeTag.Nested) return itemsEnd(first, count, true, at, end, depth);
      return elementsEnd(first, count, tag == TypeTag.NamedTuple, at, end, depth);
    }
    case TypeTag.Variant:
      return variantEnd(type, at, end, depth);
    case TypeTag.Dynamic:
      return dynamicEnd(at, end, depth);
    case TypeTag.JSON:
      return objectEnd(type, at, end, depth);
    case TypeTag.Custom:
      return customEnd(load<u8>(type + 1), at, end);
  }
  return end + 1;
}
