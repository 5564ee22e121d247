// `.mrk` marks do not say how many rows a granule has, and the oldest parts have no count.txt either.
// Both can be had by counting the rows in the first and last granules of one stream.
import { notSupported, type ReadableFolder, withContext } from '@mt/bytes';
import type { CodecOptions } from '@mt/codec';
import { Arena } from '@mt/kernels';
import type { Part } from '../part.js';
import { type RowCounter, rowCounterOf } from '../streams/count-rows.js';
import { OpenFiles } from './column-reader.js';
import { storedLayout, storedStem } from './stored-layout.js';
import type { StreamReader } from './stream-reader.js';

function chooseCounter(folder: ReadableFolder, part: Part): RowCounter {
  const layouts = part.fields.map((_, index) => storedLayout(part, index));
  // States come last, as their function may be one that is missing here.
  const counter = layouts
    .sort((left, right) => Number(left.kind === 'states') - Number(right.kind === 'states'))
    .map(rowCounterOf)
    .find(Boolean);
  if (counter) return counter;
  throw withContext(notSupported('Counting the rows of a part with no column of a known type'), folder.location);
}

async function countGranule(
  reader: StreamReader,
  counter: RowCounter,
  markIndex: number,
  arena: Arena,
): Promise<number> {
  const [cursor] = await reader.read([[markIndex, markIndex + 1]], arena);
  let rowCount = 0;
  while (cursor.remaining > 0) rowCount += counter.next(cursor);
  if (rowCount === 0) throw cursor.damage(`granule ${markIndex}`, 'rows', 'none');
  return rowCount;
}

export async function measureGranules(
  folder: ReadableFolder,
  part: Part,
  options: CodecOptions,
): Promise<Required<Pick<Part, 'rowCount' | 'fixedGranuleRows'>>> {
  const counter = chooseCounter(folder, part);
  const files = new OpenFiles(folder, part, options);
  const arena = new Arena();
  try {
    const reader = await files.openStream(storedStem(folder, part, counter.stream));
    const lastIndex = reader.marks.markCount - 1;
    if (lastIndex < 0) return { rowCount: 0, fixedGranuleRows: 1 };
    const fixedGranuleRows = await countGranule(reader, counter, 0, arena);
    return {
      rowCount: lastIndex * fixedGranuleRows + (await countGranule(reader, counter, lastIndex, arena)),
      fixedGranuleRows,
    };
  } finally {
    files.close();
    arena.release();
  }
}
