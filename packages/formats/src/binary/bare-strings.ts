// Formats of one column and no syntax: a value is the whole input, or a line of it.
import { asBytes, concatBytes, MergeTreeError } from '@mt/bytes';
import { type Column, columnFromValues, flatten, isFixed, types, unwrapType } from '@mt/columns';
import { withArena } from '@mt/kernels';
import type { ByteSource, Format, InputBlock, ReadOptions } from '../format.js';
import { inputBlock } from '../input/blocks.js';
import { convertToField } from '../input/convert.js';
import { readingOf, statedInference } from '../input/reading.js';
import { chunksOf, readWhole } from '../input/source.js';
import { rawWriter } from '../output/delimited.js';
import { rowWriter, textOptions } from '../output/row-writer.js';
import { settingsOf } from '../settings.js';
import { LINE_FEED } from '../text/cells.js';
import { BINARY, blockWriter } from './formats.js';

function stringReader(
  format: string,
  name: string,
  batchesOf: (source: ByteSource) => AsyncIterable<Uint8Array[]>,
): Pick<Format, 'name' | 'read' | 'infer'> {
  async function* read(source: ByteSource, options: ReadOptions): AsyncGenerator<InputBlock> {
    const { fields } = options;
    if (fields.length !== 1)
      throw new MergeTreeError('BAD_ARGUMENTS', `${format} reads one column, and ${fields.length} are asked for`);
    const reading = readingOf(source, options);
    for await (const values of batchesOf(source)) {
      const column = convertToField(columnFromValues(types.String, values), types.String, fields[0], reading);
      yield inputBlock(values.length, [column], fields);
    }
  }
  return { name: format, read, infer: async (source) => statedInference(source, [{ name, type: types.String }], read) };
}

async function* wholeInput(source: ByteSource): AsyncGenerator<Uint8Array[]> {
  const bytes = await readWhole(source);
  if (bytes.length > 0) yield [bytes];
}

async function* linesOf(source: ByteSource): AsyncGenerator<Uint8Array[]> {
  const unended: Uint8Array[] = [];
  for await (const chunk of chunksOf(source)) {
    const lines: Uint8Array[] = [];
    let start = 0;
    for (let end = chunk.indexOf(LINE_FEED); end >= 0; start = end + 1, end = chunk.indexOf(LINE_FEED, start)) {
      const piece = chunk.subarray(start, end);
      lines.push(unended.length > 0 ? concatBytes([...unended.splice(0), piece]) : piece);
    }
    if (start < chunk.length) unended.push(chunk.subarray(start));
    if (lines.length > 0) yield lines;
  }
  if (unended.length > 0) yield [concatBytes(unended)];
}

function bareBytes(encoded: Column): Uint8Array {
  return withArena((arena) => {
    const column = flatten(encoded, arena);
    if (column.kind === 'string') return new Uint8Array(column.bytes);
    if (column.kind === 'fixed') return asBytes(column.data).slice();
    throw new MergeTreeError('NOT_IMPLEMENTED', 'RawBLOB cannot write a Nullable column');
  });
}

export const bareStringFormats: readonly Format[] = [
  {
    ...stringReader('RawBLOB', 'raw_blob', wholeInput),
    contentType: BINARY,
    isAppendable: true,
    writer(fields) {
      const [type, ...others] = fields.map((field) => unwrapType(field.type));
      if (others.length > 0 || !(isFixed(type) || ['String', 'AggregateFunction'].includes(type.kind)))
        throw new MergeTreeError('NOT_IMPLEMENTED', 'RawBLOB writes one column, of strings or fixed-width values');
      return blockWriter(({ columns }) => bareBytes(columns[0]));
    },
  },
  {
    ...stringReader('LineAsString', 'line', linesOf),
    isAppendable: true,
    writer: (fields, options) =>
      rowWriter({
        writers: fields.map(({ type }) => rawWriter(type, textOptions(options, settingsOf(options)), '\\N')),
        row: (cells) => `${cells.join('\t')}\n`,
      }),
  },
];
