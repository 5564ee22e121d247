import { allEnded, type Folder, type ReadableFile, writeWholeFile } from '@mt/bytes';
import type { Disk } from './disk.js';
import { servedFolder } from './served/server.js';
import { forwardingTree, treeFolder } from './tree-folder.js';

export interface CacheOptions {
  readonly name?: string;
  /** Where the cache is kept. It is emptied on first use, so give it a folder of its own. */
  readonly folder: Folder;
  readonly maxBytes: number;
}

const BLOCK_BYTES = 2 ** 20;

/** Keeps the blocks that were used last. A failure of the cache, such as a full disk, only makes a read miss it. */
class BlockCache {
  readonly #folder: Folder;
  readonly #maxBytes: number;
  /** In order of last use. */
  readonly #blocks = new Map<string, { readonly fileName: string; readonly sizeBytes: number }>();
  readonly #fetching = new Map<string, Promise<Uint8Array>>();
  #usedBytes = 0;
  #filesMade = 0;
  #emptying: Promise<void> | undefined;

  constructor({ folder, maxBytes }: CacheOptions) {
    this.#folder = folder;
    this.#maxBytes = maxBytes;
  }

  async read(file: ReadableFile, target: Uint8Array, offsetBytes: number): Promise<void> {
    const end = offsetBytes + target.length;
    if (end > file.sizeBytes) return file.read(target, offsetBytes);
    const reads: Promise<void>[] = [];
    for (let start = offsetBytes; start < end; start += BLOCK_BYTES - (start % BLOCK_BYTES)) {
      const inner = start % BLOCK_BYTES;
      const piece = target.subarray(start - offsetBytes, start - offsetBytes + BLOCK_BYTES - inner);
      reads.push(this.#readBlock(file, start - inner, piece, inner));
    }
    await allEnded(reads);
  }

  async #readBlock(file: ReadableFile, blockStart: number, target: Uint8Array, inner: number): Promise<void> {
    const key = `${blockStart} ${file.identity}`;
    if (await this.#readKept(key, target, inner).catch(() => false)) return;
    // Another reader's fetch is given up if that reader closes its file.
    const shared = this.#fetching
      .get(key)
      ?.catch((error) => (error.name === 'ABORTED' ? this.#fetch(file, blockStart, key) : Promise.reject(error)));
    const fetching = shared ?? this.#fetch(file, blockStart, key).finally(() => this.#fetching.delete(key));
    if (!shared) this.#fetching.set(key, fetching);
    target.set((await fetching).subarray(inner, inner + target.length));
  }

  async #readKept(key: string, target: Uint8Array, inner: number): Promise<boolean> {
    const block = this.#blocks.get(key);
    if (!block) return false;
    this.#blocks.delete(key);
    this.#blocks.set(key, block);
    const kept = await this.#folder.open(block.fileName);
    try {
      await kept.read(target, inner);
      return true;
    } finally {
      kept.close();
    }
  }

  async #fetch(file: ReadableFile, blockStart: number, key: string): Promise<Uint8Array> {
    const bytes = new Uint8Array(Math.min(BLOCK_BYTES, file.sizeBytes - blockStart));
    await file.read(bytes, blockStart);
    if (!this.#blocks.has(key)) await this.#keep(key, bytes).catch(() => {});
    return bytes;
  }

  async #keep(key: string, bytes: Uint8Array): Promise<void> {
    this.#emptying ??= this.#folder.remove('').then(() => this.#folder.makeFolder(''));
    await this.#emptying;
    for (const [oldKey, { fileName, sizeBytes }] of this.#blocks) {
      if (this.#usedBytes + bytes.length <= this.#maxBytes) break;
      this.#blocks.delete(oldKey);
      await this.#folder.remove(fileName);
      this.#usedBytes -= sizeBytes;
    }
    if (this.#usedBytes + bytes.length > this.#maxBytes) return;
    const fileName = `${this.#filesMade++}`;
    this.#usedBytes += bytes.length;
    // Even if the write fails, its file is listed, so that it is removed in its turn.
    await writeWholeFile(this.#folder, fileName, bytes, { sync: false }).finally(() =>
      this.#blocks.set(key, { fileName, sizeBytes: bytes.length }),
    );
  }
}

/** The same disk, with a bounded cache of what is read from it. Only files that have an `identity` are cached. */
export function cachedDisk(disk: Disk, options: CacheOptions): Disk {
  const cache = new BlockCache(options);
  async function open(path: string): Promise<ReadableFile> {
    const file = await disk.root.open(path);
    if (file.identity === undefined) return file;
    const { location, sizeBytes, identity } = file;
    return {
      location,
      sizeBytes,
      identity,
      read: (target, offsetBytes) => cache.read(file, target, offsetBytes),
      close: () => file.close(),
    };
  }
  return {
    name: options.name ?? disk.name,
    root: (disk.root.portable ? servedFolder : treeFolder)({ ...forwardingTree(disk.root), open }),
    capabilities: disk.capabilities,
    space: () => disk.space(),
  };
}
