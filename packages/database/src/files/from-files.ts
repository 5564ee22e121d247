import { MergeTreeError } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { InputBlock } from '@mt/formats';
import type { TableContext } from '../interfaces/context.js';
import { FileReader, type Packing, withProgress } from './read-file.js';
import { filesAt } from './schemes.js';

/** The rows of `INSERT … FROM INFILE`, whose path may have globs. */
export async function* blocksFromFiles(
  source: Packing & { readonly path: string },
  fields: readonly Field[],
  context: TableContext,
): AsyncGenerator<InputBlock> {
  const readers = (await filesAt(source.path, context, source)).map((file) => new FileReader(file, source, context));
  if (readers.length === 0) throw new MergeTreeError('FILE_DOESNT_EXIST', `No file matches ${source.path}`);
  for (const [reader, onProgress] of withProgress(readers, context)) yield* reader.read({ fields, onProgress });
}
