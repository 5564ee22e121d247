import { concatBytes, MergeTreeError } from '@mt/bytes';
import { decodeKeepingBytes } from '@mt/bytes/internal';
import { byteSize, type Field } from '@mt/columns';
import type { ByteSource, InputBlock, ReadOptions } from '@mt/formats';
import { chunksOf, sourceName } from '@mt/formats/internal';
import type { StatementContext } from '../statement-context.js';
import { blocksFromValues } from './from-values.js';

/** VALUES is SQL, and is parsed as one string. */
const MAX_VALUES_BYTES = 2 ** 28;

export function inputOptions({ settings, timeZone, executor, run }: StatementContext): Omit<ReadOptions, 'fields'> {
  return { settings, timeZone, executor, onNotice: (notice) => run.monitor?.notify(notice) };
}

export async function* countingReads(
  blocks: AsyncIterable<InputBlock>,
  context: StatementContext,
): AsyncGenerator<InputBlock> {
  for await (const block of blocks) {
    context.checkCancelled();
    context.run.monitor?.addRead(
      block.rowCount,
      block.columns.reduce((total, column) => total + byteSize(column), 0),
    );
    yield block;
  }
}

async function* blocksFromValuesIn(
  source: ByteSource,
  fields: readonly Field[],
  context: StatementContext,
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
  context: StatementContext,
  options: Partial<ReadOptions> = {},
): AsyncIterable<InputBlock> {
  const format = context.instance.formats.forReading(formatName);
  const source = { ...given, memoryLimitBytes: context.memoryLimitBytes };
  const blocks =
    format.name === 'Values'
      ? blocksFromValuesIn(source, fields, context)
      : format.read(source, { ...inputOptions(context), ...options, fields });
  return countingReads(blocks, context);
}
