// A least or a greatest value, as ClickHouse stores a value of no particular type: a tag, and then the value.
// Defined by ClickHouse in src/Core/Field.cpp.
import { type ByteReader, type ByteWriter, MergeTreeError } from '@mt/bytes';
import { type FixedType, isSigned, readValue, type Value, writeValue } from '@mt/columns';

const NULL = 0;
/** A varint. */
const UNSIGNED = 1;
/** A varint of twice the number, with all bits flipped if it is negative. */
const SIGNED = 2;
const FLOAT = 3;
const IPV4 = 30;
/** By width. These are stored as in RowBinary, a decimal with a u32 scale after it. */
const DECIMALS: Readonly<Record<number, number>> = { 4: 19, 8: 20, 16: 21, 32: 23 };
const WIDE_UNSIGNED: Readonly<Record<number, number>> = { 16: 4, 32: 24 };
const WIDE_SIGNED: Readonly<Record<number, number>> = { 16: 5, 32: 25 };
const MAX_VARINT_BITS = 70n;

function tagOf(type: FixedType): number {
  if ('scale' in type) return DECIMALS[type.width];
  if (type.kind === 'IPv4') return IPV4;
  if (type.kind.includes('Float')) return FLOAT;
  if (type.width > 8) return (isSigned(type) ? WIDE_SIGNED : WIDE_UNSIGNED)[type.width];
  return isSigned(type) ? SIGNED : UNSIGNED;
}

function writeVarint(writer: ByteWriter, value: bigint): void {
  let rest = value;
  for (; rest >= 128n; rest >>= 7n) writer.uint8(Number(rest & 127n) | 128);
  writer.uint8(Number(rest));
}

function readVarint(reader: ByteReader): bigint {
  let value = 0n;
  for (let shift = 0n; shift < MAX_VARINT_BITS; shift += 7n) {
    const byte = reader.uint8();
    value |= BigInt(byte & 127) << shift;
    if (byte < 128) return value;
  }
  throw new MergeTreeError('INCORRECT_DATA', 'A varint is longer than 64 bits');
}

export function writeBound(writer: ByteWriter, type: FixedType, value: Value): void {
  const tag = value === null ? NULL : tagOf(type);
  writer.uint8(tag);
  if (tag === FLOAT) writer.float64(value as number);
  else if (tag === UNSIGNED || tag === SIGNED) {
    const number = BigInt(value as number | bigint);
    writeVarint(writer, tag === SIGNED ? (number << 1n) ^ (number >> 63n) : number);
  } else if (tag !== NULL) {
    writeValue(writer, type, value);
    if ('scale' in type) writer.uint32(type.scale);
  }
}

export function readBound(reader: ByteReader, type: FixedType): Value {
  const tag = reader.uint8();
  if (tag === NULL) return null;
  if (tag !== tagOf(type))
    throw new MergeTreeError('INCORRECT_DATA', `A bound of ${type.name} has the tag ${tag}, not ${tagOf(type)}`);
  if (tag === FLOAT) return reader.float64();
  if (tag === UNSIGNED || tag === SIGNED) {
    const stored = readVarint(reader);
    const number = tag === SIGNED ? (stored >> 1n) ^ -(stored & 1n) : stored;
    return type.width === 8 ? number : Number(number);
  }
  const value = readValue(reader, type);
  if ('scale' in type) reader.uint32();
  return value;
}
