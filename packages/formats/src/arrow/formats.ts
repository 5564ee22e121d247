// The modules that use Flechette are loaded when they are first needed.
import { BINARY } from '../binary/formats.js';
import type { ByteSource, Format, InputBlock, ReadOptions } from '../format.js';
import { statedInference } from '../input/reading.js';

async function* read(source: ByteSource, options: ReadOptions): AsyncGenerator<InputBlock> {
  yield* (await import('./read-arrow.js')).readArrow(source, options);
}

function arrowFormat(name: string, extensions: readonly string[], layout: 'file' | 'stream'): Format {
  return {
    name,
    extensions,
    contentType: BINARY,
    read,
    infer: async (source, options) =>
      statedInference(source, await (await import('./read-arrow.js')).arrowFields(source, options), read),
    writer: async (fields, options) => (await import('./write-arrow.js')).arrowWriter(fields, options, layout),
  };
}

export const arrowFormats: readonly Format[] = [
  arrowFormat('Arrow', ['.arrow', '.feather'], 'file'),
  arrowFormat('ArrowStream', ['.arrows'], 'stream'),
];
