// The prefixes of a Wide part's columns, read from the starts of their files. That takes no marks.
import { CorruptDataError } from '@mt/bytes';
import type { CodecOptions } from '@mt/codec';
import { bucketsInfo, fetchPrefix, type Layout, type Prefix } from '@mt/columns/internal';
import { Arena } from '@mt/kernels';
import { findStem } from '../metadata/file-names.js';
import type { Part } from '../part.js';
import { storedLayout } from '../read/stored-layout.js';
import { Cursor } from '../streams/cursor.js';
import { DecodedStream } from './decoded-stream.js';
import type { MendedFolder } from './mended-folder.js';

/** The prefix of discriminators that are in runs, as they are by default. */
const PACKED_DISCRIMINATORS = Uint8Array.of(1, 0, 0, 0, 0, 0, 0, 0);
const MAX_ARRAY_DEPTH = 32;

/** A column with all its streams, or the damage that hides them. */
export type Resolution =
  { readonly layout: Layout; readonly prefixBytes: ReadonlyMap<string, number> } | CorruptDataError;

/** What a lost prefix most likely said. If it said otherwise, no granule decodes to its end. */
function likelyPrefix({ checksums }: Part, { stream: { name } }: Prefix): Uint8Array | undefined {
  if (name.endsWith('.variant_discr_prefix')) return PACKED_DISCRIMINATORS;
  if (!name.endsWith('.buckets_info')) return undefined;
  const depths = Array.from({ length: MAX_ARRAY_DEPTH }, (_, depth) => depth);
  const hasBucket = (index: number): boolean =>
    depths.some((depth) => findStem(checksums, name.replace(/buckets_info$/, `${index}.size${depth}`), '.bin'));
  let count = 0;
  while (hasBucket(count)) count++;
  return count > 0 ? bucketsInfo(count) : undefined;
}

async function readPrefix(
  folder: MendedFolder,
  part: Part,
  prefix: Prefix,
  options: CodecOptions,
  arena: Arena,
): Promise<Cursor> {
  const { name } = prefix.file;
  const stream = new DecodedStream(folder, `${findStem(part.checksums, name, '.bin') ?? name}.bin`, options);
  try {
    await stream.fill();
    const { source, file } = stream.cursor();
    const bytes = source.length > 0 ? source : likelyPrefix(part, prefix);
    if (!bytes && stream.damage) throw stream.damage;
    // Rows follow the prefix of discriminators.
    const own = bytes?.subarray(0, prefix.stream === prefix.file ? undefined : PACKED_DISCRIMINATORS.length);
    return new Cursor(arena.copy(own ?? source), file, 0);
  } finally {
    stream.close();
  }
}

export async function resolveFromStart(
  folder: MendedFolder,
  part: Part,
  fieldIndex: number,
  options: CodecOptions,
): Promise<Resolution> {
  const arena = new Arena();
  const cursors = new Map<string, Cursor>();
  try {
    const layout = await fetchPrefix(storedLayout(part, fieldIndex), async (prefix) => {
      const cursor = await readPrefix(folder, part, prefix, options, arena);
      cursors.set(prefix.file.name, cursor);
      return cursor;
    });
    return { layout, prefixBytes: new Map([...cursors].map(([name, { offset }]) => [name, offset])) };
  } catch (error) {
    if (error instanceof CorruptDataError) return error;
    throw error;
  } finally {
    arena.release();
  }
}
