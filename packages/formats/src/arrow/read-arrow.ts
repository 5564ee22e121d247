// Reads an Arrow file or stream, whichever it is, a record batch at a time.
import { bytesFile, concatBytes, decodeLatin1, type ReadableFile, withContext, yieldIfDue } from '@mt/bytes';
import { builtInCodecs } from '@mt/codec';
import { type Field, sliceColumn } from '@mt/columns';
import { withArena } from '@mt/kernels';
import { CompressionType, getCompressionCodec, setCompressionCodec, type Table, tableFromIPC } from '@uwdata/flechette';
import type { ByteSource, InputBlock, InputOptions, ReadOptions } from '../format.js';
import { atColumn } from '../input/bad-row.js';
import { blockSizes, type InputColumn, inputBlock } from '../input/blocks.js';
import { convertToField } from '../input/convert.js';
import { decodeLz4Frame } from '../input/lz4-frame.js';
import { checkMembers } from '../input/members.js';
import { type Reading, readingOf, statedNullability, wantedFields } from '../input/reading.js';
import { sourceName } from '../input/source.js';
import { matchColumns, memberAt, type Target } from '../input/struct-members.js';
import { type InputWindow, withWindow } from '../input/window.js';
import {
  badArrow,
  checkedMessageHead,
  decoding,
  FILE_START,
  FILE_TRAILER_BYTES,
  FooterList,
  listedPlaces,
  MessageKind,
  type MessagePlace,
  relist,
  tailSize,
  viewOf,
} from './framing.js';
import { fromArrow, inferredType } from './from-arrow.js';

const CONTINUATION = 0xffffffff;
const MAX_BATCH_ROWS = 2 ** 30;

/** Flechette has one list of codecs for the process, so those that its other users have put there stay. */
async function provideCodecs(): Promise<void> {
  const [zstd] = builtInCodecs.filter(({ name }) => name === 'ZSTD');
  await zstd.load?.();
  function decodeZstd(frame: Uint8Array, sizeBytes: number): Uint8Array {
    const target = new Uint8Array(sizeBytes);
    if (!zstd.decode(frame, target)) throw badArrow('a buffer is not valid ZSTD');
    return target;
  }
  // Flechette leaves a buffer raw if encoding does not shrink it.
  for (const [kind, decode] of [
    [CompressionType.LZ4_FRAME, decodeLz4Frame],
    [CompressionType.ZSTD, decodeZstd],
  ] as const)
    if (!getCompressionCodec(kind)) setCompressionCodec(kind, { decode, encode: (bytes) => bytes });
}

const decodeTable = (bytes: Uint8Array | Uint8Array[]): Table => decoding('a batch', () => tableFromIPC(bytes));

async function readRange(file: ReadableFile, offsetBytes: number, sizeBytes: number): Promise<Uint8Array> {
  if (offsetBytes < 0 || offsetBytes + sizeBytes > file.sizeBytes) throw badArrow('the footer points outside the file');
  const bytes = new Uint8Array(sizeBytes);
  await file.read(bytes, offsetBytes);
  return bytes;
}

/** Each batch is made into a small file of its own, with the dictionaries and a footer that lists only those. */
async function* tablesOfFile(file: ReadableFile): AsyncGenerator<Table> {
  const trailer = await readRange(file, file.sizeBytes - FILE_TRAILER_BYTES, FILE_TRAILER_BYTES);
  if (!decodeLatin1(trailer).endsWith('ARROW1')) throw badArrow('the file does not end with ARROW1: it is cut short');
  const tail = await readRange(file, file.sizeBytes - tailSize(trailer), tailSize(trailer));
  const batches = listedPlaces(tail, FooterList.batches);
  const pieces = [FILE_START];
  async function append(place: MessagePlace): Promise<MessagePlace> {
    const offsetBytes = pieces.reduce((total, { length }) => total + length, 0);
    const sizeBytes = place.headBytes + place.bodyBytes;
    const message = await readRange(file, place.offsetBytes, sizeBytes);
    checkedMessageHead(message.subarray(message.subarray(0, 4).every((byte) => byte === 0xff) ? 8 : 4));
    pieces.push(concatBytes([message, new Uint8Array(-sizeBytes & 7)]));
    return { ...place, offsetBytes };
  }
  const dictionaries: MessagePlace[] = [];
  for (const place of listedPlaces(tail, FooterList.dictionaries)) dictionaries.push(await append(place));
  relist(tail, FooterList.dictionaries, dictionaries);
  if (batches.length === 0) yield decodeTable(concatBytes([...pieces, tail]));
  for (const place of batches) {
    relist(tail, FooterList.batches, [await append(place)]);
    yield decodeTable(concatBytes([...pieces, tail]));
    pieces.pop();
  }
}

async function* tablesOfStream(input: InputWindow): AsyncGenerator<Table> {
  let context: { message: Uint8Array; dictionaryId?: bigint }[] = [];
  let hasBatch = false;
  const takeWord = async (): Promise<number> => viewOf(await input.take(4)).getUint32(0, true);
  while (!(await input.isAtEnd())) {
    const first = await takeWord();
    // Before 2019, a message began with its size.
    const size = first === CONTINUATION ? await takeWord() : first;
    if (size === 0) break;
    const flatbuffer = (await input.take(size)).slice();
    const { kind, bodyBytes, dictionary } = checkedMessageHead(flatbuffer);
    if (context.length === 0 && kind !== MessageKind.schema) throw badArrow('the stream does not start with a schema');
    const padding = new Uint8Array(-size & 7);
    const prefix = new Uint8Array(Uint32Array.of(CONTINUATION, size + padding.length).buffer);
    const message = concatBytes([prefix, flatbuffer, padding, await input.take(bodyBytes)]);
    if (dictionary && !dictionary.isDelta)
      context = context.filter(({ dictionaryId }) => dictionaryId !== dictionary.id);
    hasBatch ||= kind === MessageKind.batch;
    if (kind === MessageKind.batch) yield decodeTable([...context.map((each) => each.message), message]);
    else context.push({ message, dictionaryId: dictionary?.id });
  }
  if (!(await input.isAtEnd())) throw badArrow('more follows the end of the stream');
  if (!hasBatch && context.length > 0) yield decodeTable(context[0].message);
}

/** Tables of one batch each, or one of none. */
function tablesOf(source: ByteSource): AsyncGenerator<Table> {
  return withWindow(source, async function* (input) {
    try {
      await provideCodecs();
      await input.fill(FILE_START.length);
      if (decodeLatin1(input.bytes.subarray(0, 6)) !== 'ARROW1') return yield* tablesOfStream(input);
      if (source.kind === 'stream') await input.fill(Infinity);
      yield* tablesOfFile(source.kind === 'file' ? source.file : bytesFile(input.bytes, source.name));
    } catch (error) {
      throw withContext(error, sourceName(source));
    }
  });
}

/** The column, cut into a piece for each block. */
function piecesOf(
  table: Table,
  index: number,
  { field, path }: Target,
  reading: Reading,
  rowsBefore: number,
): InputColumn[] {
  let start = 0;
  try {
    return withArena((arena) => {
      const [array] = table.children[index].data;
      if (array.length !== table.numRows) throw badArrow('the columns of a batch differ in length');
      const whole = decoding('a column', () => fromArrow(table.schema.fields[index], array, reading, arena));
      const { column, type } = memberAt(whole, path, arena);
      return blockSizes(table.numRows).map((size) => {
        const piece = convertToField(sliceColumn(column, start, start + size, arena), type, field, {
          ...reading,
          reinterprets: true,
        });
        checkMembers(piece.column, field.type, arena);
        start += size;
        return piece;
      });
    });
  } catch (error) {
    throw atColumn(error, reading.place, field.name, rowsBefore + start);
  }
}

export async function* readArrow(source: ByteSource, options: ReadOptions): AsyncGenerator<InputBlock> {
  const reading = readingOf(source, options);
  const wanted = wantedFields(options);
  let rowsBefore = 0;
  for await (const table of tablesOf(source)) {
    const typeAt = (index: number) => inferredType(table.schema.fields[index], () => false);
    const matches = matchColumns(table.names as string[], typeAt, options.fields, reading);
    if (table.numRows === 0) continue;
    if (!(table.numRows > 0 && table.numRows <= MAX_BATCH_ROWS)) throw badArrow(`a batch claims ${table.numRows} rows`);
    const columns = matches.flatMap((targets, index) =>
      targets
        .filter(({ field }) => wanted.includes(field))
        .map((target) => piecesOf(table, index, target, reading, rowsBefore)),
    );
    for (const [piece, size] of blockSizes(table.numRows).entries())
      yield inputBlock(
        size,
        columns.map((pieces) => pieces[piece]),
        options.fields,
      );
    rowsBefore += table.numRows;
    await yieldIfDue();
  }
}

/** Only where the first batch is the only one is it known which columns hold a NULL. */
export async function arrowFields(source: ByteSource, options: InputOptions): Promise<Field[]> {
  const tables: Table[] = [];
  for await (const table of tablesOf(source)) if (tables.push(table) > 1) break;
  const isNullable = statedNullability(readingOf(source, options));
  return (tables[0]?.schema.fields ?? []).map((field, index) => ({
    name: field.name,
    type: inferredType(field, isNullable, tables.length === 1 ? tables[0].children[index].data : undefined),
  }));
}
