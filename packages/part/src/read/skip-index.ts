// A skip index is a file of frames with an entry for each `granularity` granules, and a file with a mark for each entry.
import { bytesFile, CorruptDataError, type ReadableFile, type ReadableFolder, yieldIfDue } from '@mt/bytes';
import type { CodecOptions } from '@mt/codec';
import { Arena } from '@mt/kernels';
import { decodeMarks, type MarkRange, type Marks } from '@mt/marks';
import type { SkipCondition } from '@mt/skip';
import { locate, parsing } from '../damage.js';
import { parseArchive, SKIP_ARCHIVE_FILE } from '../metadata/archive.js';
import { findStem, skipIndexStem, skipMarksFormat } from '../metadata/file-names.js';
import type { Part, PartSkipIndex } from '../part.js';
import type { Cursor } from '../streams/cursor.js';
import { missingFile, openListedFile, readPartFile } from './files.js';
import { loadMarks, readGranules } from './marks.js';
import { StreamReader } from './stream-reader.js';

const ENTRIES_PER_READ = 64;

interface IndexFiles {
  readonly file: ReadableFile;
  readonly marks: Marks;
}

/** Before `escape_index_filenames`, the name was used as it is. */
function findIndexStem(files: { has(name: string): boolean }, { name, index }: PartSkipIndex): string | undefined {
  return findStem(files, skipIndexStem(name), index.extension) ?? findStem(files, `skp_idx_${name}`, index.extension);
}

async function openPacked(
  folder: ReadableFolder,
  part: Part,
  skip: PartSkipIndex,
  options: CodecOptions,
): Promise<IndexFiles | undefined> {
  const archive = locate(folder, SKIP_ARCHIVE_FILE);
  const members = parseArchive(await readPartFile(folder, part, SKIP_ARCHIVE_FILE), archive);
  const stem = findIndexStem(members, skip);
  if (stem === undefined) return undefined;
  const dataName = stem + skip.index.extension;
  const marksName = `${stem}.${part.markExtension}`;
  const data = members.get(dataName);
  const marks = members.get(marksName);
  if (!data || !marks) throw missingFile(folder, `${SKIP_ARCHIVE_FILE}/${marksName}`, 'a member of the archive');
  return {
    file: bytesFile(data, `${archive}/${dataName}`),
    marks: await decodeMarks(marks, skipMarksFormat(part.markExtension), {
      ...options,
      file: `${archive}/${marksName}`,
    }),
  };
}

async function openFiles(
  folder: ReadableFolder,
  part: Part,
  skip: PartSkipIndex,
  options: CodecOptions,
): Promise<IndexFiles | undefined> {
  const stem = findIndexStem(part.checksums, skip);
  if (stem === undefined)
    return part.checksums.has(SKIP_ARCHIVE_FILE) ? openPacked(folder, part, skip, options) : undefined;
  const marks = await loadMarks(folder, part, stem, options, skipMarksFormat(part.markExtension));
  return { marks, file: await openListedFile(folder, part.checksums, stem + skip.index.extension) };
}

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
    const entryCount = Math.ceil((await readGranules(folder, part, options)).count / skip.granularity);
    const files = await openFiles(folder, part, skip, options);
    if (!files) return undefined;
    const { markCount, rowCounts } = files.marks;
    // A final mark stands for no entry.
    const found = markCount - Number(rowCounts?.at(-1) === 0);
    if (found === entryCount) return new SkipIndexFile(files, options);
    files.file.close();
    throw new CorruptDataError({
      file: files.file.location,
      what: 'entries',
      expected: `${entryCount}`,
      found: `${found}`,
    });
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
