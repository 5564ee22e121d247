// The fields of packets. They have no tags, so each layout is stated once, and both its reader and its writer follow it.
import { type ByteReader, type ByteWriter, decodeKeepingBytes, encodeKeepingBytes, MergeTreeError } from '@mt/bytes';

/** What a layout may depend on. */
export interface Terms {
  readonly revision: number;
  /**
   * Old revisions send a setting in its own binary form. This gives the default of one, as text, which tells its type.
   * It gives nothing for a setting that is unknown.
   */
  settingDefault?(name: string): string | undefined;
}

/** `record` has the fields before this one. */
export interface Field<Value> {
  read(reader: ByteReader, terms: Terms, record?: object): Value;
  write(writer: ByteWriter, value: Value, terms: Terms, record?: object): void;
}

const MAX_TEXT_BYTES = 2 ** 20;
const MAX_ITEMS = 4096;

export function checkedCount(count: number, what: string, most = MAX_ITEMS): number {
  if (count > most) throw new MergeTreeError('LIMIT_EXCEEDED', `A packet has ${count} ${what}, and may have ${most}`);
  return count;
}

export const varint: Field<number> = {
  read: (reader) => reader.varint(),
  write: (writer, value = 0) => writer.varint(value),
};

export const byte: Field<number> = {
  read: (reader) => reader.uint8(),
  write: (writer, value = 0) => writer.uint8(value),
};

export const flag: Field<boolean> = {
  read: (reader) => reader.uint8() !== 0,
  write: (writer, value) => writer.uint8(value ? 1 : 0),
};

export const int32: Field<number> = {
  read: (reader) => reader.int32(),
  write: (writer, value) => writer.uint32(value),
};

export const uint64: Field<bigint> = {
  read: (reader) => reader.uint64(),
  write: (writer, value = 0n) => writer.uint64(value),
};

/** Bytes that are not UTF-8 are kept. */
export function textWithin(maxBytes: number): Field<string> {
  return {
    read: (reader) => decodeKeepingBytes(reader.bytes(checkedCount(reader.varint(), 'bytes in a string', maxBytes))),
    write: (writer, value = '') => writer.string(encodeKeepingBytes(value)),
  };
}

export const text: Field<string> = textWithin(MAX_TEXT_BYTES);

/** A count, then the items. */
export function list<Item>(item: Field<Item>): Field<readonly Item[]> {
  return {
    read: (reader, terms) =>
      Array.from({ length: checkedCount(reader.varint(), 'items in a list') }, () => item.read(reader, terms)),
    write(writer, items = [], terms) {
      writer.varint(items.length);
      for (const each of items) item.write(writer, each, terms);
    },
  };
}

/** A byte that says whether the value follows. */
export function optional<Value>(field: Field<Value>): Field<Value | undefined> {
  return {
    read: (reader, terms) => (flag.read(reader, terms) ? field.read(reader, terms) : undefined),
    write(writer, value, terms) {
      flag.write(writer, value !== undefined, terms);
      if (value !== undefined) field.write(writer, value, terms);
    },
  };
}

/** A field that is there only at times. Where it is, a missing value is written as zero or empty. */
export function when<Value, Owner = object>(
  isPresent: (record: Owner, terms: Terms) => boolean,
  field: Field<Value>,
): Field<Value | undefined> {
  return {
    read: (reader, terms, record) =>
      isPresent(record as Owner, terms) ? field.read(reader, terms, record) : undefined,
    write(writer, value, terms, record) {
      if (isPresent(record as Owner, terms)) field.write(writer, value as Value, terms, record);
    },
  };
}

export function since<Value>(revision: number, field: Field<Value>): Field<Value | undefined> {
  return when((_, terms) => terms.revision >= revision, field);
}

/** Fields in the order given. */
export function struct<Value extends object>(
  fields: { readonly [Name in keyof Value]-?: Field<Value[Name] | undefined> },
): Field<Value> {
  const entries = Object.entries(fields) as [keyof Value, Field<Value[keyof Value]>][];
  return {
    read(reader, terms) {
      const record = {} as Value;
      for (const [name, field] of entries) record[name] = field.read(reader, terms, record);
      return record;
    },
    write(writer, record = {} as Value, terms) {
      for (const [name, field] of entries) field.write(writer, record[name], terms, record);
    },
  };
}
