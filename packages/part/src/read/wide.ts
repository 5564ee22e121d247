// In a Wide part each stream has a file, so a run of granules is one range of each, and is decoded in one go.
import { allEnded } from '@mt/bytes';
import type { Column } from '@mt/columns';
import {
  decodeColumn,
  dictionariesOf,
  type Layout,
  pickerOf,
  type Stream,
  type StreamSource,
  streamsOf,
} from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { type Granules, type MarkRange, rowsInRange } from '@mt/marks';
import type { Cursor } from '../streams/cursor.js';
import type { ColumnReader, OpenFiles } from './column-reader.js';
import { SharedDictionaries } from './shared-dictionaries.js';
import { storedStem } from './stored-layout.js';
import type { StreamReader } from './stream-reader.js';

/** A stream's one cursor, or the dictionaries of a shared one. */
type Read = Cursor[] | Column[];

export async function openWideColumn(files: OpenFiles, granules: Granules, layout: Layout): Promise<ColumnReader> {
  const open = async (stream: Stream): Promise<StreamReader> =>
    files.openStream(storedStem(files.folder, files.part, stream), granules);
  const dictionaryLayouts = dictionariesOf(layout);
  const streams = streamsOf(layout).filter((stream) => !dictionaryLayouts.some(({ shared }) => shared === stream));
  const readers = await allEnded([...streams, ...dictionaryLayouts.map(({ shared }) => shared)].map(open));
  const dictionaries = dictionaryLayouts.map((inner, index) =>
    files.own(new SharedDictionaries(inner, readers[streams.length + index])),
  );

  const places = new Map(streams.map((stream, index) => [stream, index]));

  const decode = (reads: readonly Read[], range: MarkRange, arena: Arena): Column => {
    const cursor = (stream: Stream): Cursor => reads[places.get(stream) as number][0] as Cursor;
    const source: StreamSource = {
      cursor,
      dictionaries: (inner) => pickerOf(reads[streams.length + dictionaryLayouts.indexOf(inner)] as Column[]),
    };
    const column = decodeColumn(layout, rowsInRange(granules, range), source, arena);
    for (const stream of streams) cursor(stream).requireEnd();
    return column;
  };

  const readStream = async (index: number, { begin, end }: MarkRange, arena: Arena): Promise<Read> =>
    readers[index].read([[begin, end]], arena);

  return (range, arena) => {
    const reads: Promise<Read>[] = [];
    for (let index = 0; index < streams.length; index++) reads.push(readStream(index, range, arena));
    for (const shared of dictionaries) reads.push(shared.read(range, arena));
    return allEnded(reads).then((all) => decode(all, range, arena));
  };
}
