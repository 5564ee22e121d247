import type { Executor, Folder } from '@mt/bytes';
import type { Machine } from '@mt/functions';
import type { Disk } from '@mt/storage';
import type { Compression } from './compression.js';
import type { LocalFiles } from './files.js';

/** A data directory that this process alone may write. */
export interface DirectoryLock {
  /** Fails if the lock has been removed, or the directory is no longer the one that was locked. It is called for each commit. */
  verify(): void;
  release(): void;
}

/** All that a database needs of its platform. What a host leaves out, the database does without or refuses. */
export interface Host {
  /** The disk of a data directory that is given as a path. */
  disk?(path: string): Disk;
  lock?(path: string): Promise<DirectoryLock>;
  readonly files?: LocalFiles;
  /** Those of whole files, beside zstd. */
  readonly compressions?: readonly Compression[];
  /** Where GROUP BY and ORDER BY put what outgrows memory. */
  temporaryFolder?(path?: string): Folder;
  /** Runs work on that many other threads, or on as many as suit the machine. */
  executor?(threadCount?: number): Executor;
  /** The value of an environment variable. */
  environment?(name: string): string | undefined;
  timeZone(): string;
  /** What `hostName()` and `uptime()` tell. */
  readonly machine?: Machine;
  /** What one statement may hold, where no setting says. */
  readonly memoryLimitBytes: number;
  /** Hears that a statement starts, and what it may hold. Gives the function to call when it has ended. */
  reserveMemory?(limitBytes: number): (elapsedMs: number) => void;
  /** Has the worker threads forget the blocks that they have cached. */
  clearCaches?(): Promise<void>;
  /** Runs some work when the program would otherwise end. Gives the function that calls it off. */
  beforeExit?(work: () => unknown): () => void;
}
