import type { ReadableFolder } from '@mt/bytes';
import { frameRangeOf, type Granules, type MarkRange } from '@mt/marks';
import { RowSet, type StoredEntry } from '@mt/skip';
import { skipIndexStem } from '../metadata/file-names.js';
import type { Part, PartRowIndex } from '../part.js';
import { missingFile } from './files.js';
import { type IndexFiles, type IndexReadOptions, openIndexStream } from './index-stream.js';
import { readGranules } from './marks.js';

/** An entry, and the row of the part at which it begins. */
export interface PlacedEntry extends StoredEntry {
  readonly firstRow: number;
}

/** The entries of one row index of a part. */
export class RowIndexFiles {
  readonly #files: IndexFiles[] = [];
  readonly #granules: Granules;
  readonly #granularity: number;
  readonly #options: IndexReadOptions;

  private constructor(granules: Granules, granularity: number, options: IndexReadOptions) {
    this.#granules = granules;
    this.#granularity = granularity;
    this.#options = options;
  }

  /** Gives `undefined` if the part was written without the index. */
  static async open(
    folder: ReadableFolder,
    part: Part,
    { name, index, granularity }: PartRowIndex,
    options: IndexReadOptions = {},
  ): Promise<RowIndexFiles | undefined> {
    const opened = new RowIndexFiles(await readGranules(folder, part, options), granularity, options);
    try {
      for (const stream of index.streams) {
        const files = await openIndexStream(folder, part, { name, granularity, extension: '.idx', ...stream }, options);
        if (!files && opened.#files.length === 0) return undefined;
        if (!files) throw missingFile(folder, `${skipIndexStem(name)}${stream.suffix}.idx`, 'a file of the index');
        opened.#files.push(files);
      }
      return opened;
    } catch (error) {
      opened.close();
      throw error;
    }
  }

  /** The entries that hold some of these granules, which ascend. */
  entriesIn(ranges: readonly MarkRange[]): PlacedEntry[] {
    const granularity = this.#granularity;
    const entries: PlacedEntry[] = [];
    let next = 0;
    for (const { begin, end } of ranges) {
      for (next = Math.max(next, Math.floor(begin / granularity)); next * granularity < end; next++)
        entries.push(this.#entry(next));
    }
    return entries;
  }

  close(): void {
    for (const { file } of this.#files) file.close();
  }

  #entry(place: number): PlacedEntry {
    const { starts, count } = this.#granules;
    const firstRow = starts[place * this.#granularity];
    return {
      firstRow,
      rowCount: starts[Math.min((place + 1) * this.#granularity, count)] - firstRow,
      streams: this.#files.map(({ file, marks }) => ({
        file,
        range: frameRangeOf(marks, place, place + 1, file.sizeBytes),
      })),
      identity: [...this.#files.map(({ identity }) => identity), place].join(' '),
      codecs: this.#options.codecs,
    };
  }
}

/**
 * The rows of the part that `search` gives for the entries that hold `ranges`. It is most often what the index's `bind`
 * gives. A part that was written without the index gives `undefined`.
 */
export async function searchRowIndex(
  folder: ReadableFolder,
  part: Part,
  skip: PartRowIndex,
  search: { search(entry: PlacedEntry): Promise<RowSet> },
  ranges: readonly MarkRange[],
  options: IndexReadOptions = {},
): Promise<RowSet | undefined> {
  const files = await RowIndexFiles.open(folder, part, skip, options);
  if (!files) return undefined;
  try {
    const entries = files.entriesIn(ranges);
    if (entries[0]?.rowCount === part.rowCount) return await search.search(entries[0]);
    const rows = new RowSet(part.rowCount);
    for (const entry of entries) rows.addAll(await search.search(entry), entry.firstRow);
    return rows;
  } finally {
    files.close();
  }
}
