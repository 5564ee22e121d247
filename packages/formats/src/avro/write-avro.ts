// Writes an Avro container file, with a block for each block of rows. Types are stored as ClickHouse stores them.
import { ByteWriter, encodeLatin1, encodeUtf8, fromHex, MergeTreeError, notSupported } from '@mt/bytes';
import {
  type Block,
  type DataType,
  type Field,
  isNullable,
  textFormatter,
  unwrapType,
  type Value,
  valueReader,
  writeValue,
} from '@mt/columns';
import { withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { FormatOptions, FormatWriter } from '../format.js';
import { uniqueNames } from '../infer/inference.js';
import { compressorOf } from '../parquet/write-parquet.js';
import { settingsOf } from '../settings.js';
import type { Schema } from './decoders.js';
import { MAGIC, SYNC_BYTES, writeBytes, writeInteger, writeLong } from './numbers.js';

type Write = (writer: ByteWriter, value: Value) => void;
type Encoder = readonly [schema: Schema, write: Write];

const NAME = /^[A-Za-z_]\w*$/;

const asInt: Write = (writer, value) => writeInteger(writer, Number(value) | 0);
const asLong: Write = (writer, value) => writeLong(writer, value as bigint);

function asText(type: DataType): Write {
  const format = textFormatter(type, 'UTC');
  return (writer, value) =>
    writeBytes(writer, value instanceof Uint8Array && type.kind === 'String' ? value : encodeLatin1(format(value)));
}

function decimal(precision: number, scale: number, width: number): Encoder {
  const write: Write = (writer, value) =>
    writeBytes(
      writer,
      fromHex(
        BigInt.asUintN(width * 8, BigInt(value as bigint))
          .toString(16)
          .padStart(width * 2, '0'),
      ),
    );
  return [{ type: 'bytes', logicalType: 'decimal', precision, scale }, write];
}

function asItems(write: Write): Write {
  return (writer, items) => {
    if ((items as Value[]).length > 0) writeInteger(writer, (items as Value[]).length);
    for (const item of items as Value[]) write(writer, item);
    writeInteger(writer, 0);
  };
}

function record(name: string, fields: readonly Field[]): Encoder {
  const misnamed = fields.find((field) => !NAME.test(field.name));
  if (misnamed)
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `Avro allows only letters, digits and _ in a name, so ${misnamed.name} needs an alias`,
    );
  const members = fields.map(({ type }, place) => encoderOf(type, `${name}_${place + 1}`));
  const write: Write = (writer, values) => {
    for (const [place, [, writeMember]] of members.entries()) writeMember(writer, (values as Value[])[place]);
  };
  return [
    { type: 'record', name, fields: fields.map((field, place) => ({ name: field.name, type: members[place][0] })) },
    write,
  ];
}

/** `name` is for a type that needs one, and is its own in the schema. */
function plainEncoder(type: DataType, name: string): Encoder {
  const raw: Write = (writer, value) => writeValue(writer, type, value);
  const fixed = (size: number): Encoder => [{ type: 'fixed', name, size }, raw];
  switch (type.kind) {
    case 'Nothing':
      return ['null', () => {}];
    case 'Bool':
      return ['boolean', raw];
    case 'Integer':
    case 'IPv4':
    case 'DateTime':
      return type.width > 8 ? fixed(type.width) : type.width === 8 ? ['long', asLong] : ['int', asInt];
    case 'Float':
      if (type.width < 4) break;
      return [type.width === 4 ? 'float' : 'double', raw];
    case 'Date':
    case 'Date32':
      return [{ type: 'int', logicalType: 'date' }, asInt];
    case 'DateTime64':
      if (type.scale !== 3 && type.scale !== 6) return decimal(18, type.scale, 8);
      return [{ type: 'long', logicalType: `timestamp-${type.scale === 3 ? 'millis' : 'micros'}` }, asLong];
    case 'Decimal':
      return decimal(type.precision, type.scale, type.width);
    case 'Enum': {
      const symbols = type.members.map(([symbol]) => symbol);
      if (!symbols.every((symbol) => NAME.test(symbol))) return ['string', asText(type)];
      const places = new Map(type.members.map(([, number], place) => [number, place]));
      return [
        { type: 'enum', name, symbols },
        (writer, value) => writeInteger(writer, places.get(value as number) as number),
      ];
    }
    case 'String':
      return ['string', asText(type)];
    case 'UUID':
      return [{ type: 'string', logicalType: 'uuid' }, asText(type)];
    case 'FixedString':
    case 'IPv6':
      return fixed(type.width);
    case 'Array': {
      const [items, write] = encoderOf(type.item, name);
      return [{ type: 'array', items }, asItems(write)];
    }
    case 'Map': {
      const [values, write] = encoderOf(type.value, name);
      const writeKey = asText(unwrapType(type.key));
      const writePair: Write = (writer, pair) => {
        writeKey(writer, (pair as Value[])[0]);
        write(writer, (pair as Value[])[1]);
      };
      return [{ type: 'map', values }, asItems(writePair)];
    }
    case 'Tuple':
      return record(
        name,
        type.elements.map((element, place) => ({ name: type.names?.[place] ?? `field_${place + 1}`, type: element })),
      );
  }
  throw notSupported(`Writing ${type.name} as Avro`);
}

function encoderOf(type: DataType, name: string): Encoder {
  const [schema, write] = plainEncoder(unwrapType(type), name);
  if (!isNullable(type) || schema === 'null') return [schema, write];
  const writeOptional: Write = (writer, value) => {
    writeInteger(writer, Number(value !== null));
    if (value !== null) write(writer, value);
  };
  return [['null', schema], writeOptional];
}

export async function avroWriter(fields: readonly Field[], options: FormatOptions): Promise<FormatWriter> {
  const names = uniqueNames(fields.map(({ name }) => name));
  const [schema, writeRow] = record(
    'row',
    fields.map(({ type }, place) => ({ name: names[place], type })),
  );
  const codec = settingsOf(options).output_format_avro_codec || 'snappy';
  const { compress } = await compressorOf(codec === 'null' ? 'none' : codec);
  const marker = crypto.getRandomValues(new Uint8Array(SYNC_BYTES));
  function start(): Uint8Array {
    const writer = new ByteWriter();
    writer.latin1(MAGIC);
    writeInteger(writer, 2);
    for (const text of ['avro.codec', codec === 'zstd' ? 'zstandard' : codec, 'avro.schema', JSON.stringify(schema)])
      writeBytes(writer, encodeUtf8(text));
    writeInteger(writer, 0);
    writer.bytes(marker);
    return writer.written();
  }
  function write({ columns, rowCount }: Block): Uint8Array {
    const [rows, block] = [new ByteWriter(), new ByteWriter()];
    if (rowCount === 0) return block.written();
    const readers = columns.map((column, place) => valueReader(column, fields[place].type));
    for (let row = 0; row < rowCount; row++)
      writeRow(
        rows,
        readers.map((read) => read(row)),
      );
    withArena((arena) => {
      const raw = arena.copy(rows.written());
      const packed = compress(raw, arena);
      const checksum =
        codec === 'snappy'
          ? new Uint8Array(Int32Array.of(kernels.crc32(raw.byteOffset, raw.length)).buffer).reverse()
          : new Uint8Array();
      for (const count of [rowCount, packed.length + checksum.length]) writeInteger(block, count);
      for (const bytes of [packed, checksum, marker]) block.bytes(bytes);
    });
    return block.written();
  }
  return { start, write, finish: () => new Uint8Array() };
}
