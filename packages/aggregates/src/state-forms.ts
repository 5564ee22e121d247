// How a list inside a state holds its items. Numbers and dates are plain. Anything else is a length-prefixed string,
// and inside that string a value has the form that ClickHouse gives to keys in memory: lengths are u64, and a String
// ends in a NUL that its length counts.
import { ByteReader, ByteWriter } from '@mt/bytes';
import { type DataType, isFixed, readCount, readValue, type Value, writeValue } from '@mt/columns';

export function isPlainItem(type: DataType): boolean {
  return ['Integer', 'Bool', 'Float', 'Enum', 'Date', 'Date32', 'DateTime', 'IPv4'].includes(type.kind);
}

export function writeInMemoryForm(writer: ByteWriter, type: DataType, value: Value): void {
  const list = value as Value[];
  if (type.kind === 'String') {
    writer.uint64(list.length + 1);
    writer.bytes(value as Uint8Array);
    writer.uint8(0);
  } else if (type.kind === 'Nullable') {
    writer.uint8(Number(value === null));
    if (value !== null) writeInMemoryForm(writer, type.inner, value);
  } else if (type.kind === 'Array' || type.kind === 'Map') {
    writer.uint64(list.length);
    for (const item of list) writeInMemoryForm(writer, type.item, item);
  } else if (type.kind === 'Tuple') {
    for (const [index, element] of type.elements.entries()) writeInMemoryForm(writer, element, list[index]);
  } else writeValue(writer, type, value);
}

function readInMemoryForm(reader: ByteReader, type: DataType): Value {
  if (type.kind === 'String') return reader.bytes(reader.size64()).subarray(0, -1);
  if (type.kind === 'Nullable') return reader.uint8() ? null : readInMemoryForm(reader, type.inner);
  if (type.kind === 'Tuple') return type.elements.map((element) => readInMemoryForm(reader, element));
  if (type.kind !== 'Array' && type.kind !== 'Map') return readValue(reader, type);
  const count = reader.size64();
  // Every item takes a byte at least, so this refuses a count that the data cannot hold.
  reader.offset = reader.skip(count);
  return Array.from({ length: count }, () => readInMemoryForm(reader, type.item));
}

export interface StateForm {
  writeState(writer: ByteWriter, list: Value): void;
  readState(reader: ByteReader): Value;
}

/** A varint count, then the items. With `bareArrays`, an array of fixed-width values has no length of its own. */
export function listForm(type: DataType, bareArrays = false): StateForm {
  const isPlain = isPlainItem(type) || type.kind === 'String';
  const bareItem = bareArrays && type.kind === 'Array' && isFixed(type.item) ? type.item : undefined;
  function wrap(item: Value): Uint8Array {
    const writer = new ByteWriter();
    writeInMemoryForm(writer, type, item);
    return writer.written().subarray(bareItem ? 8 : 0);
  }
  function unwrap(bytes: Uint8Array): Value {
    const reader = new ByteReader(bytes);
    if (!bareItem) return readInMemoryForm(reader, type);
    return Array.from({ length: bytes.length / bareItem.width }, () => readValue(reader, bareItem));
  }
  return {
    writeState(writer, list) {
      writer.varint((list as Value[]).length);
      for (const item of list as Value[]) {
        if (isPlain) writeValue(writer, type, item);
        else writer.string(wrap(item));
      }
    },
    readState: (reader) =>
      Array.from({ length: readCount(reader) }, () => (isPlain ? readValue(reader, type) : unwrap(reader.string()))),
  };
}

/** The state is the partial value in RowBinary. */
export function valueForm(type: DataType): StateForm {
  return {
    writeState: (writer, value) => writeValue(writer, type, value),
    readState: (reader) => readValue(reader, type),
  };
}
