import { MergeTreeError } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { InputBlock } from '@mt/formats';
import { localFiles } from '../files/data-file.js';
import { FileReader, type Packing, withProgress } from '../files/read-file.js';
import type { StatementContext } from '../statement-context.js';

/** The rows of `INSERT … FROM INFILE`, whose path may have globs. */
export async function* blocksFromFiles(
  source: Packing & { readonly path: string },
  fields: readonly Field[],
  context: StatementContext,
): AsyncGenerator<InputBlock> {
  const readers = localFiles(source.path, context).map((file) => new FileReader(file, source, context));
  if (readers.length === 0) throw new MergeTreeError('FILE_DOESNT_EXIST', `No file matches ${source.path}`);
  for (const [reader, onProgress] of withProgress(readers, context)) yield* reader.read({ fields, onProgress });
}
