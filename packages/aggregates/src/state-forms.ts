// How a list inside a state holds its items. Numbers and dates are plain. Anything else is a length-prefixed string,
// and inside that string a value has the form that ClickHouse gives to keys in memory: lengths are u64, and a String
// ends in a NUL that its length counts.

import { ByteReader, ByteWriter, notSupported } from '@mt/bytes';
import { type DataType, isFixed, readValue, type Value, writeValue } from '@mt/columns';
import type { AggregateCall } from './aggregate-function.js';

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

/** With `bareArrays`, an array of fixed-width values has no length of its own. */
export function listItemForm(type: DataType, bareArrays = true): StateForm {
  if (isPlainItem(type) || type.kind === 'String') return valueForm(type);
  const bareItem = bareArrays && type.kind === 'Array' && isFixed(type.item) ? type.item : undefined;
  return {
    writeState(writer, item) {
      const inner = new ByteWriter();
      writeInMemoryForm(inner, type, item);
      writer.string(inner.written().subarray(bareItem ? 8 : 0));
    },
    readState(outer) {
      const reader = new ByteReader(outer.string());
      if (!bareItem) return readInMemoryForm(reader, type);
      return Array.from({ length: reader.remaining / bareItem.width }, () => readValue(reader, bareItem));
    },
  };
}

/** A varint count, then the items. */
export function listForm(type: DataType, bareArrays = false): StateForm {
  return arrayForm(listItemForm(type, bareArrays));
}

/** The state is the partial value in RowBinary. */
export function valueForm(type: DataType): StateForm {
  return {
    writeState: (writer, value) => writeValue(writer, type, value),
    readState: (reader) => readValue(reader, type),
  };
}

/** For a function whose state here is not ClickHouse's, and so must never be stored. */
export function noForm({ name, isStored }: AggregateCall): StateForm {
  const refuse = (): never => {
    throw notSupported(`The stored state of ${name}`);
  };
  return isStored ? refuse() : { writeState: refuse, readState: refuse };
}

export const VARINT_FORM: StateForm = {
  writeState: (writer, count) => writer.varint(Number(count)),
  readState: (reader) => BigInt(reader.varint()),
};

/** The elements of a tuple, one after another. */
export function tupleForm(forms: readonly StateForm[]): StateForm {
  return {
    writeState(writer, values) {
      for (const [index, form] of forms.entries()) form.writeState(writer, (values as Value[])[index]);
    },
    readState: (reader) => forms.map((form) => form.readState(reader)),
  };
}

/** A count, as a varint or a u64, and then the items. */
export function arrayForm(item: StateForm, countAs: 'varint' | 'uint64' = 'varint'): StateForm {
  return {
    writeState(writer, items) {
      writer[countAs]((items as Value[]).length);
      for (const value of items as Value[]) item.writeState(writer, value);
    },
    readState(reader) {
      const count = countAs === 'varint' ? reader.varint() : reader.size64();
      // Every item takes a byte at least, so this refuses a count that the data cannot hold.
      reader.offset = reader.skip(count);
      return Array.from({ length: count }, () => item.readState(reader));
    },
  };
}

/** A form whose value differs from the partial one. */
export function adaptedForm<Partial, Stored>(
  form: StateForm,
  store: (partial: Partial) => Stored,
  restore: (stored: Stored) => Partial,
): StateForm {
  return {
    writeState: (writer, partial) => form.writeState(writer, store(partial as Partial) as Value),
    readState: (reader) => restore(form.readState(reader) as Stored) as Value,
  };
}
