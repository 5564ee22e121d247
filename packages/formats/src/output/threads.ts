// Lets the built-in formats encode on an executor's threads, where each task makes its writer anew.
import type { Field } from '@mt/columns';
import type { Format, FormatOptions, FormatWriter } from '../format.js';
import { settingsOf } from '../settings.js';
import { taskRecipe } from '../task-recipe.js';
import { type Batch, type Encoded, type RowSink, sinkOf } from './encoder.js';

interface SentBatch {
  readonly format: string;
  readonly fields: readonly Field[];
  readonly options: FormatOptions;
  readonly batch: Batch;
}

export async function encodeSentBatch({ format, fields, options, batch }: SentBatch): Promise<Encoded> {
  const { builtInFormats } = await import('../built-in.js');
  const writer = await builtInFormats.find(({ name }) => name === format)?.writer?.(fields, options);
  return (sinkOf(writer as FormatWriter) as RowSink).encodeForSending(batch);
}

export function withThreads(format: Format): Format {
  const { name, writer: plainWriter } = format;
  if (!plainWriter) return format;
  async function writer(given: readonly Field[], options: FormatOptions): Promise<FormatWriter> {
    const made = await (plainWriter as NonNullable<Format['writer']>)(given, options);
    const sink = sinkOf(made);
    const { executor, timeZone, memoryLimitBytes = Infinity } = options;
    if (!sink || !executor) return made;
    function recipeOf({ blocks, firstRow }: Batch) {
      // A table's fields may hold functions, which cannot be sent.
      const fields = given.map((field) => ({ name: field.name, type: field.type }));
      return taskRecipe('encodeSentBatch', encodeSentBatch, {
        format: name,
        fields,
        options: { timeZone, settings: settingsOf(options) },
        batch: { blocks: blocks.map(({ rowCount, columns }) => ({ rowCount, fields, columns })), firstRow },
      });
    }
    made.write.inParallel = (blocks) => sink.writeInParallel(blocks, { executor, memoryLimitBytes, recipeOf });
    return made;
  }
  return { ...format, writer };
}
