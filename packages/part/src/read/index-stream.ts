// One file of a skip index with its marks, whether they stand alone or lie in the part's archive of small indexes.
import { bytesFile, CorruptDataError, type ReadableFile, type ReadableFolder } from '@mt/bytes';
import type { CodecOptions } from '@mt/codec';
import { decodeMarks, type Marks } from '@mt/marks';
import type { IndexStream } from '@mt/skip';
import { locate } from '../damage.js';
import { parseArchive, SKIP_ARCHIVE_FILE } from '../metadata/archive.js';
import { findIndexStem, skipMarksFormat } from '../metadata/file-names.js';
import type { Part } from '../part.js';
import { checkedFile } from './checked-file.js';
import { checksumOf, missingFile, openListedFile, readPartFile } from './files.js';
import { loadMarks, readGranules } from './marks.js';

export interface IndexFiles {
  readonly file: ReadableFile;
  readonly marks: Marks;
  /** The same only for a file with the same bytes. */
  readonly identity: string;
}

export interface IndexReadOptions extends CodecOptions {
  /** It is called before each read of an index's files, and ends a long search by throwing. */
  readonly checkCancelled?: () => void;
}

function cancellable(file: ReadableFile, { checkCancelled }: IndexReadOptions): ReadableFile {
  if (!checkCancelled) return file;
  const read: ReadableFile['read'] = (target, offsetBytes) => {
    checkCancelled();
    return file.read(target, offsetBytes);
  };
  return {
    location: file.location,
    sizeBytes: file.sizeBytes,
    identity: file.identity,
    read,
    close: () => file.close(),
  };
}

interface WantedStream extends IndexStream {
  readonly name: string;
  readonly extension: string;
  readonly granularity: number;
}

async function openPacked(
  folder: ReadableFolder,
  part: Part,
  { name, suffix, extension }: WantedStream,
  options: IndexReadOptions,
): Promise<IndexFiles | undefined> {
  const archive = locate(folder, SKIP_ARCHIVE_FILE);
  const members = parseArchive(await readPartFile(folder, part, SKIP_ARCHIVE_FILE), archive);
  const stem = findIndexStem(members, name, suffix, extension);
  if (stem === undefined) return undefined;
  const dataName = stem + extension;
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
    identity: `${checksumOf(folder, part.checksums, SKIP_ARCHIVE_FILE).hash}/${dataName}`,
  };
}

async function openFiles(
  folder: ReadableFolder,
  part: Part,
  wanted: WantedStream,
  options: IndexReadOptions,
): Promise<IndexFiles | undefined> {
  const { name, suffix, extension, isCompressed } = wanted;
  const stem = findIndexStem(part.checksums, name, suffix, extension);
  if (stem === undefined)
    return part.checksums.has(SKIP_ARCHIVE_FILE) ? openPacked(folder, part, wanted, options) : undefined;
  const marks = await loadMarks(folder, part, stem, options, skipMarksFormat(part.markExtension));
  const { hash } = checksumOf(folder, part.checksums, stem + extension);
  const file = cancellable(await openListedFile(folder, part.checksums, stem + extension), options);
  return { marks, file: isCompressed ? file : checkedFile(file, hash), identity: hash };
}

/** Gives `undefined` if the part was written without the file. */
export async function openIndexStream(
  folder: ReadableFolder,
  part: Part,
  wanted: WantedStream,
  options: IndexReadOptions,
): Promise<IndexFiles | undefined> {
  const entryCount = Math.ceil((await readGranules(folder, part, options)).count / wanted.granularity);
  const files = await openFiles(folder, part, wanted, options);
  if (!files) return undefined;
  const { markCount, rowCounts } = files.marks;
  // A final mark stands for no entry.
  const found = markCount - Number(rowCounts?.at(-1) === 0);
  if (found === entryCount) return files;
  files.file.close();
  throw new CorruptDataError({
    file: files.file.location,
    what: 'entries',
    expected: `${entryCount}`,
    found: `${found}`,
  });
}
