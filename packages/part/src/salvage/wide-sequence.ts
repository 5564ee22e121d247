import type { CodecOptions } from '@mt/codec';
import { type Column, copyColumn } from '@mt/columns';
import {
  type DictionaryLayout,
  decodeColumn,
  decodeKeys,
  dictionariesOf,
  type Layout,
  readDictionaryVersion,
  type Stream,
  type StreamSource,
  streamsOf,
} from '@mt/columns/internal';
import { withArena } from '@mt/kernels';
import { findStem } from '../metadata/file-names.js';
import type { Part } from '../part.js';
import { storedLayout } from '../read/stored-layout.js';
import { rowCounterOf } from '../streams/count-rows.js';
import type { Cursor } from '../streams/cursor.js';
import { DecodedStream } from './decoded-stream.js';
import { type MendedFolder, unlessDamaged } from './mended-folder.js';
import type { Resolution } from './prefixes.js';
import { areAtEnd, findRun, type Sequence } from './runs.js';

// Enough for any one value that is counted, but for a very long string.
const COUNTING_MARGIN_BYTES = 2 ** 21;

function openStream(folder: MendedFolder, part: Part, { name }: Stream, options: CodecOptions): DecodedStream {
  return new DecodedStream(folder, `${findStem(part.checksums, name, '.bin') ?? name}.bin`, options);
}

/** One column of a Wide part, read without its marks. */
export class WideSequence implements Sequence {
  readonly #layout: Layout;
  readonly #streams: Map<Stream, DecodedStream>;
  readonly #maxRunRows: number;
  readonly #prefixBytes: ReadonlyMap<string, number>;
  #dictionaries = new Map<DictionaryLayout, Column>();
  #lastRunRows = 0;

  constructor(
    folder: MendedFolder,
    part: Part,
    column: Exclude<Resolution, Error>,
    maxRunRows: number,
    options: CodecOptions,
  ) {
    this.#layout = column.layout;
    this.#prefixBytes = column.prefixBytes;
    this.#streams = new Map(
      streamsOf(this.#layout).map((stream) => [stream, openStream(folder, part, stream, options)]),
    );
    this.#maxRunRows = maxRunRows;
  }

  next(wantedRows: number): Promise<Column[]> {
    return findRun([...this.#streams.values()], [wantedRows, this.#lastRunRows], this.#maxRunRows, (rowCount) => [
      this.#decode(rowCount),
    ]);
  }

  isAtEnd(): Promise<boolean> {
    // A dictionary that no run uses may follow the last.
    const shared = dictionariesOf(this.#layout).map((layout) => layout.shared);
    return areAtEnd([...this.#streams].filter(([stream]) => !shared.includes(stream)).map(([, each]) => each));
  }

  close(): void {
    for (const stream of this.#streams.values()) stream.close();
  }

  #decode(rowCount: number): Column {
    const cursors = new Map([...this.#streams].map(([stream, decoded]) => [stream, decoded.cursor()]));
    for (const [stream, cursor] of cursors)
      if (this.#streams.get(stream)?.position === 0) cursor.skip(this.#prefixBytes.get(stream.name) ?? 0);
    const dictionaries = new Map(this.#dictionaries);
    const column = withArena((arena) => {
      const source: StreamSource = {
        cursor: (stream) => cursors.get(stream) as Cursor,
        dictionaries: (layout) => (startsNew) => {
          const cursor = cursors.get(layout.shared) as Cursor;
          if (!dictionaries.has(layout)) readDictionaryVersion(cursor);
          if (startsNew || !dictionaries.has(layout))
            dictionaries.set(layout, copyColumn(decodeKeys(layout, cursor, true, arena)));
          return dictionaries.get(layout);
        },
      };
      return copyColumn(decodeColumn(this.#layout, rowCount, source, arena));
    });
    for (const [stream, cursor] of cursors) this.#streams.get(stream)?.pass(cursor.offset);
    this.#dictionaries = dictionaries;
    this.#lastRunRows = rowCount;
    return column;
  }
}

/** The rows in a column, counted from one of its streams. It gives nothing if that is damaged. */
export async function countRows(
  folder: MendedFolder,
  part: Part,
  fieldIndex: number,
  options: CodecOptions,
): Promise<number | undefined> {
  const counter = rowCounterOf(storedLayout(part, fieldIndex));
  if (!counter) return undefined;
  const stream = openStream(folder, part, counter.stream, options);
  return unlessDamaged(async () => {
    let rowCount = 0;
    while (!(await areAtEnd([stream]))) {
      if (stream.damage) throw stream.damage;
      const cursor = stream.cursor();
      while (cursor.remaining > (stream.hasEnded ? 0 : COUNTING_MARGIN_BYTES)) rowCount += counter.next(cursor);
      stream.pass(cursor.offset);
    }
    return rowCount;
  }).finally(() => stream.close());
}
