// A backup as a folder in which every file is whole, wherever its bytes are.

import {
  bytesFile,
  type FolderEntry,
  MergeTreeError,
  type ReadableFile,
  type ReadableFolder,
  readAndClose,
} from '@mt/bytes';
import type { Digest } from '@mt/part';
import { type Call, call, literal, parseExpression } from '@mt/sql';
import { parentOf } from '../directory/files.js';
import type { TableContext } from '../interfaces/context.js';
import { damaged, digestOf, keyOf, type Manifest, type ManifestFile, readManifest } from './manifest.js';
import { openPlace, type Place, withKeysOf } from './places.js';

/** A larger file is made of frames, which have checksums of their own. */
const MAX_VERIFIED_BYTES = 2 ** 20;
const MAX_CHAIN_LENGTH = 1000;

function joined(head: ReadableFile, tail: ReadableFile): ReadableFile {
  return {
    location: tail.location,
    sizeBytes: head.sizeBytes + tail.sizeBytes,
    async read(target, offsetBytes) {
      const headBytes = Math.max(0, Math.min(head.sizeBytes - offsetBytes, target.length));
      if (headBytes > 0) await head.read(target.subarray(0, headBytes), offsetBytes);
      if (headBytes < target.length)
        await tail.read(target.subarray(headBytes), offsetBytes + headBytes - head.sizeBytes);
    },
    close() {
      head.close();
      tail.close();
    },
  };
}

export class BackupReader {
  readonly place: Place;
  readonly uuid: string;
  readonly #base: BackupReader | undefined;
  readonly #byName = new Map<string, ManifestFile>();
  readonly #byContent = new Map<string, ManifestFile>();
  readonly #folders = new Map<string, Map<string, FolderEntry['kind']>>([['', new Map()]]);

  private constructor(place: Place, { uuid, files }: Manifest, base: BackupReader | undefined) {
    this.place = place;
    this.uuid = uuid;
    this.#base = base;
    for (const file of files) {
      this.#byName.set(file.name, file);
      this.#byContent.set(keyOf(file), file);
      this.#list(file.name, 'file');
    }
  }

  /** `givenBase` says where its base is now, if that has moved. */
  static async open(given: Call, context: TableContext, givenBase?: Call, depth = 0): Promise<BackupReader> {
    const place = await openPlace(given, context);
    const manifest = await readManifest(place);
    if (!manifest.base || !manifest.files.some(({ base }) => base)) return new BackupReader(place, manifest, undefined);
    const basePlace = givenBase ?? parseExpression(manifest.base.place);
    if (basePlace.kind !== 'call' || depth === MAX_CHAIN_LENGTH) throw damaged(place, 'its base cannot be followed');
    const base = await BackupReader.open(withKeysOf(given, basePlace), context, undefined, depth + 1);
    if (base.uuid !== (manifest.base.uuid ?? base.uuid))
      throw new MergeTreeError(
        'WRONG_BASE_BACKUP',
        `${base.place.name} is not the base that ${place.name} was made on`,
      );
    return new BackupReader(place, manifest, base);
  }

  holds(content: Digest): boolean {
    return this.#byContent.has(keyOf(content));
  }

  folder(path = ''): ReadableFolder {
    const within = (inner = ''): string => [path, inner].filter(Boolean).join('/');
    return {
      location: `${this.place.name}/${path}`,
      at: (inner) => this.folder(within(inner)),
      list: async (inner) => [...(this.#folders.get(within(inner)) ?? [])].map(([name, kind]) => ({ name, kind })),
      status: async (inner) => {
        const file = this.#byName.get(within(inner));
        if (!file && !this.#folders.has(within(inner))) return undefined;
        return { kind: file ? 'file' : 'folder', sizeBytes: file?.sizeBytes ?? 0, modifiedAt: 0 };
      },
      open: (inner) => this.#openVerified(within(inner)),
    };
  }

  #list(path: string, kind: FolderEntry['kind']): void {
    const parent = parentOf(path);
    if (!this.#folders.has(parent)) this.#list(parent, 'folder');
    const entries = this.#folders.get(parent) ?? new Map();
    this.#folders.set(parent, entries.set(path.slice(parent ? parent.length + 1 : 0), kind));
  }

  async #openVerified(name: string): Promise<ReadableFile> {
    const listed = this.#byName.get(name);
    if (!listed) throw new MergeTreeError('FILE_DOESNT_EXIST', `The backup ${this.place.name} has no ${name}`);
    if (listed.sizeBytes === 0) return bytesFile(new Uint8Array(), name);
    const file = await this.#open(listed);
    if (file.sizeBytes > MAX_VERIFIED_BYTES) return file;
    const held = bytesFile(await readAndClose(file), file.location);
    if ((await digestOf(held)).hash !== listed.hash) throw damaged(this.place, `${name} does not match its checksum`);
    return held;
  }

  async #open({ name, dataFile = name, sizeBytes, base }: ManifestFile): Promise<ReadableFile> {
    if (base?.sizeBytes === sizeBytes) return this.#openInBase(name, base);
    const own = await this.place.open(dataFile).catch((error) => {
      throw error.name === 'FILE_DOESNT_EXIST' ? damaged(this.place, `${dataFile} is missing`) : error;
    });
    try {
      if (own.sizeBytes + (base?.sizeBytes ?? 0) !== sizeBytes)
        throw damaged(this.place, `${dataFile} has the wrong size`);
      return base ? joined(await this.#openInBase(name, base), own) : own;
    } catch (error) {
      own.close();
      throw error;
    }
  }

  async #openInBase(name: string, content: Digest): Promise<ReadableFile> {
    const base = this.#base;
    if (!base?.holds(content))
      throw new MergeTreeError('NO_BASE_BACKUP', `No base backup of ${this.place.name} has ${name}`);
    return base.#open(base.#byContent.get(keyOf(content)) as ManifestFile);
  }
}

/** The files of the backup in a folder, which may lean on those of others. */
export async function backupFolder(path: string, context: TableContext): Promise<ReadableFolder> {
  return (await BackupReader.open(call('File', literal(path)), context)).folder();
}
