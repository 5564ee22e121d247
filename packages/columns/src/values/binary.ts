// One value as bytes: RowBinary, which is also the form of `primary.idx`, `partition.dat` and the minmax files.

import { type ByteReader, type ByteWriter, MergeTreeError, notSupported } from '@mt/bytes';
import type { AggregateFunctionType, DataType, Element, FixedType, JsonType } from '../types/data-type.js';
import { isSigned } from '../types/predicates.js';
import { bFloat16OfBits, bitsOfBFloat16 } from './brain-float.js';
import { jsonValue, readMembers, readTaggedValue } from './semi-structured.js';
import { holdsBigInt, type Value } from './value.js';
import { readWide, writeWide } from './wide.js';

/** Moves a reader past one aggregate state. States have no length of their own, so only their function can. */
export type StateSkipper = (reader: ByteReader, type: AggregateFunctionType) => void;

/** For bytes in which each object is a String of its text. */
export type ObjectParser = (text: Uint8Array, type: JsonType) => Value;

const ELEMENT_READERS: Readonly<Record<Element, (reader: ByteReader) => number | bigint>> = {
  u8: (reader) => reader.uint8(),
  u16: (reader) => reader.uint16(),
  u32: (reader) => reader.uint32(),
  u64: (reader) => reader.uint64(),
  i8: (reader) => (reader.uint8() << 24) >> 24,
  i16: (reader) => (reader.uint16() << 16) >> 16,
  i32: (reader) => reader.int32(),
  i64: (reader) => BigInt.asIntN(64, reader.uint64()),
  f32: (reader) => reader.float32(),
  f64: (reader) => reader.float64(),
};

function readFixed(reader: ByteReader, type: FixedType): Value {
  if (type.element) {
    const value = ELEMENT_READERS[type.element](reader);
    return type.kind === 'Decimal' ? BigInt(value) : value;
  }
  if (type.kind === 'BFloat16') return bFloat16OfBits(reader.uint16());
  if (!holdsBigInt(type)) return reader.bytes(type.width);
  return readWide(reader.source, reader.skip(type.width), type.width, isSigned(type));
}

/** Reads a varint count of things that take at least a byte each, so that no allocation is sized by a bad one. */
export function readCount(reader: ByteReader): number {
  const count = reader.varint();
  if (count <= reader.remaining) return count;
  const message = `Data ends early: expected ${count} items at byte ${reader.offset}, found ${reader.remaining} bytes`;
  throw new MergeTreeError('CANNOT_READ_ALL_DATA', message);
}

/** Strings are views of the reader's source. */
export function readValue(
  reader: ByteReader,
  type: DataType,
  skipState?: StateSkipper,
  parseObject?: ObjectParser,
): Value {
  switch (type.kind) {
    case 'String':
      return reader.string();
    case 'LowCardinality':
      return readValue(reader, type.inner, skipState, parseObject);
    case 'Nullable':
      return reader.uint8() ? null : readValue(reader, type.inner, skipState, parseObject);
    case 'Array':
    case 'Map':
      return Array.from({ length: readCount(reader) }, () => readValue(reader, type.item, skipState, parseObject));
    case 'Tuple':
      return type.elements.map((element) => readValue(reader, element, skipState, parseObject));
    case 'AggregateFunction': {
      if (!skipState) throw notSupported(`Reading a single ${type.name}`);
      const start = reader.offset;
      skipState(reader, type);
      return reader.source.subarray(start, reader.offset);
    }
    case 'Variant':
    case 'Dynamic':
      return readTaggedValue(reader, type, skipState, parseObject);
    case 'JSON':
      return parseObject ? parseObject(reader.string(), type) : jsonValue(type, readMembers(reader, type));
    case 'Unsupported':
      throw notSupported(`The type ${type.name}`);
    default:
      return readFixed(reader, type);
  }
}

function writeFixed(writer: ByteWriter, { kind, element, width }: FixedType, value: Value): void {
  if (kind === 'BFloat16') writer.uint16(bitsOfBFloat16(value as number));
  else if (element === 'f32') writer.float32(value as number);
  else if (element === 'f64') writer.float64(value as number);
  else if (value instanceof Uint8Array) {
    const offset = writer.extend(width);
    writer.buffer.fill(0, offset, offset + width).set(value.subarray(0, width), offset);
  } else if (width === 1) writer.uint8(Number(value));
  else if (width === 2) writer.uint16(Number(value));
  else if (width === 4) writer.uint32(Number(value));
  else if (width === 8) writer.uint64(value as bigint);
  else {
    const offset = writer.extend(width);
    writeWide(writer.buffer, offset, width, BigInt(value as bigint));
  }
}

export function writeValue(writer: ByteWriter, type: DataType, value: Value): void {
  const list = value as readonly Value[];
  switch (type.kind) {
    case 'String':
      writer.string(value as Uint8Array);
      break;
    case 'LowCardinality':
      writeValue(writer, type.inner, value);
      break;
    case 'Nullable':
      writer.uint8(Number(value === null));
      if (value !== null) writeValue(writer, type.inner, value);
      break;
    case 'Array':
    case 'Map':
      writer.varint(list.length);
      for (const item of list) writeValue(writer, type.item, item);
      break;
    case 'Tuple':
      for (const [index, element] of type.elements.entries()) writeValue(writer, element, list[index]);
      break;
    case 'AggregateFunction':
    case 'Variant':
    case 'Dynamic':
    case 'JSON':
      writer.bytes(value as Uint8Array);
      break;
    case 'Unsupported':
      throw notSupported(`The type ${type.name}`);
    default:
      writeFixed(writer, type, value);
  }
}
