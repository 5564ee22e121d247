import {
  type DictionaryLayout,
  dictionariesOf,
  encodeColumn,
  encodePrefix,
  type Layout,
  SharedDictionary,
  type Stream,
  type StreamSink,
} from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import type { Mark } from '@mt/marks';
import { stemToWrite } from '../metadata/file-names.js';
import { wideStreamsOf } from '../streams/layout.js';
import type { ColumnPlan, DataWriter, MarksFile } from './data-writer.js';
import type { FramedFile, Output } from './output.js';
import type { Rows } from './pending-rows.js';

interface StreamFile {
  readonly stem: string;
  readonly file: FramedFile;
  readonly marks: Mark[];
}

export function wideSubstreams(layout: Layout): string[] {
  return wideStreamsOf(layout).map(({ name }) => name);
}

/** Writes a data file and a marks file for each stream. */
export class WideWriter implements DataWriter {
  readonly substreams: string[][];
  readonly #plans: readonly ColumnPlan[];
  readonly #output: Output;
  /** The shared lengths of a Nested column are here once, for its first member. */
  readonly #files = new Map<Stream, StreamFile>();
  readonly #dictionaries = new Map<DictionaryLayout, SharedDictionary>();
  readonly #sink: StreamSink = {
    write: (stream, bytes) => this.#files.get(stream)?.file.frames.write(bytes),
    writeDictionary: (layout, column, arena) => this.#dictionaries.get(layout)?.write(column, arena),
  };

  constructor(plans: readonly ColumnPlan[], output: Output) {
    this.#plans = plans;
    this.#output = output;
    const names = new Set<string>();
    for (const { layout, encoderFor, frameSizes } of plans) {
      for (const stream of wideStreamsOf(layout)) {
        if (names.has(stream.name)) continue;
        names.add(stream.name);
        const stem = stemToWrite(stream.name);
        this.#files.set(stream, {
          stem,
          file: output.framedFile(`${stem}.bin`, encoderFor(stream), frameSizes),
          marks: [],
        });
      }
      encodePrefix(layout, ({ file }, bytes) => this.#sink.write(file, bytes));
      for (const dictionary of dictionariesOf(layout)) this.#startDictionary(dictionary);
    }
    this.substreams = plans.map(({ layout }) => wideSubstreams(layout));
  }

  writeGranule({ rowCount, columns }: Rows, scratch: Arena): void {
    this.#mark(rowCount);
    for (const [index, { layout }] of this.#plans.entries()) encodeColumn(layout, columns[index], this.#sink, scratch);
  }

  finish(addsFinalMark: boolean): MarksFile[] {
    for (const dictionary of this.#dictionaries.values()) dictionary.flush();
    if (addsFinalMark) this.#mark(0);
    for (const { file } of this.#files.values()) this.#output.checksums.set(file.name, file.finish());
    return [...this.#files.values()];
  }

  release(): void {
    for (const dictionary of this.#dictionaries.values()) dictionary.release();
  }

  #mark(rowCount: number): void {
    for (const { file, marks } of this.#files.values()) {
      marks.push({ positions: [file.frames.mark()], rowCount });
    }
  }

  #startDictionary(layout: DictionaryLayout): void {
    const writeShared = (bytes: Uint8Array): void => this.#sink.write(layout.shared, bytes);
    this.#dictionaries.set(
      layout,
      new SharedDictionary(layout, writeShared, (bytes) => this.#sink.write(layout.runs, bytes)),
    );
  }
}
