import { allEnded, type ReadableFile } from '@mt/bytes';
import { type CodecOptions, type FetchedFrames, FrameReader } from '@mt/codec';
import { Arena } from '@mt/kernels';
import { frameRangeOf, type Marks } from '@mt/marks';
import { Cursor } from '../streams/cursor.js';

/** From one position of a marks file up to another; they are numbered through all its records. */
export type Span = readonly [beginIndex: number, endIndex: number];

const isPromise = (value: unknown): boolean => value instanceof Promise;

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
    // Arrays are built with `push` on the path of every batch: `map` makes them in two shapes, which undoes optimised code.
    const fetches: (FetchedFrames | Promise<FetchedFrames>)[] = [];
    for (const span of spans) fetches.push(this.#fetch(span));
    if (fetches.some(isPromise)) return this.#decodeWhenFetched(fetches, arena);
    try {
      return this.#decode(fetches as FetchedFrames[], arena);
    } finally {
      this.#scratch.release();
    }
  }

  /** The decoded bytes from the file's start, which lies before its first mark, up to a position. */
  async readStart(endIndex: number, arena: Arena): Promise<Cursor> {
    const range = {
      ...frameRangeOf(this.marks, 0, endIndex, this.#file.sizeBytes),
      begin: { frameOffset: 0, innerOffset: 0 },
    };
    return (await this.#decodeWhenFetched([this.#frames.fetch(range, this.#scratch)], arena))[0];
  }

  close(): void {
    this.#frames.close();
  }

  async #decodeWhenFetched(
    fetches: readonly (FetchedFrames | Promise<FetchedFrames>)[],
    arena: Arena,
  ): Promise<Cursor[]> {
    try {
      return this.#decode(await allEnded(fetches.map(async (fetched) => fetched)), arena);
    } finally {
      this.#scratch.release();
    }
  }

  #decode(all: readonly FetchedFrames[], arena: Arena): Cursor[] {
    const cursors: Cursor[] = [];
    for (const fetched of all)
      cursors.push(
        new Cursor(this.#frames.decode(fetched, arena), this.#file.location, fetched.range.begin.frameOffset),
      );
    return cursors;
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
