import { decodeUtf8, MergeTreeError, withContext, yieldIfDue } from '@mt/bytes';
import { type Block, type Column, type Field, parseType } from '@mt/columns';
import { withArena } from '@mt/kernels';
import type { ByteSource, Inference, InputBlock, InputOptions, ReadOptions } from '../format.js';
import { atColumn } from '../input/bad-row.js';
import { blockSizes, type InputColumn, inputBlock } from '../input/blocks.js';
import { type ConvertOptions, convertToField } from '../input/convert.js';
import { matchNames } from '../input/match-names.js';
import { checkMembers } from '../input/members.js';
import { readingOf, statedInference } from '../input/reading.js';
import { sourceName } from '../input/source.js';
import { type InputWindow, usingWindow, withWindow } from '../input/window.js';
import { settingsOf } from '../settings.js';
import { readNativeColumn } from './native-columns.js';
import { type NativeLayouts, nativeLayouts } from './native-layout.js';

const MAX_BLOCK_ROWS = 2 ** 31;

interface StoredColumn extends Field {
  readonly pieces: readonly Column[];
}

async function readStoredColumn(
  input: InputWindow,
  sizes: readonly number[],
  layoutOf: NativeLayouts,
): Promise<StoredColumn> {
  const [name, typeName] = await input.parse((reader) => [decodeUtf8(reader.string()), decodeUtf8(reader.string())]);
  try {
    const type = parseType(typeName);
    return { name, type, pieces: await readNativeColumn(input, layoutOf(type), sizes) };
  } catch (error) {
    throw withContext(error, `column ${name}`);
  }
}

async function readStoredBlock(
  input: InputWindow,
  layoutOf: NativeLayouts,
): Promise<{ sizes: number[]; stored: StoredColumn[] }> {
  const [columnCount, rowCount] = await input.parse((reader) => [reader.varint(), reader.varint()]);
  if (rowCount > (columnCount === 0 ? 0 : MAX_BLOCK_ROWS))
    throw new MergeTreeError('INCORRECT_DATA', `A block of ${columnCount} columns claims ${rowCount} rows`);
  const sizes = blockSizes(rowCount);
  const stored: StoredColumn[] = [];
  while (stored.length < columnCount) stored.push(await readStoredColumn(input, sizes, layoutOf));
  return { sizes: rowCount > 0 ? sizes : [], stored };
}

/** Checks a column of a binary format, which nothing else holds, and brings it to the type of its target. */
export function acceptColumn(column: Column, stored: Field, target: Field, options: ConvertOptions): InputColumn {
  withArena((arena) => checkMembers(column, stored.type, arena));
  if (stored.type.name === target.type.name) return { field: target, column };
  return convertToField(column, stored.type, target, options);
}

/** The same for whole blocks that a peer has sent. It was told the columns, so an unknown one is its mistake. */
export async function* acceptBlocks(blocks: AsyncIterable<Block>, options: ReadOptions): AsyncGenerator<InputBlock> {
  const settings = { ...options.settings, input_format_skip_unknown_fields: false };
  const reading = readingOf({ kind: 'stream', name: 'the input', chunks: [] }, { ...options, settings });
  let rowsBefore = 0;
  for await (const { fields, columns, rowCount } of blocks) {
    const targets = matchNames(
      fields.map(({ name }) => name),
      options.fields,
      reading,
    );
    const accepted = fields.map((field, index) => {
      try {
        return acceptColumn(columns[index], field, targets[index] as Field, reading);
      } catch (error) {
        throw atColumn(error, reading.place, field.name, rowsBefore);
      }
    });
    yield inputBlock(rowCount, accepted, options.fields);
    rowsBefore += rowCount;
  }
}

export function readNative(source: ByteSource, options: ReadOptions): AsyncIterable<InputBlock> {
  const reading = readingOf(source, options);
  const { place } = reading;
  const layoutOf = nativeLayouts(reading.timeZone, reading.settings);
  async function readMatchedBlock(input: InputWindow) {
    try {
      const { sizes, stored } = await readStoredBlock(input, layoutOf);
      const names = stored.map(({ name }) => name);
      return { sizes, stored, targets: sizes.length > 0 ? matchNames(names, options.fields, reading) : [] };
    } catch (error) {
      throw withContext(error, place);
    }
  }
  return withWindow(source, async function* (input) {
    let rowsBefore = 0;
    while (!(await input.isAtEnd())) {
      const { sizes, stored, targets } = await readMatchedBlock(input);
      for (const [piece, rowCount] of sizes.entries()) {
        const columns = stored.flatMap((column, index) => {
          const target = targets[index];
          try {
            return target ? acceptColumn(column.pieces[piece], column, target, reading) : [];
          } catch (error) {
            throw atColumn(error, place, column.name, rowsBefore);
          }
        });
        yield inputBlock(rowCount, columns, options.fields);
        rowsBefore += rowCount;
        await yieldIfDue();
      }
    }
  });
}

export async function inferNative(source: ByteSource, options: InputOptions): Promise<Inference> {
  const layoutOf = nativeLayouts(options.timeZone, settingsOf(options));
  const stored = await usingWindow(source, async (input) =>
    (await input.isAtEnd()) ? [] : (await readStoredBlock(input, layoutOf)).stored,
  ).catch((error) => Promise.reject(withContext(error, sourceName(source))));
  return statedInference(
    source,
    stored.map(({ name, type }) => ({ name, type })),
    readNative,
  );
}
