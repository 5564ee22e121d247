import type { ReadableFolder } from '@mt/bytes';
import type { Block } from '@mt/columns';
import { type MarkRange, rowsInRange } from '@mt/marks';
import { findColumn } from '../streams/subcolumns.js';
import { type OpenPartOptions, openPart } from './open-part.js';
import { PartReader } from './part-reader.js';

export interface ReadBlocksOptions extends OpenPartOptions {
  /** Columns or subcolumns: every column by default. */
  readonly columns?: readonly string[];
  /** The granules to read, as `searchMarks` gives them: all by default. */
  readonly ranges?: readonly MarkRange[];
}

/** The stored rows of a part, a granule at a time, in blocks that are the caller's to keep. */
export async function* readBlocks(folder: ReadableFolder, options: ReadBlocksOptions = {}): AsyncGenerator<Block> {
  const part = await openPart(folder, options);
  const names = options.columns ?? part.fields.map(({ name }) => name);
  const reader = await PartReader.open(folder, part, options);
  try {
    await reader.openColumns(names);
    const fields = names
      .flatMap((name) => findColumn(part.fields, name) ?? [])
      .map(({ type }, index) => ({ name: names[index], type }));
    for (const { begin, end } of options.ranges ?? [{ begin: 0, end: reader.granules.count }]) {
      for (let index = begin; index < end; index++) {
        const range = { begin: index, end: index + 1 };
        yield { rowCount: rowsInRange(reader.granules, range), fields, columns: await reader.read(names, range) };
      }
    }
  } finally {
    await reader.close();
  }
}
