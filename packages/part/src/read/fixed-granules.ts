// `.mrk` marks do not say how many rows a granule has, and the oldest parts have no count.txt either.
// Both can be had by decoding one granule of a stream that has an item for each row.
import { CorruptDataError, type ReadableFolder } from '@mt/bytes';
import type { CodecOptions } from '@mt/codec';
import { Arena } from '@mt/kernels';
import { locate } from '../damage.js';
import type { Part } from '../part.js';
import type { Cursor } from '../streams/cursor.js';
import type { Layout, Stream } from '../streams/layout.js';
import { OpenFiles } from './column-reader.js';
import { storedLayout, storedStem } from './stored-layout.js';

/** A stream with an item for each row. Without a width, the items are strings. */
interface Ruler {
  readonly stream: Stream;
  readonly width?: number;
}

function rulerOf(layout: Layout): Ruler | undefined {
  if (layout.kind === 'fixed') return { stream: layout.data, width: layout.type.width };
  if (layout.kind === 'nullable') return { stream: layout.nulls, width: 1 };
  if ('lengths' in layout && layout.lengths) return { stream: layout.lengths, width: 8 };
  if (layout.kind === 'string') return { stream: layout.data };
  return layout.kind === 'tuple' ? layout.elements.map(rulerOf).find(Boolean) : undefined;
}

function countItems(cursor: Cursor, width: number | undefined): number {
  let count = 0;
  for (; cursor.remaining > 0; count++) cursor.skip(width ?? cursor.varint());
  return count;
}

/** Gives the rows in a whole granule and in the part, or `undefined` if no column can tell. */
export async function measureGranules(
  folder: ReadableFolder,
  part: Part,
  options: CodecOptions,
): Promise<{ granuleRows: number; rowCount: number } | undefined> {
  const ruler = part.fields.map((_, index) => rulerOf(storedLayout(part, index))).find(Boolean);
  if (!ruler) return undefined;
  const files = new OpenFiles(folder, part, options);
  const arena = new Arena();
  try {
    const reader = await files.openStream(storedStem(folder, part, ruler.stream));
    const { markCount } = reader.marks;
    if (markCount === 0) return { granuleRows: 1, rowCount: 0 };
    const rowsAt = async (markIndex: number): Promise<number> =>
      countItems((await reader.read([[markIndex, markIndex + 1]], arena))[0], ruler.width);
    const granuleRows = await rowsAt(0);
    if (granuleRows > 0)
      return { granuleRows, rowCount: (markCount - 1) * granuleRows + (await rowsAt(markCount - 1)) };
    throw new CorruptDataError({
      file: locate(folder, `${ruler.stream.name}.bin`),
      what: 'first granule',
      expected: 'rows',
      found: 'none',
    });
  } finally {
    files.close();
    arena.release();
  }
}
