// The files of a part, checked against checksums.txt as they are read.
import { CorruptDataError, MergeTreeError, type ReadableFile, type ReadableFolder, readAndClose } from '@mt/bytes';
import { locate } from '../damage.js';
import { CHECKSUMS_FILE, type Checksums, digestOf, type FileChecksum } from '../metadata/checksums.js';

export function missingFile(folder: ReadableFolder, name: string, expected: string, cause?: unknown): CorruptDataError {
  const damage = { file: locate(folder, name), what: 'file of the part', expected, found: 'none' };
  return new CorruptDataError(damage, 'NO_FILE_IN_DATA_PART', { cause });
}

export function checksumOf(folder: ReadableFolder, checksums: Checksums, name: string): FileChecksum {
  const checksum = checksums.get(name);
  if (!checksum) throw missingFile(folder, name, `an entry in ${CHECKSUMS_FILE}`);
  return checksum;
}

async function openFile(folder: ReadableFolder, name: string): Promise<ReadableFile> {
  try {
    return await folder.open(name);
  } catch (error) {
    throw error instanceof MergeTreeError && error.name === 'FILE_DOESNT_EXIST'
      ? missingFile(folder, name, 'a file', error)
      : error;
  }
}

/** Reads one of the few files that checksums.txt does not list. */
export async function readUnlistedFile(folder: ReadableFolder, name: string): Promise<Uint8Array> {
  return readAndClose(await openFile(folder, name));
}

/** Opens a file and checks its size. */
export async function openListedFile(
  folder: ReadableFolder,
  checksums: Checksums,
  name: string,
): Promise<ReadableFile> {
  const { sizeBytes } = checksumOf(folder, checksums, name);
  const file = await openFile(folder, name);
  if (file.sizeBytes === sizeBytes) return file;
  file.close();
  const damage = { file: file.location, what: 'file size', expected: `${sizeBytes}`, found: `${file.sizeBytes}` };
  throw new CorruptDataError(damage, 'BAD_SIZE_OF_FILE_IN_DATA_PART');
}

export function requireHash(file: string, what: string, expected: string, found: string): void {
  if (found !== expected) throw new CorruptDataError({ file, what, expected, found }, 'CHECKSUM_DOESNT_MATCH');
}

/** Reads a whole file of a part, such as `ttl.txt`, and checks its size and hash. */
export async function readPartFile(
  folder: ReadableFolder,
  { checksums }: { readonly checksums: Checksums },
  name: string,
): Promise<Uint8Array> {
  const bytes = await readAndClose(await openListedFile(folder, checksums, name));
  requireHash(locate(folder, name), 'file checksum', checksumOf(folder, checksums, name).hash, digestOf(bytes).hash);
  return bytes;
}
