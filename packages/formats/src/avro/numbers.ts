// Avro's integers are varints in zigzag order: 0, -1, 1, -2, …
import type { ByteReader, ByteWriter } from '@mt/bytes';
import { damageIn } from '../input/damage.js';

export const MAGIC = 'Obj\x01';
export const SYNC_BYTES = 16;
export const badAvro: ReturnType<typeof damageIn>['bad'] = damageIn('Avro').bad;

export function readInteger(reader: ByteReader): number {
  const number = reader.varint();
  return number % 2 ? -(number + 1) / 2 : number / 2;
}

export function readLong(reader: ByteReader): bigint {
  let bits = 0n;
  for (let shift = 0n; shift < 70n; shift += 7n) {
    const byte = reader.uint8();
    bits |= BigInt(byte & 127) << shift;
    if (byte < 128) return BigInt.asIntN(64, (bits >> 1n) ^ -(bits & 1n));
  }
  throw badAvro('a number is too long');
}

export function readSize(reader: ByteReader): number {
  const size = readInteger(reader);
  if (size < 0) throw badAvro('a size is negative');
  return size;
}

export const readBytes = (reader: ByteReader): Uint8Array => reader.bytes(readSize(reader));

/** Items come in runs, until an empty one. A negative count is followed by the run's size in bytes. */
export function readItems<Item>(reader: ByteReader, read: (reader: ByteReader) => Item): Item[] {
  const items: Item[] = [];
  for (let count = readInteger(reader); count !== 0; count = readInteger(reader)) {
    if (count < 0) readSize(reader);
    // It refuses a count that the data cannot hold.
    reader.offset = reader.skip(Math.abs(count));
    for (let left = Math.abs(count); left > 0; left--) items.push(read(reader));
  }
  return items;
}

export const writeInteger = (writer: ByteWriter, number: number): void =>
  writer.varint(number < 0 ? -2 * number - 1 : 2 * number);

export function writeLong(writer: ByteWriter, value: bigint): void {
  let bits = BigInt.asUintN(64, (value << 1n) ^ (BigInt.asIntN(64, value) >> 63n));
  for (; bits >= 128n; bits >>= 7n) writer.uint8(Number(bits & 127n) | 128);
  writer.uint8(Number(bits));
}

export function writeBytes(writer: ByteWriter, bytes: Uint8Array): void {
  writeInteger(writer, bytes.length);
  writer.bytes(bytes);
}
