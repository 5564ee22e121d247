// A column chunk is a run of pages, each a Thrift header and a body. A dictionary page may come first.
//   data page, version 1  compressed as a whole: repetition levels and definition levels, each after a u32 size; values
//   data page, version 2  both kinds of level, whose sizes are in the header; then the values, compressed
// The header may hold a CRC-32 of the body.
// Levels are left out where their greatest is 0. Defined in parquet.thrift of the Apache Parquet format.
import { ByteReader, notSupported, yieldIfDue } from '@mt/bytes';
import { type Column, concatColumns } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { badParquet, checkedCount, decoding } from './damage.js';
import { decompressPage } from './decompress.js';
import { decodeRuns, decodeValues, Encoding } from './encodings.js';
import type { Chunk, SchemaNode } from './footer.js';

const PageKind = { data: 0, dictionary: 2, dataVersion2: 3 } as const;

type ThriftStruct = Readonly<Record<`field_${number}`, unknown>>;

export interface Page {
  readonly kind: unknown;
  readonly rawBytes: number;
  /** The part of the header that belongs to this kind of page. */
  readonly details: ThriftStruct;
  readonly body: Uint8Array;
}

interface DataPage {
  readonly repetitions: Uint8Array;
  readonly definitions: Uint8Array;
  readonly values: Uint8Array;
  readonly encoding: unknown;
}

/** A leaf in one row group. Levels have an entry for each value, NULL and empty list; they are empty if all are 0. */
export interface Leaf {
  readonly repetitions: Uint8Array;
  readonly definitions: Uint8Array;
  /** Those that are present, in their physical type. */
  readonly values: Column;
}

function checkSum(body: Uint8Array, expected: number, offsetBytes: number): void {
  const found = kernels.crc32(body.byteOffset, body.length);
  const shown = (sum: number): string => (sum >>> 0).toString(16).padStart(8, '0');
  if (found !== (expected | 0))
    throw badParquet(
      `the checksum of the page at byte ${offsetBytes}: expected ${shown(expected)}, found ${shown(found)}`,
    );
}

/** The size of the page that `bytes` start with. They need hold only its header. */
export async function pageBytes({ buffer, byteOffset, length }: Uint8Array): Promise<number> {
  const { deserializeTCompactProtocol } = await thrift();
  const cursor = { view: new DataView(buffer, byteOffset, length), offset: 0 };
  const header: ThriftStruct = decoding('the header of a page', () => deserializeTCompactProtocol(cursor));
  // A header that is cut short may seem to end with the bytes.
  if (cursor.offset >= length && header.field_3 !== 0) throw badParquet('the header of a page is cut short');
  return cursor.offset + checkedCount('the size of a page', header.field_3, 2 ** 31);
}

export async function nextPage(reader: ByteReader, chunk: Chunk): Promise<Page> {
  const { deserializeTCompactProtocol } = await thrift();
  const { buffer, byteOffset, length } = reader.source;
  const cursor = { view: new DataView(buffer, byteOffset, length), offset: reader.offset };
  const header: ThriftStruct = decoding('the header of a page', () => deserializeTCompactProtocol(cursor));
  reader.skip(cursor.offset - reader.offset);
  const body = reader.bytes(checkedCount('the size of a page', header.field_3, reader.remaining));
  if (typeof header.field_4 === 'number') checkSum(body, header.field_4, chunk.offsetBytes + cursor.offset);
  return {
    kind: header.field_1,
    rawBytes: checkedCount('the raw size of a page', header.field_2, Math.max(chunk.rawBytes, chunk.sizeBytes)),
    details: (header.field_5 ?? header.field_7 ?? header.field_8 ?? {}) as ThriftStruct,
    body,
  };
}

let thriftModule: Promise<typeof import('hyparquet/src/thrift.js')> | undefined;

function thrift(): NonNullable<typeof thriftModule> {
  thriftModule ??= import('hyparquet/src/thrift.js');
  return thriftModule;
}

async function openVersion1(
  { details, body, rawBytes }: Page,
  node: SchemaNode,
  codec: string,
  arena: Arena,
): Promise<DataPage> {
  const reader = new ByteReader(await decompressPage(codec, body, rawBytes, arena));
  function readLevels(greatest: number, encoding: unknown): Uint8Array {
    if (greatest > 0 && encoding !== Encoding.runs) throw notSupported('The old BIT_PACKED encoding of Parquet levels');
    return reader.bytes(greatest > 0 ? reader.uint32() : 0);
  }
  const repetitions = readLevels(node.repetition, details.field_4);
  const definitions = readLevels(node.definition, details.field_3);
  return { repetitions, definitions, values: reader.bytes(reader.remaining), encoding: details.field_2 };
}

async function openVersion2({ details, body, rawBytes }: Page, codec: string, arena: Arena): Promise<DataPage> {
  const reader = new ByteReader(body);
  const repetitions = reader.bytes(checkedCount('the size of levels', details.field_6, rawBytes));
  const definitions = reader.bytes(checkedCount('the size of levels', details.field_5, rawBytes - reader.offset));
  const method = details.field_7 === false ? 'UNCOMPRESSED' : codec;
  const values = await decompressPage(method, body.subarray(reader.offset), rawBytes - reader.offset, arena);
  return { repetitions, definitions, values, encoding: details.field_4 };
}

function decodeLevels(source: Uint8Array, greatest: number, target: Uint8Array): void {
  if (greatest > 0) decodeRuns(source, 32 - Math.clz32(greatest), target, greatest);
}

type Levels = Omit<Leaf, 'values'>;

export function newLevels({ definition, repetition }: SchemaNode, entryCount: number, arena: Arena): Levels {
  return {
    repetitions: arena.array(Uint8Array, repetition > 0 ? entryCount : 0),
    definitions: arena.array(Uint8Array, definition > 0 ? entryCount : 0),
  };
}

export function holdsData({ kind }: Page): boolean {
  return kind === PageKind.data || kind === PageKind.dataVersion2;
}

export function entryCountOf({ details }: Page, maxEntries: number): number {
  return checkedCount('the values of a page', details.field_1, maxEntries);
}

/** Gives nothing for a page of another kind. */
export async function readDictionary(
  page: Page,
  chunk: Chunk,
  node: SchemaNode,
  arena: Arena,
  scratch: Arena,
): Promise<Column | undefined> {
  if (page.kind !== PageKind.dictionary) return undefined;
  const keys = await decompressPage(chunk.codec, page.body, page.rawBytes, scratch);
  const count = checkedCount('the keys of a dictionary', page.details.field_1, keys.length * 8);
  return decodeValues({ bytes: keys, encoding: Encoding.plain, count }, node.element, undefined, arena);
}

/** Fills the levels, and gives the values that are present. */
export async function readDataPage(
  page: Page,
  entryCount: number,
  { chunk, node, dictionary }: { chunk: Chunk; node: SchemaNode; dictionary: Column | undefined },
  { repetitions, definitions }: Levels,
  arena: Arena,
  scratch: Arena,
): Promise<Column> {
  const { element, definition, repetition } = node;
  const data = await (page.kind === PageKind.data
    ? openVersion1(page, node, chunk.codec, scratch)
    : openVersion2(page, chunk.codec, scratch));
  decodeLevels(data.repetitions, repetition, repetitions);
  decodeLevels(data.definitions, definition, definitions);
  const count = definition > 0 ? kernels.countEqualBytes(definitions.byteOffset, entryCount, definition) : entryCount;
  return decodeValues({ bytes: data.values, encoding: data.encoding, count }, element, dictionary, arena);
}

/** `bytes` are the chunk's, in the heap. */
export async function readLeaf(bytes: Uint8Array, chunk: Chunk, node: SchemaNode, arena: Arena): Promise<Leaf> {
  const { repetitions, definitions } = newLevels(node, chunk.entryCount, arena);
  const reader = new ByteReader(bytes);
  const pageArena = arena.child();
  const pieces: Column[] = [];
  let dictionary: Column | undefined;
  for (let done = 0; done < chunk.entryCount; pageArena.release(), await yieldIfDue()) {
    if (reader.remaining === 0) throw badParquet(`the values of a column: expected ${chunk.entryCount}, found ${done}`);
    const page = await nextPage(reader, chunk);
    dictionary = (await readDictionary(page, chunk, node, arena, pageArena)) ?? dictionary;
    if (!holdsData(page)) continue;
    const entryCount = entryCountOf(page, chunk.entryCount - done);
    const levels = {
      repetitions: repetitions.subarray(done, done + entryCount),
      definitions: definitions.subarray(done, done + entryCount),
    };
    pieces.push(await readDataPage(page, entryCount, { chunk, node, dictionary }, levels, arena, pageArena));
    done += entryCount;
  }
  if (pieces.length === 0) throw badParquet('a column has no values');
  return { repetitions, definitions, values: pieces.length === 1 ? pieces[0] : concatColumns(pieces, arena) };
}
