// One value of a Variant, a Dynamic or a JSON. As a `Value` each is bytes, which these take apart and put together.

import { ByteReader, ByteWriter, compareBytes, decodeUtf8, encodeUtf8, MergeTreeError } from '@mt/bytes';
import { NULL_VARIANT, TypeTag } from '@mt/kernels/internal';
import type { DataType, JsonType, TaggedType } from '../types/data-type.js';
import { isFixed } from '../types/predicates.js';
import { dynamicType } from '../types/semi-structured.js';
import { readTypeCode, typeCode } from '../types/type-code.js';
import { type ObjectParser, readValue, type StateSkipper, writeValue } from './binary.js';
import { defaultValue, type Value } from './value.js';

/** Of arrays and objects in arrays, in a value whose type does not bound that. */
export const MAX_DYNAMIC_DEPTH = 64;

const DYNAMIC = dynamicType();

export interface TypedValue {
  readonly type: DataType;
  readonly value: Value;
}

export interface JsonMember extends TypedValue {
  readonly path: Uint8Array;
}

export function tooDeep(): MergeTreeError {
  return new MergeTreeError('TOO_DEEP_RECURSION', `A value has arrays nested more than ${MAX_DYNAMIC_DEPTH} deep`);
}

export function nullTagOf({ kind }: TaggedType): number {
  return kind === 'Variant' ? NULL_VARIANT : TypeTag.Nothing;
}

/** The bytes with which a value of `inner` begins. A Variant must have that type. */
export function tagOf(type: TaggedType, inner: DataType): Uint8Array {
  if (type.kind === 'Dynamic') return typeCode(inner);
  return Uint8Array.of(type.variants.findIndex(({ name }) => name === inner.name));
}

/** Gives `undefined` for NULL. */
export function readTag(reader: ByteReader, type: TaggedType): DataType | undefined {
  if (type.kind === 'Dynamic') {
    const inner = readTypeCode(reader);
    if (inner.kind === 'Dynamic' || inner.kind === 'Variant' || inner.kind === 'Nullable')
      throw new MergeTreeError('INCORRECT_DATA', `A Dynamic cannot hold a value of the type ${inner.name}`);
    return inner.kind === 'Nothing' ? undefined : inner;
  }
  const discriminator = reader.uint8();
  if (discriminator < type.variants.length || discriminator === NULL_VARIANT) return type.variants[discriminator];
  throw new MergeTreeError('INCORRECT_DATA', `${type.name} has no type number ${discriminator}`);
}

const MAX_KEPT_BYTES = 2 ** 16;
let keptWriter = new ByteWriter();

/** Making a writer costs more than writing most values. Nothing that is called while it is in use asks for it again. */
function emptyWriter(): ByteWriter {
  if (keptWriter.buffer.length > MAX_KEPT_BYTES) keptWriter = new ByteWriter();
  keptWriter.length = 0;
  return keptWriter;
}

/** Without `inner`, NULL. */
export function tagValue(type: TaggedType, inner: TypedValue | undefined): Uint8Array {
  if (!inner) return Uint8Array.of(nullTagOf(type));
  const writer = emptyWriter();
  writer.bytes(tagOf(type, inner.type));
  writeValue(writer, inner.type, inner.value);
  return writer.buffer.slice(0, writer.length);
}

/** Gives `undefined` for NULL. */
export function untagValue(type: TaggedType, value: Value): TypedValue | undefined {
  const reader = new ByteReader(value as Uint8Array);
  const inner = readTag(reader, type);
  if (!inner) return undefined;
  return {
    type: inner,
    value: inner.kind === 'AggregateFunction' ? reader.bytes(reader.remaining) : readValue(reader, inner),
  };
}

/** The size of the next value, if it has a fixed width or is a String whose length takes one byte. */
function plainSize({ source, offset }: ByteReader, type: DataType): number | undefined {
  if (type.kind === 'String') return source[offset] < 0x80 ? source[offset] + 1 : undefined;
  return isFixed(type) ? type.width : undefined;
}

let depth = 0;

/** Reads RowBinary from anywhere, and gives the one form in which columns hold that value. */
export function readTaggedValue(
  reader: ByteReader,
  type: TaggedType,
  skipState?: StateSkipper,
  parseObject?: ObjectParser,
): Uint8Array {
  try {
    // An array of objects in an array takes two of these for each level.
    if (++depth > 2 * MAX_DYNAMIC_DEPTH) throw tooDeep();
    const start = reader.offset;
    const inner = readTag(reader, type);
    // Most values can be written in just one way, and so need not be written again.
    const sizeBytes = inner && reader.offset === start + 1 ? plainSize(reader, inner) : undefined;
    if (sizeBytes !== undefined) return reader.source.subarray(start, reader.skip(sizeBytes) + sizeBytes);
    return tagValue(type, inner && { type: inner, value: readValue(reader, inner, skipState, parseObject) });
  } finally {
    depth--;
  }
}

/** In the order in which they lie. Those without a declared type are Dynamic. */
export function readMembers(reader: ByteReader, { typedPaths }: JsonType): JsonMember[] {
  const members: JsonMember[] = [];
  for (let left = reader.varint(); left > 0; left--) {
    const path = reader.string();
    const name = typedPaths.length > 0 ? decodeUtf8(path) : undefined;
    const type = typedPaths.find((typed) => typed.name === name)?.type ?? DYNAMIC;
    members.push({ path, type, value: readValue(reader, type) });
  }
  return members;
}

export function sortedMembers(members: readonly JsonMember[]): JsonMember[] {
  const sorted = members.toSorted((left, right) => compareBytes(left.path, right.path));
  const twice = sorted.find(({ path }, index) => index > 0 && compareBytes(path, sorted[index - 1].path) === 0);
  if (twice) throw new MergeTreeError('INCORRECT_DATA', `A JSON object has the path ${decodeUtf8(twice.path)} twice`);
  return sorted;
}

/** Members may come in any order. A typed path that is missing gets its default, and a NULL at any other is dropped. */
export function jsonValue({ typedPaths }: JsonType, members: readonly JsonMember[]): Uint8Array {
  const rest = sortedMembers(members);
  const typed = typedPaths.map(({ name, type }): JsonMember => {
    const path = encodeUtf8(name);
    const index = rest.findIndex((member) => compareBytes(member.path, path) === 0);
    return index < 0 ? { path, type, value: defaultValue(type) } : rest.splice(index, 1)[0];
  });
  const all = [...typed, ...rest.filter(({ value }) => (value as Uint8Array)[0] !== TypeTag.Nothing)];
  const writer = emptyWriter();
  writer.varint(all.length);
  for (const { path, type, value } of all) {
    writer.string(path);
    writeValue(writer, type, value);
  }
  return writer.buffer.slice(0, writer.length);
}

/** All the members, in the order of their paths. */
export function membersOfValue(type: JsonType, value: Value): JsonMember[] {
  return sortedMembers(readMembers(new ByteReader(value as Uint8Array), type));
}
