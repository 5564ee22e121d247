// A part's marks, loaded on demand. Each thread keeps the most recently used, by the checksum of their file: a path
// may come to hold another part, and a mutated part shares most files with its source.
import { CorruptDataError, type ReadableFolder } from '@mt/bytes';
import type { CodecOptions } from '@mt/codec';
import { decodeMarks, fixedGranules, type Granules, granulesOf, type MarkExtension, type Marks } from '@mt/marks';
import { locate } from '../damage.js';
import { COMPACT_STEM, COUNT_FILE } from '../metadata/file-names.js';
import type { Part } from '../part.js';
import { checksumOf, readPartFile } from './files.js';
import { compactStreamStarts } from './stored-layout.js';

const CACHE_BYTES = 64 * 1024 * 1024;
const ENTRY_OVERHEAD_BYTES = 512;

/** In order of last use. */
const cache = new Map<string, Marks>();
let cachedBytes = 0;
const granulesByMarks = new WeakMap<Marks, Granules>();

function weigh({ offsets, markCount }: Marks): number {
  return ENTRY_OVERHEAD_BYTES + offsets.byteLength + markCount * 16;
}

function remember(key: string, marks: Marks): void {
  if (!cache.delete(key)) cachedBytes += weigh(marks);
  cache.set(key, marks);
  if (cachedBytes <= CACHE_BYTES) return;
  for (const [oldKey, oldMarks] of cache) {
    cache.delete(oldKey);
    cachedBytes -= weigh(oldMarks);
    if (cachedBytes <= CACHE_BYTES) break;
  }
}

/** The marks of the file `stem`. `format` is that of its records, where the part's extension does not tell. */
export async function loadMarks(
  folder: ReadableFolder,
  part: Part,
  stem: string,
  options: CodecOptions,
  format: MarkExtension = part.markExtension,
): Promise<Marks> {
  const name = `${stem}.${part.markExtension}`;
  const streamCount = part.format === 'Compact' && stem === COMPACT_STEM ? compactStreamStarts(part).at(-1) : 1;
  const key = `${checksumOf(folder, part.checksums, name).hash} ${format} ${streamCount}`;
  const marks =
    cache.get(key) ??
    (await decodeMarks(await readPartFile(folder, part, name), format, {
      ...options,
      streamCount,
      file: locate(folder, name),
    }));
  remember(key, marks);
  return marks;
}

/** Every stream's marks have the same rows, so any one's serve. */
export function leadingStem({ format, checksums, markExtension }: Part): string {
  if (format === 'Compact') return COMPACT_STEM;
  for (const name of checksums.keys()) {
    const stem = name.slice(0, -'.bin'.length);
    if (name.endsWith('.bin') && checksums.has(`${stem}.${markExtension}`)) return stem;
  }
  return COMPACT_STEM;
}

/** The granules that a file's marks describe, which must add up to the part's rows. */
export function granulesIn(marks: Marks, part: Part, file: string): Granules {
  const mismatch = (what: string, expected: number, found: number): Error =>
    new CorruptDataError({ file, what, expected: `${expected}, by ${COUNT_FILE}`, found: `${found}` });
  if (!marks.rowCounts) {
    const granuleRows = part.fixedGranuleRows ?? 1;
    const count = Math.ceil(part.rowCount / granuleRows);
    if (marks.markCount !== count) throw mismatch(`marks of ${granuleRows} rows`, count, marks.markCount);
    return fixedGranules(part.rowCount, granuleRows);
  }
  const granules = granulesByMarks.get(marks) ?? granulesOf(marks.rowCounts);
  granulesByMarks.set(marks, granules);
  const rowCount = granules.starts[granules.count];
  if (rowCount !== part.rowCount) throw mismatch('rows in the marks', part.rowCount, rowCount);
  return granules;
}

/** How the part's rows are divided into granules. */
export async function readGranules(folder: ReadableFolder, part: Part, options: CodecOptions = {}): Promise<Granules> {
  if (part.rowCount === 0) return granulesOf([]);
  const stem = leadingStem(part);
  return granulesIn(
    await loadMarks(folder, part, stem, options),
    part,
    locate(folder, `${stem}.${part.markExtension}`),
  );
}
