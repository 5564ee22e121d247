// A Parquet file is `PAR1`, its row groups, an index of their pages, the footer and `PAR1` again.
// Kernels encode the pages. hyparquet-writer writes what is in Thrift.

import { concatBytes, encodeLatin1 } from '@mt/bytes';
import { builtInCodecs } from '@mt/codec';
import {
  type Block,
  concatColumns,
  type Field,
  flatBlockBytes,
  rangesWithin,
  sliceColumn,
  viewOfRows,
} from '@mt/columns';
import { jsonOptionsOf } from '@mt/columns/internal';
import { type Arena, HeapBuffer, withArena } from '@mt/kernels';
import { kernels, SNAPPY_HASH_BITS } from '@mt/kernels/internal';
import type { SchemaElement } from 'hyparquet-writer';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writeIndexes } from 'hyparquet-writer/src/indexes.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import type { FormatOptions, FormatWriter } from '../format.js';
import { uniqueNames } from '../infer/inference.js';
import { type Encoded, RowSink } from '../output/encoder.js';
import { type TextRules, withObjectTexts } from '../output/object-texts.js';
import { settingsOf } from '../settings.js';
import { shred } from './shred.js';
import { type Compressor, type RowGroup, type WrittenChunk, writeChunk } from './write-chunk.js';
import { type ParquetField, parquetField } from './write-schema.js';

const MAGIC = 'PAR1';
const PAGE_BYTES = 2 ** 20;
/** A row group ends early once its rows take this much. */
const MAX_GROUP_BYTES = 2 ** 25;
const MIN_GROUP_BYTES = 2 ** 21;
const GROUP_SHARE_OF_MEMORY = 1 / 32;

interface EncodedGroup extends Encoded {
  readonly rowCount: number;
  readonly chunks: readonly WrittenChunk[];
}

function compressSnappy(page: Uint8Array, arena: Arena): Uint8Array {
  const target = arena.array(Uint8Array, page.length + Math.ceil(page.length / 6) + 32);
  const table = arena.zeros(Uint32Array, 2 ** SNAPPY_HASH_BITS);
  return target.subarray(
    0,
    kernels.encodeSnappy(arena.address(page), page.length, target.byteOffset, table.byteOffset),
  );
}

export async function compressorOf(method: string): Promise<Compressor> {
  if (method === 'none') return { codec: 'UNCOMPRESSED', compress: (page) => page };
  if (method === 'snappy') return { codec: 'SNAPPY', compress: compressSnappy };
  const [codec] = builtInCodecs.filter(({ name }) => name === method.toUpperCase());
  const encoder = codec.encoder([]);
  await encoder.load?.(PAGE_BYTES);
  return {
    codec: method === 'lz4' ? 'LZ4_RAW' : 'ZSTD',
    compress(page, arena) {
      const target = arena.array(Uint8Array, encoder.maxEncodedBytes(page.length));
      return target.subarray(0, encoder.encode(page, target));
    },
  };
}

/** Collects blocks into row groups, as `Encoder.gather` does. */
function groupGatherer(maxRows: number, maxBytes: number): (block?: Block) => Block[][] {
  let waiting: Block[] = [];
  let rowCount = 0;
  let sizeBytes = 0;
  function take(): Block[] {
    const group = waiting;
    waiting = [];
    rowCount = 0;
    sizeBytes = 0;
    return group;
  }
  return (block) => {
    if (!block) return rowCount > 0 ? [take()] : [];
    const groups: Block[][] = [];
    for (let start = 0; start < block.rowCount; ) {
      const end = Math.min(start + maxRows - rowCount, block.rowCount);
      const piece = end - start === block.rowCount ? block : viewOfRows(block, start, end);
      waiting.push(piece);
      rowCount += piece.rowCount;
      sizeBytes += flatBlockBytes(piece);
      if (rowCount === maxRows || sizeBytes >= maxBytes) groups.push(take());
      start = end;
    }
    return groups;
  };
}

function encodeGroup(
  blocks: readonly Block[],
  fields: readonly Field[],
  schema: readonly ParquetField[],
  compressor: Compressor,
  texts: TextRules,
): EncodedGroup {
  return withArena((lasting) => {
    const output = new HeapBuffer(lasting);
    const rowCount = blocks.reduce((total, block) => total + block.rowCount, 0);
    const chunks = fields.flatMap(({ type }, index) =>
      withArena((arena) => {
        const column = concatColumns(
          blocks.map(({ columns }) => withObjectTexts(columns[index], type, texts, arena)),
          arena,
        );
        const ranges = [...rangesWithin([column], PAGE_BYTES, 0, rowCount)];
        const shreds = ranges.map(([start, end]) => shred(sliceColumn(column, start, end, arena), type, arena));
        return schema[index].leaves.map((leaf, place) => {
          const pages = ranges.map(([firstRow], page) => ({ ...shreds[page][place], firstRow }));
          return writeChunk(pages, leaf, compressor, output, arena);
        });
      }),
    );
    return { bytes: output.view(Uint8Array).slice(), rowCount, chunks };
  });
}

/** What is known of the row groups that have been put out. */
class Footer {
  readonly #groups: RowGroup[] = [];
  readonly #indexes: Parameters<typeof writeIndexes>[1] = [];
  #offsetBytes = MAGIC.length;

  add({ bytes, rowCount, chunks }: EncodedGroup): void {
    this.#groups.push({
      columns: chunks.map((chunk) => this.#placed(chunk)),
      total_byte_size: chunks.reduce((total, { metadata }) => total + metadata.total_uncompressed_size, 0n),
      num_rows: BigInt(rowCount),
      total_compressed_size: BigInt(bytes.length),
    });
    this.#offsetBytes += bytes.length;
  }

  encode(schema: SchemaElement[]): Uint8Array {
    const writer = new ByteWriter();
    writer.offset = this.#offsetBytes;
    writeIndexes(writer, this.#indexes);
    const rowCount = this.#groups.reduce((total, group) => total + group.num_rows, 0n);
    const metadata = {
      version: 2,
      created_by: 'MergeTree for TypeScript',
      schema,
      num_rows: rowCount,
      row_groups: this.#groups,
    };
    writeMetadata(writer, { ...metadata, metadata_length: 0 });
    return concatBytes([writer.getBytes(), encodeLatin1(MAGIC)]);
  }

  #placed({ metadata, pages }: WrittenChunk): RowGroup['columns'][number] {
    const base = BigInt(this.#offsetBytes);
    const dataOffset = base + metadata.data_page_offset;
    const dictionaryOffset =
      metadata.dictionary_page_offset === undefined ? undefined : base + metadata.dictionary_page_offset;
    const chunk = {
      meta_data: { ...metadata, data_page_offset: dataOffset, dictionary_page_offset: dictionaryOffset },
      file_offset: dictionaryOffset ?? dataOffset,
    };
    const locations = pages.map(({ offsetBytes, sizeBytes, firstRow }) => ({
      offset: base + BigInt(offsetBytes),
      compressed_page_size: sizeBytes,
      first_row_index: BigInt(firstRow),
    }));
    this.#indexes.push({ chunk, offsetIndex: { page_locations: locations } });
    return chunk;
  }
}

export async function parquetWriter(fields: readonly Field[], options: FormatOptions): Promise<FormatWriter> {
  const settings = settingsOf(options);
  const names = uniqueNames(fields.map(({ name }) => name));
  const schema = fields.map(({ type }, index) => parquetField(names[index], type, settings));
  const compressor = await compressorOf(settings.output_format_parquet_compression_method);
  const limitBytes = options.memoryLimitBytes ?? Infinity;
  const groupBytes = Math.min(Math.max(limitBytes * GROUP_SHARE_OF_MEMORY, MIN_GROUP_BYTES), MAX_GROUP_BYTES);
  const footer = new Footer();
  const rows = new RowSink<EncodedGroup>({
    gather: groupGatherer(Math.max(Math.floor(settings.output_format_parquet_row_group_size), 1), groupBytes),
    encode: ({ blocks }) =>
      encodeGroup(blocks, fields, schema, compressor, { options: jsonOptionsOf(settings, options.timeZone) }),
    place(group) {
      footer.add(group);
      return group.bytes;
    },
  });
  const root = { name: 'schema', num_children: fields.length };
  return {
    start: () => encodeLatin1(MAGIC),
    write: rows.write,
    finish: () => concatBytes([rows.flush(), footer.encode([root, ...schema.flatMap(({ elements }) => elements)])]),
  };
}
