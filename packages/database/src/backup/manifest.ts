// The file `.backup` lists a backup's files, as XML. It is written last, so without it there is no backup.
// A file may have its bytes under another's name (`data_file`), and its first bytes, or all, in the base backup.
// Defined by ClickHouse in src/Backups/BackupImpl.cpp.

import { decodeUtf8, MergeTreeError, type ReadableFile, readAndClose, toHex } from '@mt/bytes';
import { Arena, ChainedHasher } from '@mt/kernels';
import type { Digest } from '@mt/part';
import { XMLBuilder, XMLParser, XMLValidator } from 'fast-xml-parser';
import { isInnerPath, type Place } from './places.js';

export const MANIFEST_FILE = '.backup';
const CHUNK_BYTES = 2 ** 22;

export interface ManifestFile extends Digest {
  readonly name: string;
  readonly dataFile?: string;
  /** How it begins, as a file of the base backup. */
  readonly base?: Digest;
}

export interface Manifest {
  readonly uuid: string;
  readonly base?: { readonly place: string; readonly uuid?: string };
  readonly files: readonly ManifestFile[];
}

export const keyOf = ({ sizeBytes, hash }: Digest): string => `${sizeBytes} ${hash}`;

export async function* chunksOf(file: ReadableFile): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(Math.min(CHUNK_BYTES, file.sizeBytes));
  for (let offset = 0; offset < file.sizeBytes; offset += CHUNK_BYTES) {
    const chunk = buffer.subarray(0, Math.min(CHUNK_BYTES, file.sizeBytes - offset));
    await file.read(chunk, offset);
    yield chunk;
  }
}

export async function digestOf(file: ReadableFile): Promise<Digest> {
  const arena = new Arena();
  try {
    const hasher = new ChainedHasher(arena);
    for await (const chunk of chunksOf(file)) hasher.add(chunk);
    return { sizeBytes: file.sizeBytes, hash: toHex(hasher.digest()) };
  } finally {
    arena.release();
  }
}

/** The manifest has a hash as a number, and a part as that number's bytes. */
const turned = (hex: string): string => (hex.match(/../g) ?? []).reverse().join('');

export function formatManifest({ uuid, base, files }: Manifest, timeMs: number): string {
  const file = files.map(({ name, sizeBytes, hash, base: inBase }) => ({
    name,
    size: sizeBytes,
    checksum: sizeBytes > 0 ? turned(hash) : undefined,
    use_base: inBase && true,
  }));
  const timestamp = new Date(timeMs).toISOString().slice(0, 19).replace('T', ' ');
  const head = { version: 1, deduplicate_files: 1, timestamp, uuid };
  return new XMLBuilder({}).build({
    config: { ...head, base_backup: base?.place, base_backup_uuid: base?.uuid, contents: { file } },
  });
}

export function damaged(place: Pick<Place, 'name'>, problem: string): MergeTreeError {
  return new MergeTreeError('BACKUP_DAMAGED', `The backup ${place.name} is damaged: ${problem}`);
}

function fileOf(entry: Readonly<Record<string, unknown>>, place: Place): ManifestFile {
  const text = (key: string): string | undefined => (entry[key] === undefined ? undefined : String(entry[key]));
  const [name = '', dataFile, size = '', checksum = ''] = ['name', 'data_file', 'size', 'checksum'].map(text);
  const baseSize = text('base_size') ?? (text('use_base') === 'true' ? size : '0');
  const hasSizes = /^\d{1,15} \d{1,15}$/.test(`${size} ${baseSize}`) && Number(baseSize) <= Number(size);
  if (!hasSizes || !isInnerPath(name) || !isInnerPath(dataFile ?? name))
    throw damaged(place, `its list has a bad entry for ${name}`);
  if (text('encrypted_by_disk') === 'true' || text('object_key') !== undefined)
    throw new MergeTreeError('NOT_IMPLEMENTED', `${name} of the backup ${place.name} is encrypted, or lies elsewhere`);
  const base = { sizeBytes: Number(baseSize), hash: turned(text('base_checksum') ?? checksum) };
  return {
    name,
    dataFile,
    sizeBytes: Number(size),
    hash: turned(checksum),
    base: base.sizeBytes > 0 ? base : undefined,
  };
}

export async function readManifest(place: Place): Promise<Manifest> {
  if (!(await place.has(MANIFEST_FILE))) throw new MergeTreeError('BACKUP_NOT_FOUND', `Backup ${place.name} not found`);
  const xml = decodeUtf8(await readAndClose(await place.open(MANIFEST_FILE)));
  const parser = new XMLParser({ parseTagValue: false, isArray: (name) => name === 'file' });
  const config = XMLValidator.validate(xml) === true ? parser.parse(xml).config : undefined;
  if (config?.contents === undefined) throw damaged(place, `${MANIFEST_FILE} is not the XML that lists its files`);
  if (config.version !== '1')
    throw new MergeTreeError(
      'BACKUP_VERSION_NOT_SUPPORTED',
      `The backup ${place.name} has the version ${config.version}`,
    );
  return {
    uuid: config.uuid,
    base: config.base_backup && { place: config.base_backup, uuid: config.base_backup_uuid },
    files: (config.contents.file ?? []).map((entry: Record<string, unknown>) => fileOf(entry, place)),
  };
}
