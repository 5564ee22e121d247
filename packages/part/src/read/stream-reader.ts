import type { ReadableFile } from '@mt/bytes';
import { allEnded } from '@mt/bytes/internal';
import { type CodecOptions, type FetchedFrames, FrameReader } from '@mt/codec';
import { Arena } from '@mt/kernels';
import { frameRangeOf, type Marks } from '@mt/marks';
import { Cursor } from '../streams/cursor.js';

/** From one position of a marks file up to another; they are numbered through all its records. */
export type Span = readonly [beginIndex: number, endIndex: number];

/** Reads a data file between its marks, one call at a time. It does not own the file. */
export class StreamReader {
  readonly marks: Marks;
  readonly #file: ReadableFile;
  readonly #frames: FrameReader;
  readonly #scratch = new Arena();

  constructor(file: ReadableFile, marks: Marks, options: CodecOptions) {
    this.marks = marks;
    this.#file = file;
    this.#frames = new FrameReader(file, options);
  }

  /** The decoded bytes of each span, which must ascend. A local file is read at once, and gives no promise. */
  read(spans: readonly Span[], arena: Arena): Cursor[] | Promise<Cursor[]> {
    const fetches = spans.map((span) => this.#fetch(span));
    const decode = (all: readonly FetchedFrames[]): Cursor[] =>
      all.map(
        (fetched) =>
          new Cursor(this.#frames.decode(fetched, arena), this.#file.location, fetched.range.begin.frameOffset),
      );
    if (fetches.some((fetched) => fetched instanceof Promise)) {
      return allEnded(fetches.map(async (fetched) => fetched))
        .then(decode)
        .finally(() => this.#scratch.release());
    }
    try {
      return decode(fetches as FetchedFrames[]);
    } finally {
      this.#scratch.release();
    }
  }

  close(): void {
    this.#frames.close();
  }

  /** A failure becomes a promise, so that it waits for the reads that are already filling the scratch arena. */
  #fetch([begin, end]: Span): FetchedFrames | Promise<FetchedFrames> {
    try {
      return this.#frames.fetch(frameRangeOf(this.marks, begin, end, this.#file.sizeBytes), this.#scratch);
    } catch (error) {
      return Promise.reject(error);
    }
  }
}
