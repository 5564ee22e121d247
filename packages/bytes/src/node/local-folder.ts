import {
  type Dirent,
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readlinkSync,
  renameSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { FileStatus, Folder, FolderEntry, PinnedFolder, ReadableFile, WritableFile } from '../files.js';
import type { Portable } from '../portable.js';
import { taskRecipe } from '../task-recipe.js';
import { appendToLocalFile, createLocalFile, openLocalFile, syncLocalFolder } from './local-file.js';
import { openPinned, type Pins, pin, unpin } from './pins.js';
import { attempt, systemError } from './system-error.js';

function entryOf(entry: Dirent): FolderEntry {
  if (entry.isSymbolicLink()) return { name: entry.name, kind: 'symlink' };
  return { name: entry.name, kind: entry.isDirectory() ? 'folder' : 'file' };
}

class LocalFolder implements Folder {
  readonly location: string;
  readonly #pins: Pins | undefined;

  constructor(location: string, pins?: Pins) {
    this.location = location;
    this.#pins = pins;
  }

  get portable(): Portable<Folder> {
    if (!this.#pins) return taskRecipe('localFolder', localFolder, this.location);
    return taskRecipe('pinnedFolder', pinnedFolder, { location: this.location, pins: this.#pins });
  }

  at(path: string): Folder {
    return new LocalFolder(join(this.location, path), this.#pins);
  }

  async list(path = ''): Promise<FolderEntry[]> {
    return this.#attempt('list', path, (folder) => readdirSync(folder, { withFileTypes: true })).map(entryOf);
  }

  async status(path: string): Promise<FileStatus | undefined> {
    const pinned = this.#pins && openPinned(join(this.location, path), this.#pins);
    if (pinned) return { kind: 'file', sizeBytes: pinned.sizeBytes, modifiedAt: 0 };
    const stats = this.#attempt('examine', path, (file) => statSync(file, { throwIfNoEntry: false }));
    return stats && { kind: stats.isDirectory() ? 'folder' : 'file', sizeBytes: stats.size, modifiedAt: stats.mtimeMs };
  }

  async open(path: string): Promise<ReadableFile> {
    const location = join(this.location, path);
    return (this.#pins && openPinned(location, this.#pins)) ?? openLocalFile(location);
  }

  pin(paths: readonly string[]): PinnedFolder {
    const pins = pin(paths.map((path) => join(this.location, path)));
    return { folder: new LocalFolder(this.location, pins), release: () => unpin(pins) };
  }

  async create(path: string): Promise<WritableFile> {
    return createLocalFile(join(this.location, path));
  }

  async append(path: string, keptBytes: number): Promise<WritableFile> {
    return appendToLocalFile(join(this.location, path), keptBytes);
  }

  async makeFolder(path: string): Promise<void> {
    this.#attempt('create', path, (folder) => mkdirSync(folder, { recursive: true }));
  }

  async rename(from: string, to: string): Promise<void> {
    this.#attempt('rename', from, (source) => renameSync(source, join(this.location, to)));
  }

  async remove(path: string): Promise<void> {
    const target = join(this.location, path);
    await rm(target, { recursive: true, force: true }).catch((cause) => {
      throw systemError(cause, 'remove', target);
    });
  }

  async sync(path = ''): Promise<void> {
    await syncLocalFolder(join(this.location, path));
  }

  async hardLink(from: string, to: string): Promise<void> {
    this.#attempt('link', from, (source) => linkSync(source, join(this.location, to)));
  }

  async symlink(target: string, path: string): Promise<void> {
    this.#attempt('link', path, (link) => symlinkSync(target, link));
  }

  async readSymlink(path: string): Promise<string | undefined> {
    return this.#attempt('examine', path, (link) =>
      lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink() ? readlinkSync(link) : undefined,
    );
  }

  #attempt<Result>(action: string, path: string, call: (fullPath: string) => Result): Result {
    const fullPath = join(this.location, path);
    return attempt(action, fullPath, () => call(fullPath));
  }
}

/** A folder on this machine's file system. It need not exist yet. */
export function localFolder(path: string): Folder {
  return new LocalFolder(resolve(path));
}

export function pinnedFolder({ location, pins }: { readonly location: string; readonly pins: Pins }): Folder {
  return new LocalFolder(location, pins);
}
