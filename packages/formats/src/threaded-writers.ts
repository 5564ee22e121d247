// Lets the built-in formats encode on other threads, each of which makes the writer anew.
import { giveAway } from '@mt/bytes';
import type { Field } from '@mt/columns';
import { type BlockEncoder, keepColumn } from '@mt/columns/internal';
import type { Format, FormatOptions, FormatWriter } from './format.js';
import { type Batch, type Encoded, type Encoder, type RowSink, sinkOf } from './output/encoder.js';
import { settingsOf } from './settings.js';
import { taskRecipe } from './task-recipe.js';

interface WriterRecipe {
  readonly format: string;
  readonly fields: readonly Field[];
  readonly options: FormatOptions;
}

async function encoderOf({ format, fields, options }: WriterRecipe): Promise<Encoder> {
  const { builtInFormats } = await import('./built-in.js');
  const writer = await builtInFormats.find(({ name }) => name === format)?.writer?.(fields, options);
  return (sinkOf(writer as FormatWriter) as RowSink).encoder;
}

export async function encodeSentBatch(recipe: WriterRecipe & Batch): Promise<Encoded> {
  const result = (await encoderOf(recipe)).encode(recipe);
  giveAway(result.bytes);
  return result;
}

export async function openBlockEncoder(recipe: WriterRecipe): Promise<BlockEncoder> {
  const encoder = await encoderOf(recipe);
  return (block) => encoder.encode({ blocks: [block], firstRow: 0 }).bytes;
}

export function withThreads(format: Format): Format {
  const { name, writer: plainWriter } = format;
  if (!plainWriter) return format;
  const writer: Format['writer'] = async (given, options) => {
    const made = await plainWriter(given, options);
    const sink = sinkOf(made);
    const { executor, timeZone, memoryLimitBytes = Infinity } = options;
    if (!sink || !executor) return made;
    // A table's fields may hold functions, which cannot be sent.
    const fields = given.map((field) => ({ name: field.name, type: field.type }));
    const recipe = (): WriterRecipe => ({ format: name, fields, options: { timeZone, settings: settingsOf(options) } });
    made.write.inParallel = (source) =>
      sink.writeInParallel(source, {
        executor,
        memoryLimitBytes,
        blockEncoder: () => taskRecipe('openBlockEncoder', openBlockEncoder, recipe()),
        batchTask: ({ blocks, firstRow }) =>
          taskRecipe('encodeSentBatch', encodeSentBatch, {
            ...recipe(),
            blocks: blocks.map(({ rowCount, columns }) => ({ rowCount, fields, columns: columns.map(keepColumn) })),
            firstRow,
          }),
      });
    return made;
  };
  return { ...format, writer };
}
