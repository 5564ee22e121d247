// A skip index is a file of frames with an entry for each `granularity` granules, and a file with a mark for each entry.
import { type ReadableFile, type ReadableFolder, yieldIfDue } from '@mt/bytes';
import type { CodecOptions } from '@mt/codec';
import { Arena } from '@mt/kernels';
import type { MarkRange } from '@mt/marks';
import type { SkipCondition } from '@mt/skip';
import { parsing } from '../damage.js';
import type { Part, PartSkipIndex } from '../part.js';
import type { Cursor } from '../streams/cursor.js';
import { type IndexFiles, openIndexStream } from './index-stream.js';
import { StreamReader } from './stream-reader.js';

const ENTRIES_PER_READ = 64;

/** The entries of one skip index of a part. */
export class SkipIndexFile {
  readonly #file: ReadableFile;
  readonly #reader: StreamReader;

  private constructor({ file, marks }: IndexFiles, options: CodecOptions) {
    this.#file = file;
    this.#reader = new StreamReader(file, marks, options);
  }

  /** Gives `undefined` if the part was written without the index. */
  static async open(
    folder: ReadableFolder,
    part: Part,
    skip: PartSkipIndex,
    options: CodecOptions,
  ): Promise<SkipIndexFile | undefined> {
    const { name, granularity, index } = skip;
    const wanted = { name, granularity, extension: index.extension, suffix: '', isCompressed: true };
    const files = await openIndexStream(folder, part, wanted, options);
    return files && new SkipIndexFile(files, options);
  }

  /** The bytes of the entries from `begin` up to `end`. */
  async read(begin: number, end: number, arena: Arena): Promise<Cursor> {
    return (await this.#reader.read([[begin, end]], arena))[0];
  }

  close(): void {
    this.#reader.close();
    this.#file.close();
  }
}

function appendRange(ranges: MarkRange[], range: MarkRange): void {
  const last = ranges.at(-1);
  if (last?.end === range.begin) ranges[ranges.length - 1] = { begin: last.begin, end: range.end };
  else ranges.push(range);
}

/**
 * Keeps those of `ranges` whose entries may match `condition`, which the index's `bind` gives.
 * A part that was written without the index keeps them all.
 */
export async function filterBySkipIndex<Entry>(
  folder: ReadableFolder,
  part: Part,
  skip: PartSkipIndex<Entry>,
  condition: SkipCondition<Entry>,
  ranges: readonly MarkRange[],
  options: CodecOptions = {},
): Promise<MarkRange[]> {
  const file = ranges.length > 0 ? await SkipIndexFile.open(folder, part, skip, options) : undefined;
  if (!file) return [...ranges];
  const { index, granularity } = skip;
  const kept: MarkRange[] = [];
  const arena = new Arena();
  const filter = async ({ begin, end }: MarkRange, firstEntry: number, endEntry: number): Promise<void> => {
    const cursor = await file.read(firstEntry, endEntry, arena);
    for (let entry = firstEntry; entry < endEntry; entry++) {
      if (!condition.mayMatch(parsing(cursor.file, `a ${index.typeName} entry`, () => index.readEntry(cursor))))
        continue;
      appendRange(kept, { begin: Math.max(begin, entry * granularity), end: Math.min(end, (entry + 1) * granularity) });
    }
    cursor.requireEnd();
    arena.release();
  };
  try {
    for (const range of ranges) {
      const endEntry = Math.ceil(range.end / granularity);
      for (let entry = Math.floor(range.begin / granularity); entry < endEntry; entry += ENTRIES_PER_READ) {
        await filter(range, entry, Math.min(endEntry, entry + ENTRIES_PER_READ));
        await yieldIfDue();
      }
    }
    return kept;
  } finally {
    file.close();
    arena.release();
  }
}
