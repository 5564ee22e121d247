import { CorruptDataError, type ReadableFolder, toHex, yieldIfDue } from '@mt/bytes';
import type { CodecOptions } from '@mt/codec';
import { Arena, ChainedHasher } from '@mt/kernels';
import { locate } from '../damage.js';
import { CHECKSUMS_FILE } from '../metadata/checksums.js';
import { COLUMNS_FILE, SUBSTREAMS_FILE } from '../metadata/columns.js';
import { DEFAULT_CODEC_FILE, METADATA_VERSION_FILE } from '../metadata/file-names.js';
import type { Part } from '../part.js';
import { checksumOf, openListedFile, requireHash } from '../read/files.js';
import { granulesIn, loadMarks, readGranules } from '../read/marks.js';

const CHUNK_BYTES = 1024 * 1024;
const NEVER_LISTED = [
  CHECKSUMS_FILE,
  COLUMNS_FILE,
  SUBSTREAMS_FILE,
  DEFAULT_CODEC_FILE,
  METADATA_VERSION_FILE,
  'txn_version.txt',
];

/** Compares a file with its entry in checksums.txt, a chunk at a time. */
export async function checkFile(folder: ReadableFolder, part: Part, name: string): Promise<void> {
  const file = await openListedFile(folder, part.checksums, name);
  const arena = new Arena();
  try {
    const hasher = new ChainedHasher(arena);
    const chunk = arena.array(Uint8Array, Math.min(CHUNK_BYTES, file.sizeBytes));
    while (hasher.sizeBytes < file.sizeBytes) {
      const piece = chunk.subarray(0, file.sizeBytes - hasher.sizeBytes);
      await file.read(piece, hasher.sizeBytes);
      hasher.add(piece);
      await yieldIfDue();
    }
    requireHash(file.location, 'file checksum', checksumOf(folder, part.checksums, name).hash, toHex(hasher.digest()));
  } finally {
    file.close();
    arena.release();
  }
}

export async function checkNoStrayFiles(folder: ReadableFolder, part: Part): Promise<void> {
  const strays = (await folder.list()).filter(({ name }) => !part.checksums.has(name) && !NEVER_LISTED.includes(name));
  if (strays.length === 0) return;
  const found = strays.map(({ name }) => name).join(', ');
  throw new CorruptDataError({
    file: folder.location,
    what: 'files',
    expected: `only those in ${CHECKSUMS_FILE}`,
    found,
  });
}

/** Reading takes its granules from one marks file. This proves that the marks of `stem` agree. */
export async function checkMarks(
  folder: ReadableFolder,
  part: Part,
  stem: string,
  options: CodecOptions,
): Promise<void> {
  const file = locate(folder, `${stem}.${part.markExtension}`);
  const expected = (await readGranules(folder, part, options)).starts;
  const found = granulesIn(await loadMarks(folder, part, stem, options), part, file).starts;
  const index = found.findIndex((start, markIndex) => start !== expected[markIndex]);
  if (index < 0) return;
  throw new CorruptDataError({
    file,
    what: `first row of granule ${index}`,
    expected: `${expected[index]}`,
    found: `${found[index]}`,
  });
}
