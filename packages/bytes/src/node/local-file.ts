// Reads and writes are synchronous: they hit the page cache, where a trip through libuv's threads costs more than the
// call itself. Only fsync, which waits for the device, is asynchronous.
import { constants, fstatSync, readSync, truncateSync, writeSync } from 'node:fs';
import { fileEndsEarly } from '../bytes-file.js';
import type { ReadableFile, WritableFile } from '../files.js';
import type { Portable } from '../portable.js';
import { taskRecipe } from '../task-recipe.js';
import { Descriptor } from './descriptor.js';
import { attempt } from './system-error.js';

// A long file goes to the device while the rest of it is being made, so that its last sync has little left to do.
const EARLY_SYNC_BYTES = 8 * 2 ** 20;
/** Unlike `a`, it does not make a file that has gone. */
const APPENDING = constants.O_WRONLY | constants.O_APPEND;

export function readFully(descriptor: number, location: string, target: Uint8Array, offsetBytes: number): void {
  for (let filled = 0; filled < target.length; ) {
    const count = attempt('read', location, () =>
      readSync(descriptor, target, filled, target.length - filled, offsetBytes + filled),
    );
    if (count === 0) throw fileEndsEarly(location, offsetBytes, target.length, filled);
    filled += count;
  }
}

class LocalReadableFile extends Descriptor implements ReadableFile {
  readonly sizeBytes: number = fstatSync(this.number).size;

  read(target: Uint8Array, offsetBytes: number): void {
    readFully(this.number, this.location, target, offsetBytes);
  }
}

class LocalWritableFile extends Descriptor implements WritableFile {
  #unsyncedBytes = 0;
  /** The system reports a failed write only once, so an early sync that fails is kept for `finish` to raise. */
  #earlySync: Promise<void> | undefined;

  write(bytes: Uint8Array): void {
    for (let written = 0; written < bytes.length; ) {
      written += attempt('write', this.location, () => writeSync(this.number, bytes, written));
    }
    this.#unsyncedBytes += bytes.length;
    if (this.#unsyncedBytes >= EARLY_SYNC_BYTES && !this.#earlySync) this.#syncEarly();
  }

  async finish({ sync }: { readonly sync: boolean }): Promise<void> {
    try {
      await this.#earlySync;
      if (sync) await this.sync();
    } finally {
      this.close();
    }
  }

  abandon(): void {
    if (this.#earlySync) this.#earlySync.finally(() => this.close()).catch(() => {});
    else this.close();
  }

  #syncEarly(): void {
    this.#unsyncedBytes = 0;
    this.#earlySync = this.sync().then(() => {
      this.#earlySync = undefined;
    });
    this.#earlySync.catch(() => {});
  }
}

export function openLocalFile(path: string): ReadableFile {
  return new LocalReadableFile(path, 'r');
}

export function createLocalFile(path: string): WritableFile {
  return new LocalWritableFile(path, 'wx', APPENDING);
}

export function appendToLocalFile(path: string, keptBytes: number): WritableFile {
  attempt('cut', path, () => truncateSync(path, keptBytes));
  return new LocalWritableFile(path, 'a', APPENDING);
}

export function syncLocalFolder(path: string): Promise<void> {
  return new LocalWritableFile(path, 'r').finish({ sync: true });
}

/** How another thread opens the same file. */
export function localFileRecipe(path: string): Portable<ReadableFile> {
  return taskRecipe('openLocalFile', openLocalFile, path);
}
