// A column chunk: a dictionary page if there is one, and data pages of version 1. Each is a Thrift header and then,
// compressed as one:
//   u32 size, runs   the repetition levels, if the leaf is in a list
//   u32 size, runs   the definition levels, if it is in a list or may be NULL
//   ...              the values that are not NULL: PLAIN, or a u8 bit width and runs of indexes into the dictionary
import { asBytes } from '@mt/bytes';
import { type Column, flatBytes, KeyTable, sliceColumn } from '@mt/columns';
import { type Arena, HeapBuffer } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import type { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import type { Shred } from './shred.js';
import type { Leaf } from './write-schema.js';
import { boundsOf, plainBytes, type StoredValues, storedValues } from './write-values.js';

// The library does not export these types, and has them from a version of hyparquet of its own.
type PageHeader = Parameters<typeof writePageHeader>[1];
export type RowGroup = Parameters<typeof writeMetadata>[1]['row_groups'][number];
type ColumnMetaData = NonNullable<RowGroup['columns'][number]['meta_data']>;

export interface Compressor {
  readonly codec: ColumnMetaData['codec'];
  compress(page: Uint8Array, arena: Arena): Uint8Array;
}

/** Some whole rows of a leaf. */
export interface Page extends Shred {
  readonly firstRow: number;
}

/** Its offsets count from the start of its row group. */
export interface WrittenChunk {
  readonly metadata: ColumnMetaData;
  readonly pages: readonly { readonly offsetBytes: number; readonly sizeBytes: number; readonly firstRow: number }[];
}

const MAX_DICTIONARY_BYTES = 2 ** 20;
/** A dictionary is given up if over a quarter of the first so many values differ. Compression then gains as much. */
const SAMPLE_ROWS = 2048;
const MAX_SAMPLE_KEYS = SAMPLE_ROWS / 4;

function dictionaryOf(pages: readonly Page[], leaf: Leaf, arena: Arena): [Column, Uint32Array[]] | undefined {
  const { values: first } = pages[0];
  if (leaf.element.type === 'BOOLEAN' || first.length === 0) return undefined;
  const table = new KeyTable([leaf.type], arena);
  const sample = sliceColumn(first, 0, Math.min(first.length, SAMPLE_ROWS), arena);
  table.insert([sample], sample.length, arena);
  if (first.kind !== 'dictionary' && table.size > (MAX_SAMPLE_KEYS * sample.length) / SAMPLE_ROWS) return undefined;
  const indexes: Uint32Array[] = [];
  for (const { values } of pages) {
    indexes.push(table.insert([values], values.length, arena));
    if (flatBytes(table.keyColumns(arena)[0]) > MAX_DICTIONARY_BYTES) return undefined;
  }
  return [table.keyColumns(arena)[0], indexes];
}

const bitWidthOf = (greatest: number): number => 32 - Math.clz32(greatest);

function runsOf(values: Uint8Array | Uint32Array, bitWidth: number, arena: Arena): Uint8Array {
  const target = arena.array(Uint8Array, Math.ceil(values.length / 8) * (bitWidth + 1));
  const encode = kernels.encodeParquetRuns[values instanceof Uint8Array ? 'u8' : 'u32'];
  return target.subarray(0, encode(arena.address(values), values.length, bitWidth, target.byteOffset));
}

function levelBytes(levels: Uint8Array, greatest: number, arena: Arena): Uint8Array[] {
  if (greatest === 0) return [];
  const runs = runsOf(levels, bitWidthOf(greatest), arena);
  return [asBytes(Uint32Array.of(runs.length)), runs];
}

/** Whole bytes compress better, and much sooner, than bits that straddle them. */
function indexBytes(indexes: Uint32Array, keyCount: number, isCompressed: boolean, arena: Arena): Uint8Array[] {
  const leastWidth = Math.max(bitWidthOf(keyCount - 1), 1);
  const bitWidth = isCompressed ? 2 ** bitWidthOf(leastWidth - 1) : leastWidth;
  return [Uint8Array.of(bitWidth), runsOf(indexes, bitWidth, arena)];
}

function joined(pieces: readonly Uint8Array[], arena: Arena): Uint8Array {
  if (pieces.length === 1) return arena.inHeap(pieces[0]);
  const buffer = new HeapBuffer(
    arena,
    pieces.reduce((total, { length }) => total + length, 0),
  );
  for (const piece of pieces) buffer.append(piece);
  return buffer.view(Uint8Array);
}

export function writeChunk(
  pages: readonly Page[],
  leaf: Leaf,
  compressor: Compressor,
  output: HeapBuffer,
  arena: Arena,
): WrittenChunk {
  const startBytes = output.length;
  let rawBytes = 0;
  function writePage(header: Pick<PageHeader, 'type'> & Partial<PageHeader>, pieces: readonly Uint8Array[]): void {
    const page = joined(pieces, arena);
    const compressed = compressor.compress(page, arena);
    const head = new ByteWriter();
    writePageHeader(head, { ...header, uncompressed_page_size: page.length, compressed_page_size: compressed.length });
    output.append(head.getBytes());
    output.append(compressed);
    rawBytes += head.offset + page.length;
  }
  const [keys, indexes] = dictionaryOf(pages, leaf, arena) ?? [];
  const stored: StoredValues[] = (keys ? [keys] : pages.map(({ values }) => values)).map((values) =>
    storedValues(values, leaf, arena),
  );
  if (keys) {
    const header = { num_values: keys.length, encoding: 'PLAIN' } as const;
    writePage({ type: 'DICTIONARY_PAGE', dictionary_page_header: header }, [plainBytes(stored[0], leaf, arena)]);
  }
  const encoding = keys ? 'RLE_DICTIONARY' : 'PLAIN';
  const places = pages.map(({ repetitions, definitions, maxRepetition, maxDefinition, firstRow }, index) => {
    const offsetBytes = output.length;
    const header = {
      num_values: definitions.length,
      encoding,
      definition_level_encoding: 'RLE',
      repetition_level_encoding: 'RLE',
    } as const;
    writePage({ type: 'DATA_PAGE', data_page_header: header }, [
      ...levelBytes(repetitions, maxRepetition, arena),
      ...levelBytes(definitions, maxDefinition, arena),
      ...(indexes
        ? indexBytes(indexes[index], stored[0].length, compressor.codec !== 'UNCOMPRESSED', arena)
        : [plainBytes(stored[index], leaf, arena)]),
    ]);
    return { offsetBytes, sizeBytes: output.length - offsetBytes, firstRow };
  });
  const entryCount = pages.reduce((total, { definitions }) => total + definitions.length, 0);
  const valueCount = pages.reduce((total, { values }) => total + values.length, 0);
  const [least, most] = boundsOf(stored, leaf, arena);
  const metadata: ColumnMetaData = {
    type: leaf.element.type as ColumnMetaData['type'],
    encodings: keys ? ['PLAIN', 'RLE', encoding] : ['PLAIN', 'RLE'],
    path_in_schema: [...leaf.path],
    codec: compressor.codec,
    num_values: BigInt(entryCount),
    total_uncompressed_size: BigInt(rawBytes),
    total_compressed_size: BigInt(output.length - startBytes),
    data_page_offset: BigInt(places[0].offsetBytes),
    dictionary_page_offset: keys && BigInt(startBytes),
    statistics: { min_value: least, max_value: most, null_count: BigInt(entryCount - valueCount) },
  };
  return { metadata, pages: places };
}
