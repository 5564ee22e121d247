import { toHex } from '@mt/bytes';
import type { Position } from '@mt/codec';
import type { Column } from '@mt/columns';
import { encodeColumn, encodePrefix, type Stream, type StreamSink, writeInlineRun } from '@mt/columns/internal';
import { type Arena, chainedHash } from '@mt/kernels';
import type { Mark } from '@mt/marks';
import { COMPACT_STEM } from '../metadata/file-names.js';
import { compactStreamsOf } from '../streams/layout.js';
import type { ColumnPlan, DataWriter, MarksFile } from './data-writer.js';
import type { FramedFile, Output } from './output.js';
import type { Rows } from './pending-rows.js';

const NO_BYTES = new Uint8Array();

/** Writes every stream to data.bin. A frame starts at each column, and wherever the codec changes. */
export class CompactWriter implements DataWriter {
  readonly substreams: string[][];
  readonly #plans: readonly ColumnPlan[];
  readonly #output: Output;
  readonly #file: FramedFile;
  readonly #marksEachStream: boolean;
  readonly #marks: Mark[] = [];

  constructor(plans: readonly ColumnPlan[], output: Output, marksEachStream: boolean) {
    this.#plans = plans;
    this.#output = output;
    this.#marksEachStream = marksEachStream;
    this.substreams = plans.map(({ layout }) => compactStreamsOf(layout).map(({ name }) => name));
    const [{ layout, encoderFor, frameSizes }] = plans;
    this.#file = output.framedFile(`${COMPACT_STEM}.bin`, encoderFor(compactStreamsOf(layout)[0]), frameSizes);
  }

  writeGranule({ rowCount, columns }: Rows, scratch: Arena): void {
    const positions = this.#plans.flatMap((plan, index) => {
      const starts = this.#writeColumn(plan, columns[index], scratch);
      return this.#marksEachStream ? starts : starts[0];
    });
    this.#marks.push({ positions, rowCount });
  }

  finish(addsFinalMark: boolean): MarksFile[] {
    const { position } = this.#file.frames;
    if (addsFinalMark) this.#marks.push({ positions: this.#marks[0].positions.map(() => position), rowCount: 0 });
    const checksum = this.#file.finish();
    // ClickHouse hashes this file's decoded hash once more.
    const hash = toHex(chainedHash(this.#file.decodedHasher.digest()));
    this.#output.checksums.set(this.#file.name, { ...checksum, decoded: { ...checksum.decoded, hash } });
    return [{ stem: COMPACT_STEM, marks: this.#marks }];
  }

  release(): void {}

  /** Gives where each stream starts. */
  #writeColumn({ layout, encoderFor }: ColumnPlan, column: Column, scratch: Arena): Position[] {
    const { frames } = this.#file;
    const starts = new Map<Stream, Position>();
    const sink: StreamSink = {
      write(stream, bytes) {
        if (!starts.has(stream)) {
          frames.useEncoder(encoderFor(stream));
          starts.set(stream, frames.position);
        }
        frames.write(bytes);
      },
      writeDictionary(dictionary, values, arena) {
        // Both streams have a position, though the first is always empty and the second may be.
        sink.write(dictionary.shared, NO_BYTES);
        sink.write(dictionary.runs, NO_BYTES);
        writeInlineRun(dictionary, values, (bytes) => frames.write(bytes), arena);
      },
    };
    encodePrefix(layout, ({ stream }, bytes) => sink.write(stream, bytes), this.#marks.length === 0);
    encodeColumn(layout, column, sink, scratch);
    frames.endFrame();
    return [...starts.values()];
  }
}
