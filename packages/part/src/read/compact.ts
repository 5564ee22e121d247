// In a Compact part, data.bin runs granule by granule, then column by column, then stream by stream.
// So each granule of a column is decoded alone, and the results are joined.

import { type Column, concatColumns, findSubcolumn } from '@mt/columns';
import {
  decodeColumn,
  decodePrefix,
  isPending,
  joinedStreams,
  type Layout,
  pickerOf,
  type Stream,
  type StreamSource,
  streamsOf,
} from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import type { Granules } from '@mt/marks';
import { COMPACT_STEM } from '../metadata/file-names.js';
import { Cursor } from '../streams/cursor.js';
import type { Resolved } from '../streams/subcolumns.js';
import type { ColumnReader, OpenFiles } from './column-reader.js';
import { resolveLayout } from './prefixes.js';
import { compactStreamStarts, soundStreamNames } from './stored-layout.js';
import type { Span } from './stream-reader.js';

/** What to read of each granule, as positions within its mark, and how to decode that. */
interface Plan {
  readonly spans: readonly Span[];
  decode(cursors: readonly Cursor[], rowCount: number, arena: Arena): Column;
}

/** Reads a whole column. A subcolumn is then decoded from where its streams turned out to start. */
function wholeColumnPlan({ whole, layout, path }: Resolved, span: Span): Plan {
  const subcolumn = path !== undefined && isPending(whole) ? findSubcolumn(whole.type, path) : undefined;
  return {
    spans: [span],
    decode([cursor], rowCount, arena) {
      const resolved = decodePrefix(whole, () => cursor);
      const starts = new Map<Stream, number>();
      const noteStart = (stream: Stream): Cursor => {
        starts.set(stream, cursor.offset);
        return cursor;
      };
      const column = decodeColumn(resolved, rowCount, { ...joinedStreams(cursor), cursor: noteStart }, arena);
      cursor.requireEnd();
      if (layout === whole) return column;
      if (subcolumn) return subcolumn.take(column, arena);
      const fromStart = (stream: Stream): Cursor =>
        new Cursor(cursor.source.subarray(starts.get(stream)), cursor.file, cursor.frameOffset);
      return decodeColumn(layout, rowCount, { ...joinedStreams(cursor), cursor: fromStart }, arena);
    },
  };
}

/** Reads only a subcolumn's streams, where the marks have a position for each. */
function subcolumnPlan(layout: Layout, names: readonly string[], firstIndex: number): Plan | undefined {
  const streams = streamsOf(layout);
  const places = new Map(names.map((name, index) => [name, index]));
  const indexes = streams.map(({ name }) => places.get(name) ?? -1);
  if (indexes.includes(-1)) return undefined;
  return {
    spans: indexes.map((index) => [firstIndex + index, firstIndex + index + 1]),
    decode(cursors, rowCount, arena) {
      const source: StreamSource = {
        cursor: (stream) => cursors[streams.indexOf(stream)],
        dictionaries: () => pickerOf([]),
      };
      const column = decodeColumn(layout, rowCount, source, arena);
      for (const cursor of cursors) cursor.requireEnd();
      return column;
    },
  };
}

export async function openCompactColumn(
  files: OpenFiles,
  granules: Granules,
  resolved: Resolved,
): Promise<ColumnReader> {
  const reader = await files.openStream(COMPACT_STEM, granules);
  const [first, next] = compactStreamStarts(files.part).slice(resolved.fieldIndex);
  const names = resolved.layout === resolved.whole ? undefined : soundStreamNames(files.part, resolved.fieldIndex);
  const layout = names && (await resolveLayout(files, resolved.fieldIndex, resolved.layout));
  const plan = (names && layout && subcolumnPlan(layout, names, first)) ?? wholeColumnPlan(resolved, [first, next]);
  const { streamCount } = reader.marks;

  return async ({ begin, end }, arena) => {
    const markIndexes = Array.from({ length: end - begin }, (_, index) => begin + index);
    const spans = markIndexes.flatMap((markIndex) =>
      plan.spans.map(([from, to]): Span => [markIndex * streamCount + from, markIndex * streamCount + to]),
    );
    const cursors = await reader.read(spans, arena);
    const columns = markIndexes.map((markIndex, index) => {
      const own = cursors.slice(index * plan.spans.length, (index + 1) * plan.spans.length);
      return plan.decode(own, granules.starts[markIndex + 1] - granules.starts[markIndex], arena);
    });
    return columns.length === 1 ? columns[0] : concatColumns(columns, arena);
  };
}
