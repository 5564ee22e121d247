// A Compact part without its marks. Each column of a granule starts a new frame. Inside a column, a frame ends only
// when it is full or where a stream has another codec. Only the true length of a granule fits that.
import type { CodecOptions } from '@mt/codec';
import { type Column, copyColumn } from '@mt/columns';
import { decodeColumn, decodePrefix, flattenLayout, joinedStreams, type Layout } from '@mt/columns/internal';
import { type Arena, withArena } from '@mt/kernels';
import { COMPACT_STEM } from '../metadata/file-names.js';
import type { Part } from '../part.js';
import { storedLayout } from '../read/stored-layout.js';
import type { Cursor } from '../streams/cursor.js';
import type { PartSettings } from '../write/settings.js';
import { DecodedStream } from './decoded-stream.js';
import type { MendedFolder } from './mended-folder.js';
import { areAtEnd, findRun, type Sequence } from './runs.js';

export class CompactSequence implements Sequence {
  readonly #layouts: readonly Layout[];
  readonly #data: DecodedStream;
  readonly #settings: PartSettings;
  #lastRunRows = 0;

  constructor(folder: MendedFolder, part: Part, settings: PartSettings, options: CodecOptions) {
    this.#layouts = part.fields.map((_, index) => storedLayout(part, index));
    this.#data = new DecodedStream(folder, `${COMPACT_STEM}.bin`, options);
    this.#settings = settings;
  }

  next(wantedRows: number): Promise<Column[]> {
    // The last granule may take in a remainder of up to half another.
    const maxRows = Math.ceil(this.#settings.indexGranularity * 1.5);
    return findRun([this.#data], [this.#lastRunRows, wantedRows], maxRows, (rowCount) => {
      const cursor = this.#data.cursor();
      const columns = withArena((arena) =>
        this.#layouts
          .map((layout) => this.#decode(layout, rowCount, cursor, arena))
          .map((column) => copyColumn(column)),
      );
      this.#data.pass(cursor.offset);
      this.#lastRunRows = rowCount;
      return columns;
    });
  }

  isAtEnd(): Promise<boolean> {
    return areAtEnd([this.#data]);
  }

  close(): void {
    this.#data.close();
  }

  #decode(layout: Layout, rowCount: number, cursor: Cursor, arena: Arena): Column {
    const streamStarts: number[] = [];
    const startStream = (): Cursor => {
      streamStarts.push(this.#data.position + cursor.offset);
      return cursor;
    };
    const resolved = decodePrefix(layout, startStream);
    const column = decodeColumn(resolved, rowCount, { ...joinedStreams(cursor), cursor: startStream }, arena);
    const end = this.#data.position + cursor.offset;
    // Shared data with spare streams ends frames at those too, but states its rows itself.
    const statesRows = flattenLayout(resolved).some((inner) => inner.kind === 'composite' && inner.spareStreams);
    if (!(statesRows ? this.#data.frameEnds.has(end) : this.#fitsFrames(streamStarts, end)))
      throw cursor.damage('frames of a granule', `those of ${rowCount} rows`, 'others');
    return column;
  }

  #fitsFrames(streamStarts: readonly number[], end: number): boolean {
    const { frameEnds } = this.#data;
    const [start] = streamStarts;
    if (!frameEnds.has(end)) return false;
    for (const [frameEnd, { sizeBytes }] of frameEnds) {
      if (frameEnd >= end) break;
      if (frameEnd > start && !streamStarts.includes(frameEnd) && sizeBytes !== this.#settings.maxCompressBlockSize)
        return false;
    }
    return true;
  }
}
