import { ByteWriter } from '@mt/bytes';
import { asBytes } from '@mt/bytes/internal';
import {
  type ArrayType,
  type Block,
  type Column,
  columnFromValues,
  type DataType,
  defaultValue,
  fixedColumn,
  flatten,
  integerType,
  isNullable,
  KeyTable,
  type NullableColumn,
  type TupleType,
  types,
  unwrapType,
} from '@mt/columns';
import { convertNumbers, encodeRows } from '@mt/columns/internal';
import { type Arena, withArena } from '@mt/kernels';
import { countDictionaries, DICTIONARY_VERSION, OWN_KEYS_FLAGS } from './native-layout.js';

/** What ClickHouse writes for a value that takes no room: the digit 0. */
const FILLER = 0x30;

function writeFiller(writer: ByteWriter, count: number): void {
  const start = writer.extend(count);
  writer.buffer.fill(FILLER, start, start + count);
}

function writeUnsigned(writer: ByteWriter, numbers: Uint32Array, width: number, arena: Arena): void {
  writer.bytes(asBytes(convertNumbers(fixedColumn(numbers), types.UInt32, integerType(false, width), arena).data));
}

/** The keys start with NULL, if the type admits it, and the default; the rest follow in order of first use. */
function writeDictionary(writer: ByteWriter, column: Column, type: DataType, arena: Arena): void {
  const plain = unwrapType(type);
  const reserved = isNullable(type) ? [null, defaultValue(plain)] : [defaultValue(plain)];
  const table = new KeyTable([type], arena);
  table.insert([columnFromValues(type, reserved)], reserved.length, arena);
  const indexes = table.insert([column], column.length, arena);
  const keys = flatten(table.keyColumns(arena)[0], arena);
  const widthLog = Number(keys.length > 0xff) + Number(keys.length > 0xffff);
  writer.uint64(OWN_KEYS_FLAGS | widthLog);
  writer.uint64(keys.length);
  writeColumn(writer, isNullable(type) ? (keys as NullableColumn).values : keys, plain, arena);
  writer.uint64(column.length);
  writeUnsigned(writer, indexes, 2 ** widthLog, arena);
}

function writeColumn(writer: ByteWriter, encoded: Column, type: DataType, arena: Arena): void {
  if (encoded.length === 0) return;
  if (type.kind === 'LowCardinality') {
    writeDictionary(writer, encoded, type, arena);
    return;
  }
  const column = flatten(encoded, arena);
  switch (column.kind) {
    case 'fixed':
      if (type.kind === 'Nothing') writeFiller(writer, column.length);
      else writer.bytes(asBytes(column.data));
      break;
    case 'string':
      writer.bytes(encodeRows([column], [type], column.length, arena).bytes);
      break;
    case 'nullable':
      writer.bytes(column.nulls);
      writeColumn(writer, column.values, unwrapType(type), arena);
      break;
    case 'array':
      writeUnsigned(writer, column.offsets.subarray(1), 8, arena);
      writeColumn(writer, column.items, (type as ArrayType).item, arena);
      break;
    case 'tuple':
      if (column.elements.length === 0) writeFiller(writer, column.length);
      for (const [index, element] of column.elements.entries())
        writeColumn(writer, element, (type as TupleType).elements[index], arena);
  }
}

export function encodeNativeBlock({ rowCount, columns }: Block, fields: Block['fields']): Uint8Array {
  const writer = new ByteWriter();
  writer.varint(fields.length);
  writer.varint(rowCount);
  for (const [index, { name, type }] of fields.entries()) {
    writer.string(name);
    // ClickHouse leaves out the zone of a DateTime, which its oldest clients cannot parse.
    writer.string(type.kind === 'DateTime' && !type.simpleAggregate ? 'DateTime' : type.name);
    for (let left = countDictionaries(type); left > 0; left--) writer.uint64(DICTIONARY_VERSION);
    withArena((arena) => writeColumn(writer, columns[index], type, arena));
  }
  return writer.written();
}
