// A column chunk is a run of pages, each a Thrift header and a body. A dictionary page may come first.
//   data page, version 1  compressed as a whole: repetition levels and definition levels, each after a u32 size; values
//   data page, version 2  both kinds of level, whose sizes are in the header; then the values, compressed
// The header may hold a CRC-32 of the body.
// Levels are left out where their greatest is 0. Defined in parquet.thrift of the Apache Parquet format.
import { ByteReader, notSupported } from '@mt/bytes';
import { breathe } from '@mt/bytes/internal';
import { type Column, concatColumns } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { badParquet, checkedCount, decoding } from './damage.js';
import { decompressPage } from './decompress.js';
import { decodeRuns, decodeValues, Encoding } from './encodings.js';
import type { Chunk, SchemaNode } from './footer.js';

const PageKind = { data: 0, dictionary: 2, dataVersion2: 3 } as const;

type ThriftStruct = Readonly<Record<`field_${number}`, unknown>>;

interface Page {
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

async function nextPage(reader: ByteReader, chunk: Chunk): Promise<Page> {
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

/** `bytes` are the chunk's, in the heap. */
export async function readLeaf(bytes: Uint8Array, chunk: Chunk, node: SchemaNode, arena: Arena): Promise<Leaf> {
  const { element, definition, repetition } = node;
  const repetitions = arena.array(Uint8Array, repetition > 0 ? chunk.entryCount : 0);
  const definitions = arena.array(Uint8Array, definition > 0 ? chunk.entryCount : 0);
  const [reader, pageArena] = [new ByteReader(bytes), arena.child()];
  const pieces: Column[] = [];
  let dictionary: Column | undefined;
  for (let done = 0; done < chunk.entryCount; pageArena.release(), await breathe()) {
    if (reader.remaining === 0) throw badParquet(`the values of a column: expected ${chunk.entryCount}, found ${done}`);
    const page = await nextPage(reader, chunk);
    if (page.kind === PageKind.dictionary) {
      const keys = await decompressPage(chunk.codec, page.body, page.rawBytes, pageArena);
      const count = checkedCount('the keys of a dictionary', page.details.field_1, keys.length * 8);
      dictionary = await decodeValues({ bytes: keys, encoding: Encoding.plain, count }, element, undefined, arena);
    }
    if (page.kind !== PageKind.data && page.kind !== PageKind.dataVersion2) continue;
    const entryCount = checkedCount('the values of a page', page.details.field_1, chunk.entryCount - done);
    const data = await (page.kind === PageKind.data
      ? openVersion1(page, node, chunk.codec, pageArena)
      : openVersion2(page, chunk.codec, pageArena));
    decodeLevels(data.repetitions, repetition, repetitions.subarray(done, done + entryCount));
    decodeLevels(data.definitions, definition, definitions.subarray(done, done + entryCount));
    const count =
      definition > 0 ? kernels.countEqualBytes(definitions.byteOffset + done, entryCount, definition) : entryCount;
    pieces.push(await decodeValues({ bytes: data.values, encoding: data.encoding, count }, element, dictionary, arena));
    done += entryCount;
  }
  if (pieces.length === 0) throw badParquet('a column has no values');
  return { repetitions, definitions, values: pieces.length === 1 ? pieces[0] : concatColumns(pieces, arena) };
}
