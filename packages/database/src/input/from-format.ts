import { concatBytes, decodeKeepingBytes, MergeTreeError } from '@mt/bytes';
import { byteSize, type Field } from '@mt/columns';
import { type ByteSource, chunksOf, type InputBlock, type ReadOptions, sourceName } from '@mt/formats';
import type { TableContext } from '../interfaces/context.js';
import { blocksFromValues } from './from-values.js';

/** VALUES is SQL, and is parsed as one string. */
const MAX_VALUES_BYTES = 2 ** 28;

export function inputOptions({ settings, timeZone, executor, monitor }: TableContext): Omit<ReadOptions, 'fields'> {
  return { settings, timeZone, executor, onNotice: (notice) => monitor?.notify(notice) };
}

export async function* countingReads(
  blocks: AsyncIterable<InputBlock>,
  context: TableContext,
): AsyncGenerator<InputBlock> {
  for await (const block of blocks) {
    context.checkCancelled();
    context.monitor?.addRead(
      block.rowCount,
      block.columns.reduce((total, column) => total + byteSize(column), 0),
    );
    yield block;
  }
}

async function* blocksFromValuesIn(
  source: ByteSource,
  fields: readonly Field[],
  context: TableContext,
): AsyncGenerator<InputBlock> {
  const chunks: Uint8Array[] = [];
  let sizeBytes = 0;
  for await (const chunk of chunksOf(source)) {
    chunks.push(chunk);
    sizeBytes += chunk.length;
    if (sizeBytes > MAX_VALUES_BYTES)
      throw new MergeTreeError(
        'LIMIT_EXCEEDED',
        `${sourceName(source)}: VALUES takes 256 MiB at most. Use a format such as CSV`,
      );
  }
  yield* blocksFromValues(decodeKeepingBytes(concatBytes(chunks)), fields, context);
}

export function blocksFromFormat(
  given: ByteSource,
  formatName: string,
  fields: readonly Field[],
  context: TableContext,
  options: Partial<ReadOptions> = {},
): AsyncIterable<InputBlock> {
  const format = context.services.formats.forReading(formatName);
  const source = { ...given, memoryLimitBytes: context.memoryLimitBytes };
  const blocks =
    format.name === 'Values'
      ? blocksFromValuesIn(source, fields, context)
      : format.read(source, { ...inputOptions(context), ...options, fields });
  return countingReads(blocks, context);
}
