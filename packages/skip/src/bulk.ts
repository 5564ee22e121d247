// A column as a set index stores it, with its streams end to end:
//   first, a u64 1 for each LowCardinality inside the type; then
//   fixed width     the values
//   String          a varint length and the bytes, for each row
//   Nullable        a byte for each row, then the values
//   Array, Map      the u64 offset at which each row ends, then the items
//   Tuple           each element
//   LowCardinality  unless it has no rows: u64 flags, u64 key count, the keys, u64 row count, an index for each row
import { type ByteReader, type ByteWriter, MergeTreeError } from '@mt/bytes';
import { asBytes } from '@mt/bytes/internal';
import {
  type Column,
  columnFromValues,
  type DataType,
  defaultValue,
  flatten,
  isNullable,
  KeyTable,
  type NullableColumn,
  readValue,
  unwrapType,
  type Value,
} from '@mt/columns';
import { childTypes, encodeRows } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';

/** The keys follow inline, and start a new dictionary. The low byte gives the width of an index. */
const INLINE_KEYS = 0x600;
const INDEX_ARRAYS = [Uint8Array, Uint16Array, Uint32Array];

function countDictionaries(type: DataType): number {
  return childTypes(type).reduce(
    (count, child) => count + countDictionaries(child),
    Number(type.kind === 'LowCardinality'),
  );
}

/** A dictionary starts with NULL, if the type has it, and the default value, whether they are used or not. */
function writeDictionary(writer: ByteWriter, type: DataType, column: Column, arena: Arena): void {
  const plain = unwrapType(type);
  const reserved = [...(isNullable(type) ? [null] : []), defaultValue(plain)];
  const table = new KeyTable([type], arena);
  table.insert([columnFromValues(type, reserved)], reserved.length, arena);
  const indexes = table.insert([column], column.length, arena);
  const [keys] = table.keyColumns(arena);
  const widthCode = [2 ** 8, 2 ** 16].filter((limit) => keys.length >= limit).length;
  writer.uint64(INLINE_KEYS + widthCode);
  writer.uint64(keys.length);
  writeStreams(writer, plain, isNullable(type) ? (keys as NullableColumn).values : keys, arena);
  writer.uint64(indexes.length);
  writer.bytes(asBytes(new INDEX_ARRAYS[widthCode](indexes)));
}

function writeStreams(writer: ByteWriter, type: DataType, encoded: Column, arena: Arena): void {
  if (encoded.length === 0) return;
  const column = flatten(encoded, arena);
  const children = childTypes(type);
  if (type.kind === 'LowCardinality') writeDictionary(writer, type, column, arena);
  else if (column.kind === 'fixed') writer.bytes(asBytes(column.data));
  else if (column.kind === 'string') writer.bytes(encodeRows([column], [type], column.length, arena).bytes);
  else if (column.kind === 'nullable') {
    writer.bytes(column.nulls);
    writeStreams(writer, children[0], column.values, arena);
  } else if (column.kind === 'array') {
    for (const offset of column.offsets.subarray(1)) writer.uint64(offset);
    writeStreams(writer, children[0], column.items, arena);
  } else
    for (const [index, element] of column.elements.entries()) writeStreams(writer, children[index], element, arena);
}

export function writeBulk(writer: ByteWriter, type: DataType, column: Column, arena: Arena): void {
  for (let count = countDictionaries(type); count > 0; count--) writer.uint64(1);
  writeStreams(writer, type, column, arena);
}

function incorrect(reader: ByteReader, what: string): Error {
  return new MergeTreeError('INCORRECT_DATA', `A set index has ${what} before byte ${reader.offset}`);
}

function readDictionary(reader: ByteReader, type: DataType, rowCount: number): Value[] {
  const width = 2 ** (reader.size64() - INLINE_KEYS);
  if (![1, 2, 4, 8].includes(width)) throw incorrect(reader, 'unknown dictionary flags');
  const keys = readStreams(reader, unwrapType(type), reader.size64());
  if (isNullable(type)) keys[0] = null;
  if (reader.size64() !== rowCount) throw incorrect(reader, 'a wrong row count');
  return Array.from({ length: rowCount }, () => {
    const key = keys[reader.bytes(width).reduceRight((index, byte) => index * 256 + byte, 0)];
    if (key === undefined) throw incorrect(reader, 'an index outside its dictionary');
    return key;
  });
}

function readArrays(reader: ByteReader, itemType: DataType, rowCount: number): Value[] {
  const ends = Array.from({ length: rowCount }, () => reader.size64());
  if (ends.some((end, row) => end < ends[row - 1])) throw incorrect(reader, 'array offsets out of order');
  const items = readStreams(reader, itemType, ends[rowCount - 1]);
  return ends.map((end, row) => items.slice(ends[row - 1], end));
}

function readStreams(reader: ByteReader, type: DataType, rowCount: number): Value[] {
  if (rowCount === 0) return [];
  if (rowCount > reader.remaining) throw incorrect(reader, `a count of ${rowCount}, more than its bytes,`);
  switch (type.kind) {
    case 'LowCardinality':
      return readDictionary(reader, type, rowCount);
    case 'Nullable': {
      const nulls = reader.bytes(rowCount);
      return readStreams(reader, type.inner, rowCount).map((value, row) => (nulls[row] ? null : value));
    }
    case 'Array':
    case 'Map':
      return readArrays(reader, type.item, rowCount);
    case 'Tuple': {
      const elements = type.elements.map((element) => readStreams(reader, element, rowCount));
      return Array.from({ length: rowCount }, (_, row) => elements.map((values) => values[row]));
    }
    default:
      return Array.from({ length: rowCount }, () => readValue(reader, type));
  }
}

export function readBulk(reader: ByteReader, type: DataType, rowCount: number): Value[] {
  reader.skip(countDictionaries(type) * 8);
  return readStreams(reader, type, rowCount);
}
