// Reads a column from streams that have no marks. A stream of values is decoded as far as it holds whole ones, and the
// streams of a column are then brought into step by their counts.

import { aggregates } from '@mt/aggregates';
import { skipStateOf } from '@mt/aggregates/internal';
import { ByteReader, CorruptDataError, concatBytes, MergeTreeError, notSupported, type ReadableFile } from '@mt/bytes';
import {
  arrayColumn,
  type Column,
  columnFromValues,
  concatColumns,
  copyColumn,
  type DataType,
  type FixedColumn,
  inArena,
  nullableColumn,
  sliceColumn,
  tupleColumn,
  types,
} from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import { Cursor, decodeColumn, decodeKeys, joinedStreams, type Layout, type Stream } from '@mt/part/internal';
import { decodedChunks } from '../shared/frames.js';

export interface ColumnReader {
  /** How many rows are at hand. It is 0 only at the end. */
  available(): Promise<number>;
  /** In ordinary memory. */
  take(rowCount: number): Promise<Column>;
}

type FileOf = (stream: Stream) => ReadableFile;

/** Gives what `read` does, or nothing if the bytes end first. At the end of the file, that is damage. */
function unlessShort<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof MergeTreeError) return undefined;
    throw error;
  }
}

function countStrings(bytes: Uint8Array): number {
  for (let count = 0, offset = 0; ; count++) {
    let length = 0;
    let scale = 1;
    for (; bytes[offset] >= 0x80; scale *= 0x80) length += (bytes[offset++] - 0x80) * scale;
    offset += 1 + length + bytes[offset] * scale;
    if (!(offset <= bytes.length)) return count;
  }
}

/** How many values lie whole in the bytes. Of a dictionary, those of one run. */
function countValues(layout: Layout, bytes: Uint8Array, arena: Arena): number {
  switch (layout.kind) {
    case 'fixed':
      return Math.floor(bytes.length / layout.type.width);
    case 'string':
      return countStrings(bytes);
    case 'states': {
      const aggregate = aggregates.forState(layout.type);
      const reader = new ByteReader(bytes);
      let count = 0;
      while (reader.remaining > 0 && unlessShort(() => [skipStateOf(aggregate, reader)])) count++;
      return count;
    }
    case 'dictionary': {
      const cursor = new Cursor(bytes, '', 0);
      const runRows = unlessShort(() => {
        const indexBytes = 2 ** (cursor.size64() % 256);
        decodeKeys(layout, cursor, true, arena);
        const count = cursor.size64();
        cursor.require(count * indexBytes);
        return count;
      });
      return runRows ?? 0;
    }
    default:
      return bytes.length;
  }
}

async function* pieces(layout: Layout, file: ReadableFile): AsyncGenerator<Column, undefined> {
  let held: Uint8Array[] = [];
  let heldBytes = 0;
  let shortBytes = 0;
  function decodeHeld(): Column[] {
    return withArena((arena) => {
      const cursor = new Cursor(arena.copy(concatBytes(held)), file.location, 0);
      const rest = (): Uint8Array => cursor.source.subarray(cursor.offset);
      const columns: Column[] = [];
      for (let count = countValues(layout, rest(), arena); count > 0; count = countValues(layout, rest(), arena))
        columns.push(copyColumn(decodeColumn(layout, count, joinedStreams(cursor), arena)));
      [held, heldBytes, shortBytes] = [[rest().slice()], cursor.remaining, cursor.remaining];
      return columns;
    });
  }
  for await (const chunk of decodedChunks(file)) {
    held.push(chunk);
    heldBytes += chunk.length;
    // A long value is tried again only when twice as much has come, or the time would grow with its square.
    if (heldBytes >= 2 * shortBytes) yield* decodeHeld();
  }
  yield* decodeHeld();
  if (heldBytes > 0)
    throw new CorruptDataError({
      file: file.location,
      what: 'end',
      expected: 'a whole value',
      found: `${heldBytes} other bytes`,
    });
}

function valuesReader(layout: Layout, file: ReadableFile): ColumnReader {
  const rest = pieces(layout, file);
  let piece: Column | undefined;
  let offset = 0;
  async function available(): Promise<number> {
    if (!piece || offset === piece.length) [piece, offset] = [(await rest.next()).value, 0];
    return piece ? piece.length - offset : 0;
  }
  async function take(rowCount: number): Promise<Column> {
    const taken: { column: Column; start: number; end: number }[] = [];
    for (let left = rowCount; left > 0; ) {
      const count = Math.min(left, await available());
      if (!piece)
        throw new CorruptDataError({
          file: file.location,
          what: 'end',
          expected: `${left} more values`,
          found: 'none',
        });
      taken.push({ column: piece, start: offset, end: offset + count });
      offset += count;
      left -= count;
    }
    if (taken.length === 0) return columnFromValues(layout.type, []);
    if (taken[0].column.length === rowCount && taken.length === 1) return taken[0].column;
    return inArena(undefined, (arena) =>
      concatColumns(
        taken.map(({ column, start, end }) => sliceColumn(column, start, end, arena)),
        arena,
      ),
    );
  }
  return { available, take };
}

function numbersReader(type: DataType, data: Stream, fileOf: FileOf): ColumnReader {
  return valuesReader({ kind: 'fixed', type, data } as Layout, fileOf(data));
}

function offsetsOf(lengths: FixedColumn, file: string): Uint32Array {
  const offsets = new Uint32Array(lengths.length + 1);
  let total = 0;
  for (let row = 0; row < lengths.length; row++) {
    total += Number(lengths.data[row]);
    offsets[row + 1] = total;
  }
  if (total >= 2 ** 32)
    throw new CorruptDataError({ file, what: 'total of the lengths', expected: 'less than 2^32', found: `${total}` });
  return offsets;
}

export function columnReader(layout: Layout, fileOf: FileOf): ColumnReader {
  switch (layout.kind) {
    case 'nullable': {
      const nulls = numbersReader(types.UInt8, layout.nulls, fileOf);
      const values = columnReader(layout.values, fileOf);
      const take = async (rowCount: number): Promise<Column> => {
        const flags = (await nulls.take(rowCount)) as FixedColumn<Uint8Array>;
        return nullableColumn(flags.data.map(Math.sign), await values.take(rowCount));
      };
      return { available: values.available, take };
    }
    case 'array': {
      const lengths = numbersReader(types.UInt64, layout.lengths, fileOf);
      const items = columnReader(layout.items, fileOf);
      const take = async (rowCount: number): Promise<Column> => {
        const offsets = offsetsOf((await lengths.take(rowCount)) as FixedColumn, fileOf(layout.lengths).location);
        return arrayColumn(offsets, await items.take(offsets[rowCount]));
      };
      return { available: lengths.available, take };
    }
    case 'tuple': {
      const elements = layout.elements.map((element) => columnReader(element, fileOf));
      return {
        available: elements[0].available,
        take: async (rowCount) => tupleColumn(await takeFromEach(elements, rowCount)),
      };
    }
    case 'dictionary':
      return valuesReader(layout, fileOf(layout.runs));
    default:
      if ('data' in layout) return valuesReader(layout, fileOf(layout.data));
      throw notSupported(`The type ${layout.type.name}`);
  }
}

export async function takeFromEach(readers: readonly ColumnReader[], rowCount: number): Promise<Column[]> {
  const columns: Column[] = [];
  for (const reader of readers) columns.push(await reader.take(rowCount));
  return columns;
}
