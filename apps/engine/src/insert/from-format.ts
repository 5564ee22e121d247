import { resolve } from 'node:path';
import { portable } from '@mt/bytes';
import { openLocalFile } from '@mt/bytes/node';
import type { Field } from '@mt/columns';
import type { ByteSource, InputBlock } from '@mt/formats';
import type { StatementContext } from '../statement-context.js';

export function blocksFromFormat(
  source: ByteSource,
  format: string,
  fields: readonly Field[],
  context: StatementContext,
): AsyncIterable<InputBlock> {
  const { instance, settings, timeZone, executor } = context;
  return instance.formats.forReading(format).read(source, { fields, settings, timeZone, executor });
}

/** Without a format, the file's name implies one. */
export async function* blocksFromFile(
  path: string,
  format: string | undefined,
  fields: readonly Field[],
  context: StatementContext,
): AsyncGenerator<InputBlock> {
  const formatName = format ?? context.instance.formats.nameForFile(path);
  const file = openLocalFile(path);
  try {
    const recipe = portable(import.meta.resolve('@mt/bytes/node'), openLocalFile, resolve(path));
    yield* blocksFromFormat({ kind: 'file', file, portable: recipe }, formatName, fields, context);
  } finally {
    file.close();
  }
}
