import type { Portable } from './portable.js';

/** An open file, read by range. */
export interface ReadableFile {
  /** Where the file is, for error messages. */
  readonly location: string;
  readonly sizeBytes: number;
  /** Where there is one, two files with the same identity have the same bytes, so a cache may go by it. */
  readonly identity?: string;
  /**
   * Fills all of `target` from `offsetBytes` on, or fails. A local file does so at once and returns nothing;
   * a remote one returns a promise, so start every range that is needed before awaiting any.
   */
  read(target: Uint8Array, offsetBytes: number): void | Promise<void>;
  close(): void;
}

/** A new file, written from start to end. */
export interface WritableFile {
  /** `bytes` may be reused as soon as this returns. A remote file returns a promise to slow the writer down. */
  write(bytes: Uint8Array): void | Promise<void>;
  /** Closes the file. With `sync`, its content then survives a power cut; its name does once its folder is synced. */
  finish(options: { readonly sync: boolean }): Promise<void>;
  /** Closes the file after a failure, leaving its content undefined. Harmless after `finish`. */
  abandon(): void;
}

export interface FolderEntry {
  readonly name: string;
  /** A symbolic link is reported as such, not followed. */
  readonly kind: 'file' | 'folder' | 'symlink';
}

export interface FileStatus {
  readonly kind: 'file' | 'folder';
  readonly sizeBytes: number;
  /** Milliseconds since 1970. */
  readonly modifiedAt: number;
}

/**
 * All that reading needs of a folder. Paths are relative, with `/` between names; `''` is the folder itself.
 * A missing path raises FILE_DOESNT_EXIST, except in `status`.
 */
export interface ReadableFolder {
  /** Where the folder is, for error messages. */
  readonly location: string;
  /** How another thread reaches this folder. Without it, work on the folder stays on the caller's thread. */
  readonly portable?: Portable<ReadableFolder>;
  /** A folder inside this one, which need not exist yet. */
  at(path: string): ReadableFolder;
  list(path?: string): Promise<FolderEntry[]>;
  /** Follows symbolic links. Gives `undefined` if nothing is there. */
  status(path: string): Promise<FileStatus | undefined>;
  open(path: string): Promise<ReadableFile>;
}

/** All file access goes through this interface, so that a test can fail or forget any call. */
export interface Folder extends ReadableFolder {
  readonly portable?: Portable<Folder>;
  at(path: string): Folder;
  /** Raises FILE_ALREADY_EXISTS if the path is taken: a file is never changed in place, as it may be hard-linked. */
  create(path: string): Promise<WritableFile>;
  /** Makes a folder and its missing parents. One that exists is left alone. */
  makeFolder(path: string): Promise<void>;
  /** Atomic. It replaces a file or an empty folder, and raises FILE_ALREADY_EXISTS for a folder with entries. */
  rename(from: string, to: string): Promise<void>;
  /** Removes a file, a link, or a folder with all that is in it. A missing path is no error. */
  remove(path: string): Promise<void>;
  /** Makes the entries of a folder (creations, renames, removals) survive a power cut. */
  sync(path?: string): Promise<void>;
  /**
   * Cuts a file that exists, and has no other link, to `keptBytes`, and writes on from there. The bytes that are kept
   * stay as safe as they were. Absent where the storage cannot do so: the file is then copied instead.
   */
  append?(path: string, keptBytes: number): Promise<WritableFile>;
  /**
   * Keeps files readable through the result, even if another process removes them. It may keep only the first of very
   * many. Absent where the storage cannot do so.
   */
  pin?(paths: readonly string[]): PinnedFolder;
  /** The last three are absent where the storage lacks links. */
  hardLink?(from: string, to: string): Promise<void>;
  symlink?(target: string, path: string): Promise<void>;
  /** The target of a symbolic link, or `undefined` if `path` is not one. */
  readSymlink?(path: string): Promise<string | undefined>;
}

export interface PinnedFolder {
  readonly folder: Folder;
  /** Call it once, when no thread reads through `folder` any more. */
  release(): void;
}

export async function readWholeFile(folder: ReadableFolder, path: string): Promise<Uint8Array> {
  return readAndClose(await folder.open(path));
}

export async function readAndClose(file: ReadableFile): Promise<Uint8Array> {
  try {
    const bytes = new Uint8Array(file.sizeBytes);
    await file.read(bytes, 0);
    return bytes;
  } finally {
    file.close();
  }
}

export async function writeWholeFile(
  folder: Folder,
  path: string,
  bytes: Uint8Array,
  options: { readonly sync: boolean },
): Promise<void> {
  const file = await folder.create(path);
  try {
    await file.write(bytes);
    await file.finish(options);
  } finally {
    file.abandon();
  }
}
