// A wide table has more files than a process may have open. So where the limit is near, a thread closes the file that
// it has used least lately, and opens it again when it is next needed.
import { closeSync, fstatSync, fsync, openSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { oncePerThread } from '../copies.js';
import { MergeTreeError } from '../errors.js';
import { attempt, systemError } from './system-error.js';

/** Below this many, nobody asks what the limit is. */
const MIN_OPEN_FILES = 16;
/** The rest are for sockets, for Node, and for the program that uses us. */
const SHARE_OF_LIMIT = 0.6;
/** Where the system does not tell. Node raises the limit to at least this, if it is allowed to. */
const ASSUMED_LIMIT = 10240;
/** A file that is being synced must stay open. Node runs only four syncs at once, by default. */
const MAX_SYNCS = 8;

/** Those that are open and may be closed, from the least lately used. */
const closable = oncePerThread('@mt/bytes descriptors 1', () => new Set<Descriptor>());
let maxOpenFiles: number | undefined;
let syncCount = 0;
const waitingToSync: (() => void)[] = [];

export function descriptorLimit(): number {
  try {
    return Number(/^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'))?.[1] ?? Infinity);
  } catch {
    return ASSUMED_LIMIT;
  }
}

function isCrowded(): boolean {
  if (closable.size < MIN_OPEN_FILES) return false;
  maxOpenFiles ??= (descriptorLimit() * SHARE_OF_LIMIT) / (availableParallelism() + 1);
  return closable.size >= maxOpenFiles;
}

function isOutOfDescriptors(error: unknown): boolean {
  const { code } = error as NodeJS.ErrnoException;
  return code === 'EMFILE' || code === 'ENFILE';
}

export class Descriptor {
  readonly location: string;
  readonly #reopeningFlags: string | number;
  /** It is -1 while the file is set aside, and once it is closed: the number may by then belong to another file. */
  #number: number;
  /** Of a file that is set aside. */
  #inode: bigint | undefined;

  constructor(path: string, flags: string, reopeningFlags: string | number = flags) {
    this.location = path;
    this.#reopeningFlags = reopeningFlags;
    this.#number = Descriptor.#open(path, flags);
    closable.add(this);
  }

  /** Valid until another file is opened or used. */
  protected get number(): number {
    if (this.#inode !== undefined) this.#reopen();
    // The order matters only once the limit has been asked for, and is near.
    else if (closable.size * 2 > (maxOpenFiles ?? Infinity) && closable.delete(this)) closable.add(this);
    return this.#number;
  }

  /** A sync covers what was written through any descriptor of the file. */
  async sync(): Promise<void> {
    if (syncCount < MAX_SYNCS) syncCount++;
    else await new Promise<void>((start) => waitingToSync.push(start));
    try {
      const { number } = this;
      closable.delete(this);
      await new Promise<void>((resolve, reject) => {
        fsync(number, (cause) => (cause ? reject(systemError(cause, 'sync', this.location)) : resolve()));
      });
    } finally {
      if (this.#number >= 0) closable.add(this);
      const next = waitingToSync.shift();
      if (next) next();
      else syncCount--;
    }
  }

  close(): void {
    const number = this.#number;
    this.#number = -1;
    this.#inode = undefined;
    closable.delete(this);
    if (number >= 0) attempt('close', this.location, () => closeSync(number));
  }

  static #open(path: string, flags: string | number): number {
    return attempt('open', path, () => {
      while (isCrowded()) Descriptor.#setOneAside();
      for (;;) {
        try {
          return openSync(path, flags);
        } catch (error) {
          if (!isOutOfDescriptors(error) || closable.size === 0) throw error;
          // Others have taken more than was left for them, so this thread makes do with less from now on.
          maxOpenFiles = closable.size / 2;
          for (let count = Math.ceil(maxOpenFiles); count > 0; count--) Descriptor.#setOneAside();
        }
      }
    });
  }

  static #setOneAside(): void {
    const [oldest] = closable;
    oldest.setAside();
  }

  /**
   * A file that has lost its name could not be opened again, and so stays open.
   * It is no # method, as the caller may be of another copy of this package.
   */
  private setAside(): void {
    closable.delete(this);
    const { ino, nlink } = fstatSync(this.#number, { bigint: true });
    if (nlink === 0n) return;
    this.close();
    this.#inode = ino;
  }

  #reopen(): void {
    const number = Descriptor.#open(this.location, this.#reopeningFlags);
    if (fstatSync(number, { bigint: true }).ino !== this.#inode) {
      closeSync(number);
      throw new MergeTreeError('FILE_DOESNT_EXIST', `${this.location} was replaced while it was in use`);
    }
    this.#number = number;
    this.#inode = undefined;
    closable.add(this);
  }
}
