// A set index stores each of its columns in bulk form, as the Native format does.
import { type ByteReader, MergeTreeError, notSupported } from '@mt/bytes';
import { columnValues, containsKind, containsType, copyColumn, type DataType, type Value } from '@mt/columns';
import {
  bulkLayout,
  decodeColumn,
  decodePrefix,
  joinedStreams,
  type Layout,
  type StateFormat,
  StreamCursor,
} from '@mt/columns/internal';
import { isInHeap, withArena } from '@mt/kernels';

const FIRST_COPY_BYTES = 4096;

/** This package knows no aggregate functions, so it cannot tell where a state ends. */
const UNREADABLE_STATES: StateFormat = {
  encode: (column) => column.bytes,
  decode(_, type) {
    throw notSupported(`Reading ${type.name} from a set index`);
  },
};

export const entryLayout = (type: DataType): Layout => bulkLayout(type, UNREADABLE_STATES);

/** Stored entries differ on `Tuple()`: some have its filler bytes, as ClickHouse's do, and some have none. */
export function isReadable(type: DataType): boolean {
  const isEmptyTuple = (inner: DataType): boolean => inner.kind === 'Tuple' && inner.elements.length === 0;
  return !containsType(type, isEmptyTuple) && !containsKind(type, 'AggregateFunction');
}

class EntryCursor extends StreamCursor {
  readonly file = 'a set index';

  endsEarly(expected: string): MergeTreeError {
    return new MergeTreeError('CANNOT_READ_ALL_DATA', `A set index ends early: expected ${expected}`);
  }

  damage(what: string, expected: string, found: string | number): MergeTreeError {
    return new MergeTreeError('INCORRECT_DATA', `In a set index, ${what}: expected ${expected}, found ${found}`);
  }
}

function decodeWithin(reader: ByteReader, sizeBytes: number, layouts: readonly Layout[], rowCount: number): Value[][] {
  return withArena((arena) => {
    const cursor = new EntryCursor(arena.inHeap(reader.source.subarray(reader.offset, reader.offset + sizeBytes)));
    const source = joinedStreams(cursor);
    const columns = layouts.map((layout) => decodeColumn(decodePrefix(layout, source.cursor), rowCount, source, arena));
    reader.skip(cursor.offset);
    return columns.map((column, index) => columnValues(copyColumn(column), layouts[index].type));
  });
}

/** The values of each column. Many entries may follow this one, so only as much is copied to the heap as proves needed. */
export function readBulk(reader: ByteReader, layouts: readonly Layout[], rowCount: number): Value[][] {
  for (let sizeBytes = isInHeap(reader.source) ? reader.remaining : FIRST_COPY_BYTES; ; sizeBytes *= 4) {
    try {
      return decodeWithin(reader, sizeBytes, layouts, rowCount);
    } catch (error) {
      if (sizeBytes >= reader.remaining || (error as Error).name !== 'CANNOT_READ_ALL_DATA') throw error;
    }
  }
}
