import { builtInCodecs } from '@mt/codec';
import { type Block, columnValues, concatBlocks, type DataType, type Field, sliceBlock } from '@mt/columns';
import { containsType } from '@mt/columns/internal';
import { withArena } from '@mt/kernels';
import type { FormatOptions, FormatWriter } from '../format.js';
import { uniqueNames } from '../infer/inference.js';
import { settingsOf } from '../settings.js';
import { parquetField } from './write-schema.js';

const PAGE_BYTES = 1024 * 1024;
const CODEC_NAMES = { zstd: 'ZSTD', lz4: 'LZ4_RAW', snappy: 'SNAPPY', none: 'UNCOMPRESSED' } as const;

const hasFewValues = ({ kind }: DataType): boolean => kind === 'LowCardinality' || kind === 'Enum';

async function pageCompressor(name: 'ZSTD' | 'LZ4'): Promise<(page: Uint8Array) => Uint8Array> {
  const [codec] = builtInCodecs.filter((each) => each.name === name);
  const encoder = codec.encoder([]);
  await encoder.load?.(PAGE_BYTES);
  return (page) =>
    withArena((arena) => {
      const target = arena.array(Uint8Array, encoder.maxEncodedBytes(page.length));
      return target.slice(0, encoder.encode(arena.copy(page), target));
    });
}

/** It holds one row group at a time. */
export async function parquetWriter(fields: readonly Field[], options: FormatOptions): Promise<FormatWriter> {
  const settings = settingsOf(options);
  const groupRows = Math.max(settings.output_format_parquet_row_group_size, 1);
  const codec = CODEC_NAMES[settings.output_format_parquet_compression_method as keyof typeof CODEC_NAMES];
  const compressors =
    codec === 'ZSTD' || codec === 'LZ4_RAW' ? { [codec]: await pageCompressor(codec === 'ZSTD' ? codec : 'LZ4') } : {};
  const { ByteWriter, ParquetWriter } = await import('hyparquet-writer/src/index.js');
  const names = uniqueNames(fields.map(({ name }) => name));
  const columns = fields.map(({ type }, index) => parquetField(names[index], type));
  const schema = [{ name: 'schema', num_children: fields.length }, ...columns.flatMap(({ elements }) => elements)];
  const output = new ByteWriter();
  const file = new ParquetWriter({ writer: output, schema, codec, compressors });
  let waiting: Block[] = [];

  function takeBytes(): Uint8Array {
    const bytes = output.getBytes().slice();
    output.index = 0;
    return bytes;
  }
  function writeGroup(block: Block): void {
    const columnData = columns.map(({ convert }, index) => {
      const values = columnValues(block.columns[index], fields[index].type);
      // Trying a dictionary costs more than all else, and compression gains most of what one would.
      const encoding = containsType(fields[index].type, hasFewValues) ? undefined : ('PLAIN' as const);
      return { name: names[index], data: convert ? values.map(convert) : values, encoding };
    });
    file.write({ columnData, rowGroupSize: block.rowCount, pageSize: PAGE_BYTES });
  }
  function writeGroupsOf(leastRows: number): void {
    if (waiting.reduce((total, { rowCount }) => total + rowCount, 0) < leastRows) return;
    const all = concatBlocks(fields, waiting);
    let start = 0;
    for (; all.rowCount - start >= leastRows; start += groupRows)
      writeGroup(sliceBlock(all, start, Math.min(start + groupRows, all.rowCount)));
    waiting = start < all.rowCount ? [sliceBlock(all, start, all.rowCount)] : [];
  }
  return {
    start: takeBytes,
    write(block) {
      waiting.push(block);
      writeGroupsOf(groupRows);
      return takeBytes();
    },
    finish() {
      writeGroupsOf(1);
      file.finish();
      return takeBytes();
    },
  };
}
