import { type Executor, giveAway } from '@mt/bytes';
import { builtInCodecs } from '@mt/codec';
import {
  type Block,
  boxedBytes,
  columnValues,
  concatBlocks,
  containsType,
  type DataType,
  type Field,
  flatBlockBytes,
  sliceBlock,
} from '@mt/columns';
import { withArena } from '@mt/kernels';
import type { DelegatedWriter, FormatOptions, FormatWriter } from '../format.js';
import { uniqueNames } from '../infer/inference.js';
import { settingsOf } from '../settings.js';
import { taskRecipe } from '../task-recipe.js';
import { parquetField } from './write-schema.js';

const PAGE_BYTES = 1024 * 1024;
/** A row group ends early once writing it would take this much, as values in JavaScript and as bytes. */
const MAX_GROUP_BYTES = 2 ** 27;
const MIN_GROUP_BYTES = 2 ** 23;
const GROUP_SHARE_OF_MEMORY = 1 / 8;
const CODEC_NAMES = { zstd: 'ZSTD', lz4: 'LZ4_RAW', snappy: 'SNAPPY', none: 'UNCOMPRESSED' } as const;

const hasFewValues = ({ kind }: DataType): boolean => kind === 'LowCardinality' || kind === 'Enum';

const writingBytes = (block: Block): number =>
  block.columns.reduce((total, column) => total + boxedBytes(column, 0, block.rowCount), flatBlockBytes(block) * 2);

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
export async function parquetWriter(
  fields: readonly Field[],
  options: FormatOptions & { readonly executor?: Executor },
): Promise<FormatWriter> {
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
  const limitBytes = options.memoryLimitBytes ?? Infinity;
  const groupBytes = Math.min(Math.max(limitBytes * GROUP_SHARE_OF_MEMORY, MIN_GROUP_BYTES), MAX_GROUP_BYTES);
  let waiting: Block[] = [];
  let waitingBytes = 0;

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
    // The footer keeps each column's least and greatest value, and a view would keep all of the group with it.
    for (const { meta_data: { statistics = {} } = {} } of file.row_groups.at(-1)?.columns ?? [])
      for (const bound of ['min_value', 'max_value'] as const)
        if (statistics[bound] instanceof Uint8Array) statistics[bound] = new Uint8Array(statistics[bound]);
  }
  function writeGroupsOf(leastRows: number): void {
    if (waiting.reduce((total, { rowCount }) => total + rowCount, 0) < leastRows) return;
    const all = concatBlocks(fields, waiting);
    let start = 0;
    for (; all.rowCount - start >= leastRows; start += groupRows)
      writeGroup(all.rowCount <= groupRows ? all : sliceBlock(all, start, Math.min(start + groupRows, all.rowCount)));
    waiting = start < all.rowCount ? [sliceBlock(all, start, all.rowCount)] : [];
    waitingBytes = waiting.length > 0 ? writingBytes(waiting[0]) : 0;
  }
  const { executor, timeZone, memoryLimitBytes } = options;
  const recipe = {
    fields: fields.map(({ name, type }) => ({ name, type })),
    options: { timeZone, memoryLimitBytes, settings: options.settings },
  };
  return {
    delegate: executor && (() => executor.start(taskRecipe('delegatedParquetWriter', delegatedParquetWriter, recipe))),
    start: takeBytes,
    write(block) {
      waiting.push(block);
      waitingBytes += writingBytes(block);
      writeGroupsOf(waitingBytes < groupBytes ? groupRows : 1);
      return takeBytes();
    },
    finish() {
      writeGroupsOf(1);
      file.finish();
      return takeBytes();
    },
  };
}

export async function delegatedParquetWriter(recipe: {
  fields: readonly Field[];
  options: FormatOptions;
}): Promise<DelegatedWriter> {
  const { start, write, finish } = await parquetWriter(recipe.fields, recipe.options);
  start();
  return { write: (block) => giveAway(write(block)), finish, close() {} };
}
