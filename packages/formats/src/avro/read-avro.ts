// An Avro container file:
//   "Obj", 1, a map with the schema and the codec, 16 bytes of a marker
//   blocks of: the number of rows, their size, their compressed bytes, the marker
import {
  ByteReader,
  compareBytes,
  concatBytes,
  decodeLatin1,
  decodeUtf8,
  MergeTreeError,
  notSupported,
  withContext,
  yieldIfDue,
} from '@mt/bytes';
import { columnFromValues, type Field, type Value } from '@mt/columns';
import { withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { ByteSource, Inference, InputBlock, ReadOptions } from '../format.js';
import { atColumn } from '../input/bad-row.js';
import { BLOCK_ROWS, inputBlock } from '../input/blocks.js';
import { convertToField } from '../input/convert.js';
import { damageIn } from '../input/damage.js';
import { matchNames } from '../input/match-names.js';
import { readingOf, statedInference, wantedFields } from '../input/reading.js';
import { requireRoomFor, sourceName } from '../input/source.js';
import { type InputWindow, usingWindow, withWindow } from '../input/window.js';
import { Decoders, type Described } from './decoders.js';
import { badAvro, MAGIC, readBytes, readItems, readSize, SYNC_BYTES } from './numbers.js';

const { decoding } = damageIn('Avro');
const CHECKSUM_BYTES = 4;
const MAX_HELD_BYTES = 2 ** 22;
/** Of a block's size, for the values that are made of it. */
const VALUE_COPIES = 32;

interface Header {
  readonly columns: NonNullable<Described['fields']>;
  readonly codec: string;
  readonly marker: Uint8Array;
}

async function readHeader(input: InputWindow): Promise<Header> {
  if (decodeLatin1(await input.take(MAGIC.length)) !== MAGIC)
    throw badAvro('it does not start as a container file does');
  const text = (reader: ByteReader): string => decodeUtf8(readBytes(reader));
  const entries = new Map(
    await input.parse((reader) => readItems(reader, () => [text(reader), text(reader)] as const)),
  );
  const columns = decoding('the schema', () =>
    (JSON.parse(entries.get('avro.schema') ?? '') as Described).fields?.map(({ name, type }) => ({
      name: name.toString(),
      type,
    })),
  );
  if (!columns) throw badAvro('its rows are not records');
  return { columns, codec: entries.get('avro.codec') || 'null', marker: (await input.take(SYNC_BYTES)).slice() };
}

function decodeSnappy(block: Uint8Array, source: ByteSource): Uint8Array {
  const sizeBytes = new ByteReader(block).varint();
  if (block.length <= CHECKSUM_BYTES || sizeBytes > block.length * 32) throw badAvro('a block is not valid Snappy');
  requireRoomFor(source, sizeBytes, VALUE_COPIES);
  const end = block.length - CHECKSUM_BYTES;
  return withArena((arena) => {
    const rows = arena.array(Uint8Array, sizeBytes);
    const isValid = kernels.decodeSnappy(arena.address(block), end, rows.byteOffset, sizeBytes);
    if (isValid && kernels.crc32(rows.byteOffset, sizeBytes) === new DataView(block.buffer).getInt32(end))
      return rows.slice();
    throw badAvro("a block's checksum is wrong");
  });
}

async function inflate(block: Uint8Array, source: ByteSource): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  let sizeBytes = 0;
  try {
    for await (const piece of new Blob([block.slice()]).stream().pipeThrough(new DecompressionStream('deflate-raw'))) {
      pieces.push(piece);
      sizeBytes += piece.length;
      requireRoomFor(source, sizeBytes, VALUE_COPIES);
    }
  } catch (error) {
    throw error instanceof MergeTreeError ? error : badAvro('a block is not valid deflate', error);
  }
  return concatBytes(pieces);
}

async function decompressed(codec: string, block: Uint8Array, source: ByteSource): Promise<Uint8Array> {
  if (codec === 'null') return block;
  if (codec === 'snappy') return decodeSnappy(block, source);
  if (codec === 'deflate') return inflate(block, source);
  if (codec !== 'zstandard') throw notSupported(`The Avro codec ${codec}`);
  const { decompressZstd } = await import('hyparquet-compressors');
  return decoding('a block', () => decompressZstd(block));
}

async function* blocksOf(input: InputWindow, source: ByteSource, options: ReadOptions): AsyncGenerator<InputBlock> {
  const reading = readingOf(source, options);
  const { columns, codec, marker } = await readHeader(input);
  const targets = matchNames(
    columns.map(({ name }) => name),
    options.fields,
    reading,
  );
  const missing = options.fields.find((field) => !targets.includes(field));
  if (missing && !reading.settings.input_format_avro_allow_missing_fields)
    throw new MergeTreeError(
      'THERE_IS_NO_COLUMN',
      `It has no field ${missing.name}, and input_format_avro_allow_missing_fields is off`,
    );
  const maker = new Decoders();
  const decoders = decoding('the schema', () => columns.map(({ type }, place) => maker.of(type, targets[place]?.type)));
  const wanted = wantedFields(options);
  const values = columns.map((): Value[] => []);
  let rowsBefore = 0;
  let heldBytes = 0;
  function take(): InputBlock {
    const rowCount = values[0].length;
    const converted = decoders.flatMap(({ type }, place) => {
      const [field, taken] = [targets[place] as Field, values[place].splice(0)];
      try {
        return wanted.includes(field)
          ? convertToField(columnFromValues(type, taken), type, field, { ...reading, reinterprets: true })
          : [];
      } catch (error) {
        throw atColumn(error, 'In Avro', field.name, rowsBefore);
      }
    });
    rowsBefore += rowCount;
    heldBytes = 0;
    return inputBlock(rowCount, converted, options.fields);
  }
  while (!(await input.isAtEnd())) {
    const [rowCount, sizeBytes] = await input.parse((reader) => [readSize(reader), readSize(reader)]);
    const block = (await input.take(sizeBytes)).slice();
    if (compareBytes(await input.take(SYNC_BYTES), marker) !== 0)
      throw badAvro(`the block before byte ${input.offsetBytes} lacks its marker`);
    const reader = new ByteReader(await decompressed(codec, block, source));
    requireRoomFor(source, reader.remaining + rowCount, VALUE_COPIES);
    heldBytes += reader.remaining;
    for (let row = 0; row < rowCount; row++)
      for (const [place, { read }] of decoders.entries()) values[place].push(read(reader));
    if (reader.remaining > 0) throw badAvro('a block has more than its rows');
    if (values[0].length >= BLOCK_ROWS || heldBytes >= MAX_HELD_BYTES) yield take();
    await yieldIfDue();
  }
  if (values[0].length > 0) yield take();
}

export async function* readAvro(source: ByteSource, options: ReadOptions): AsyncGenerator<InputBlock> {
  try {
    yield* withWindow(source, (input) => blocksOf(input, source, options));
  } catch (error) {
    throw withContext(error, sourceName(source));
  }
}

export async function inferAvro(source: ByteSource): Promise<Inference> {
  try {
    const { columns } = await usingWindow(source, readHeader);
    const maker = new Decoders();
    return statedInference(
      source,
      decoding('the schema', () => columns.map(({ name, type }) => ({ name, type: maker.of(type).type }))),
      readAvro,
    );
  } catch (error) {
    throw withContext(error, sourceName(source));
  }
}
