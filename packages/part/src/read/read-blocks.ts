import type { ReadableFolder } from '@mt/bytes';
import type { Block } from '@mt/columns';
import { rowsInRange } from '@mt/marks';
import { findColumn } from '../streams/subcolumns.js';
import { type OpenPartOptions, openPart } from './open-part.js';
import { PartReader } from './part-reader.js';

/** The stored rows of a part, a granule at a time, in blocks that are the caller's to keep. The default is every column. */
export async function* readBlocks(
  folder: ReadableFolder,
  options: OpenPartOptions & { readonly columns?: readonly string[] } = {},
): AsyncGenerator<Block> {
  const part = await openPart(folder, options);
  const names = options.columns ?? part.fields.map(({ name }) => name);
  const reader = await PartReader.open(folder, part, options);
  try {
    await reader.openColumns(names);
    const fields = names
      .flatMap((name) => findColumn(part.fields, name) ?? [])
      .map(({ type }, index) => ({ name: names[index], type }));
    for (let begin = 0; begin < reader.granules.count; begin++) {
      const range = { begin, end: begin + 1 };
      yield { rowCount: rowsInRange(reader.granules, range), fields, columns: await reader.read(names, range) };
    }
  } finally {
    await reader.close();
  }
}
