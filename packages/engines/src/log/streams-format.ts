// TinyLog and Log: a `<stream>.bin` of frames for each stream of each column, named as in a Wide part. Each block ends
// a frame. A LowCardinality stream has a run with its own keys for each block, and its `.dict` only a version for each.
// Log adds __marks.mrk, unframed. For each block, and each stream in column order:
//    0  u64  the table's rows up to the end of the block
//    8  u64  the file offset of the block's start
// Defined by ClickHouse in src/Storages/StorageLog.cpp.

import { ByteReader, ByteWriter, CorruptDataError, concatBytes, type ReadableFile, yieldIfDue } from '@mt/bytes';
import { compress, type Encoder, parseCodec } from '@mt/codec';
import type { Block, Field } from '@mt/columns';
import { codecText, isStored, type TableColumn } from '@mt/database';
import { withArena } from '@mt/kernels';
import {
  CLASSIC_SERIALIZATION,
  DICTIONARY_VERSION,
  encodeColumn,
  type Layout,
  layoutOf,
  type Stream,
  streamsOf,
  uint64Bytes,
  writeInlineRun,
} from '@mt/part/internal';
import type { AppendedFiles, Finisher } from '../shared/appended-files.js';
import type { Spool } from '../shared/spool.js';
import { columnReader, takeFromEach } from './column-reader.js';
import { type LogFormat, MARKS_FILE, type OpenFiles } from './log-table.js';

const MARK_BYTES = 16;
const MAX_BLOCK_ROWS = 65536;

const fileNameOf = ({ name }: Stream): string => `${name}.bin`;
const layoutFor = (field: Field): Layout => layoutOf(field, CLASSIC_SERIALIZATION);

/** The row count of the mark that ends at `endBytes`. */
async function rowsUpTo(marks: ReadableFile, endBytes: number): Promise<number> {
  if (endBytes === 0) return 0;
  const mark = new Uint8Array(MARK_BYTES);
  await marks.read(mark, endBytes - MARK_BYTES);
  return new ByteReader(mark).size64();
}

export class StreamsFormat implements LogFormat {
  readonly fileNames: readonly string[];
  readonly #layouts: readonly Layout[];
  /** By file, in column order. The lengths that the members of a Nested share are here once, for the first. */
  readonly #streams = new Map<string, { readonly stream: Stream; readonly column: TableColumn }>();
  readonly #hasMarks: boolean;

  constructor(columns: readonly TableColumn[], hasMarks: boolean) {
    const stored = columns.filter(isStored);
    this.#layouts = stored.map(layoutFor);
    for (const [index, column] of stored.entries())
      for (const stream of streamsOf(this.#layouts[index]))
        if (!this.#streams.has(fileNameOf(stream))) this.#streams.set(fileNameOf(stream), { stream, column });
    this.#hasMarks = hasMarks;
    this.fileNames = this.filesFor(stored);
  }

  filesFor(fields: readonly Field[]): string[] {
    const names = new Set(fields.flatMap((field) => streamsOf(layoutFor(field)).map(fileNameOf)));
    return this.#hasMarks ? [...names, MARKS_FILE] : [...names];
  }

  async *read(files: OpenFiles, fields: readonly Field[]): AsyncGenerator<Block> {
    const fileOf = (stream: Stream): ReadableFile => files.get(fileNameOf(stream)) as ReadableFile;
    const readers = fields.map((field) => columnReader(layoutFor(field), fileOf));
    let totalRows = 0;
    for (;;) {
      const counts: number[] = [];
      for (const reader of readers) counts.push(await reader.available());
      if (counts.every((count) => count === 0)) break;
      // A column that has ended before the others fails when it is asked for more.
      const rowCount = Math.min(MAX_BLOCK_ROWS, ...counts.filter((count) => count > 0));
      yield { rowCount, fields, columns: await takeFromEach(readers, rowCount) };
      totalRows += rowCount;
      await yieldIfDue();
    }
    const marks = files.get(MARKS_FILE);
    const markedRows = marks && (await rowsUpTo(marks, marks.sizeBytes));
    if (marks && markedRows !== totalRows)
      throw new CorruptDataError({
        file: marks.location,
        what: 'rows',
        expected: `${totalRows}, as the data has`,
        found: `${markedRows}`,
      });
  }

  async rowCount(files: AppendedFiles): Promise<number | undefined> {
    if (!this.#hasMarks) return undefined;
    const [marks] = (await files.open([MARKS_FILE])).values();
    return rowsUpTo(marks, marks.sizeBytes).finally(() => marks.close());
  }

  async write(blocks: AsyncIterable<Block>, spool: Spool, { folder }: AppendedFiles): Promise<Finisher | undefined> {
    const encoders = this.#encoders();
    const written: { readonly rowCount: number; readonly starts: ReadonlyMap<string, number> }[] = [];
    for await (const block of blocks) {
      written.push({ rowCount: block.rowCount, starts: new Map(spool.sizes) });
      for (const [name, bytes] of this.#encode(block))
        spool.write(name, await compress(concatBytes(bytes), encoders.get(name)));
      await spool.relieve();
    }
    if (!this.#hasMarks) return undefined;
    return async (sizes) => {
      const endBytes = sizes.get(MARKS_FILE) ?? 0;
      const old = endBytes > 0 ? await folder.files.open(MARKS_FILE) : undefined;
      let totalRows = old ? await rowsUpTo(old, endBytes).finally(() => old.close()) : 0;
      const marks = new ByteWriter();
      for (const { rowCount, starts } of written) {
        totalRows += rowCount;
        for (const name of this.#streams.keys()) {
          marks.uint64(totalRows);
          marks.uint64((sizes.get(name) ?? 0) + (starts.get(name) ?? 0));
        }
      }
      spool.write(MARKS_FILE, marks.written());
    };
  }

  #encoders(): Map<string, Encoder> {
    return new Map(
      [...this.#streams].map(([name, { stream, column }]) => {
        const text = codecText(column.definition.codecs ?? []) || 'LZ4';
        return [name, parseCodec(text, { type: stream.valueType, generalOnly: !stream.valueType })];
      }),
    );
  }

  #encode({ columns }: Block): Map<string, Uint8Array[]> {
    const encoded = new Map([...this.#streams.keys()].map((name): [string, Uint8Array[]] => [name, []]));
    const write = (stream: Stream, bytes: Uint8Array): void => {
      if (this.#streams.get(fileNameOf(stream))?.stream === stream)
        encoded.get(fileNameOf(stream))?.push(bytes.slice());
    };
    const sink: Parameters<typeof encodeColumn>[2] = {
      write,
      writeDictionary(layout, column, arena) {
        write(layout.shared, uint64Bytes(DICTIONARY_VERSION));
        writeInlineRun(layout, column, (bytes) => write(layout.runs, bytes), arena);
      },
    };
    for (const [index, layout] of this.#layouts.entries())
      withArena((arena) => encodeColumn(layout, columns[index], sink, arena));
    return encoded;
  }
}
