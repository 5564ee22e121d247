// The bytes of a Variant, a Dynamic or a JSON are equal just when the values are, but they are not in the values' order.
// That goes by the name of the type and then by the value, and for an object member by member.
import { ByteWriter, encodeUtf8, spend } from '@mt/bytes';
import type { Column, FlatColumn } from '../column.js';
import { nullableType, types } from '../types/constructors.js';
import type { DataType, TupleType } from '../types/data-type.js';
import { isNullable, isTagged, unwrapType } from '../types/predicates.js';
import { columnValues } from './from-column.js';
import { membersOfValue, nullTagOf, untagValue } from './semi-structured.js';
import { columnFromValues } from './to-column.js';
import type { Value } from './value.js';

/** What comes before each value, and after a list's last. NULL and NaN are the least or the greatest. */
const [END, LOW_NULL, LOW_NAN, VALUE, HIGH_NAN, HIGH_NULL] = [0, 1, 2, 3, 4, 5];
const WIDEST_BYTES = 33;
const STEPS_PER_KEY_BYTE = 16;
const FLOAT = new DataView(new ArrayBuffer(8));

function writeBigEndian(writer: ByteWriter, value: bigint, sizeBytes: number): void {
  for (let shift = BigInt(sizeBytes * 8 - 8); shift >= 0n; shift -= 8n) writer.uint8(Number((value >> shift) & 0xffn));
}

function writeScalar(writer: ByteWriter, value: number | bigint | Uint8Array): void {
  if (typeof value === 'bigint') writeBigEndian(writer, value + 2n ** 256n, WIDEST_BYTES);
  else if (typeof value === 'number') {
    FLOAT.setFloat64(0, value + 0);
    writeBigEndian(writer, FLOAT.getBigUint64(0) ^ (value < 0 ? -1n : 2n ** 63n), 8);
  } else {
    // A zero is followed by a one, and the end is two zeros.
    for (const byte of value) writer[byte === 0 ? 'uint16' : 'uint8'](byte === 0 ? 0x100 : byte);
    writer.uint16(0);
  }
}

function writeKey(writer: ByteWriter, outer: DataType, value: Value, nullsGreatest: boolean): void {
  const type = unwrapType(outer);
  const write = (inner: DataType, item: Value): void => writeKey(writer, inner, item, nullsGreatest);
  const inner = isTagged(type) ? untagValue(type, value) : undefined;
  if (value === null || (isTagged(type) && !inner)) writer.uint8(nullsGreatest ? HIGH_NULL : LOW_NULL);
  else if (Number.isNaN(value)) writer.uint8(nullsGreatest ? HIGH_NAN : LOW_NAN);
  else if (inner) {
    write(types.String, encodeUtf8(inner.type.name));
    write(inner.type, inner.value);
  } else {
    writer.uint8(VALUE);
    if (type.kind === 'JSON') {
      for (const member of membersOfValue(type, value)) {
        write(types.String, member.path);
        write(member.type, member.value);
      }
    } else if (Array.isArray(value))
      for (const [index, item] of value.entries())
        write('item' in type ? type.item : (type as TupleType).elements[index], item);
    else writeScalar(writer, value as number | bigint | Uint8Array);
    writer.uint8(END);
  }
}

export function orderKeyType(type: DataType): DataType {
  return isNullable(type) || isTagged(type) ? nullableType(types.String) : types.String;
}

/** Strings that are in the order of the values, in any block. NULL stays NULL. */
export function orderKeys(column: Column, type: DataType, nullsGreatest = true): FlatColumn {
  const keys = columnValues(column, type).map((value) => {
    if (value === null || (isTagged(type) && (value as Uint8Array)[0] === nullTagOf(type))) return null;
    const writer = new ByteWriter(64);
    writeKey(writer, type, value, nullsGreatest);
    spend(writer.length * STEPS_PER_KEY_BYTE);
    return writer.written();
  });
  return columnFromValues(orderKeyType(type), keys);
}
