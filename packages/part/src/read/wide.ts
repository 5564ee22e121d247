// In a Wide part each stream has a file, so a run of granules is one range of each, and is decoded in one go.
import { allEnded } from '@mt/bytes/internal';
import type { Column } from '@mt/columns';
import { type Granules, rowsInRange } from '@mt/marks';
import type { Cursor } from '../streams/cursor.js';
import { decodeColumn, pickerOf, type StreamSource } from '../streams/decode.js';
import { dictionariesOf, type Layout, type Stream, streamsOf } from '../streams/layout.js';
import type { ColumnReader, OpenFiles } from './column-reader.js';
import { SharedDictionaries } from './shared-dictionaries.js';
import { storedStem } from './stored-layout.js';
import type { StreamReader } from './stream-reader.js';

export async function openWideColumn(files: OpenFiles, granules: Granules, layout: Layout): Promise<ColumnReader> {
  const open = async (stream: Stream): Promise<StreamReader> =>
    files.openStream(storedStem(files.folder, files.part, stream), granules);
  const dictionaryLayouts = dictionariesOf(layout);
  const streams = streamsOf(layout).filter((stream) => !dictionaryLayouts.some(({ shared }) => shared === stream));
  const readers = await allEnded([...streams, ...dictionaryLayouts.map(({ shared }) => shared)].map(open));
  const dictionaries = dictionaryLayouts.map((inner, index) =>
    files.own(new SharedDictionaries(inner, readers[streams.length + index])),
  );

  return async (range, arena) => {
    const reads = await allEnded<Cursor[] | Column[]>([
      ...streams.map(async (_, index) => readers[index].read([[range.begin, range.end]], arena)),
      ...dictionaries.map((shared) => shared.read(range, arena)),
    ]);
    const cursors = reads.slice(0, streams.length).flat() as Cursor[];
    const source: StreamSource = {
      cursor: (stream) => cursors[streams.indexOf(stream)],
      dictionaries: (inner) => pickerOf(reads[streams.length + dictionaryLayouts.indexOf(inner)] as Column[]),
    };
    const column = decodeColumn(layout, rowsInRange(granules, range), source, arena);
    for (const cursor of cursors) cursor.requireEnd();
    return column;
  };
}
