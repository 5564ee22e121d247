// One writer at a time. ClickHouse locks a *file* named `status` with flock, which Node cannot do. But a *directory* of
// that name stops ClickHouse from starting, and cannot be made while its file is there, so it excludes both ways.
import {
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { MergeTreeError } from '@mt/bytes';
import { isProvablyDead, isRunning, ownerFileName, parseOwner, thisProcess } from './owner.js';

const MOST_ATTEMPTS = 5;

const releases = new Set<() => void>();

function releaseAll(): void {
  for (const release of releases) release();
}

function inUse(directory: string, user: string): MergeTreeError {
  const advice = 'Open it with readonly to read beside that writer, or run mergetree unlock if the writer is gone';
  return new MergeTreeError('CANNOT_OPEN_FILE', `${directory} is in use by ${user}. ${advice}`);
}

/** The folder appears with its owner already in it, so nobody sees a lock without one. */
function tryToCreate(directory: string, status: string): boolean {
  // Loading the crypto module for a name would be felt at every start.
  const draft = join(directory, `.status-${process.pid}-${Math.random().toString(36).slice(2)}`);
  mkdirSync(draft, { recursive: true });
  try {
    writeFileSync(join(draft, ownerFileName(thisProcess())), '');
    renameSync(draft, status);
    return true;
  } catch (error) {
    rmSync(draft, { recursive: true });
    if (['ENOTEMPTY', 'EEXIST', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '')) return false;
    throw error;
  }
}

/** A ClickHouse in a container has a process number that means nothing here, but its flock still shows. */
function isFlocked(inode: number): boolean {
  return (
    lstatSync('/proc/locks', { throwIfNoEntry: false }) !== undefined &&
    readFileSync('/proc/locks', 'utf8').includes(`:${inode} `)
  );
}

function removeClickHouseLock(directory: string, status: string, inode: number): void {
  const pid = /^PID: (\d+)/.exec(readFileSync(status, 'utf8'))?.[1];
  if (pid === undefined || isRunning(pid) || isFlocked(inode))
    throw inUse(directory, `ClickHouse (PID ${pid ?? 'unknown'})`);
  unlinkSync(status);
}

function tryToTakeOver(directory: string, status: string): boolean {
  const stats = lstatSync(status);
  if (!stats.isDirectory()) {
    removeClickHouseLock(directory, status, stats.ino);
    return false;
  }
  const [fileName] = readdirSync(status);
  if (fileName === undefined) return false;
  const owner = parseOwner(fileName);
  if (!owner || !isProvablyDead(owner))
    throw inUse(directory, owner ? `PID ${owner.pid} on ${owner.host}` : 'an unknown program');
  renameSync(join(status, fileName), join(status, ownerFileName(thisProcess())));
  return true;
}

function acquire(directory: string, status: string): void {
  for (let attempt = 1; attempt <= MOST_ATTEMPTS; attempt++) {
    try {
      if (tryToCreate(directory, status) || tryToTakeOver(directory, status)) return;
    } catch (cause) {
      if (cause instanceof MergeTreeError) throw cause;
      // Another process has just released the lock, or taken it over.
      if ((cause as NodeJS.ErrnoException).code === 'ENOENT') continue;
      const message = `Cannot lock ${directory} (${(cause as Error).message}). Open it with readonly if it is only to be read`;
      throw new MergeTreeError('CANNOT_OPEN_FILE', message, { cause });
    }
  }
  throw inUse(directory, 'other processes in turn');
}

/** Removes a lock of ours, unless its owner is seen to be running. Says whose it was. */
export function breakLock(directory: string): string | undefined {
  const status = join(directory, 'status');
  const [fileName] = lstatSync(status, { throwIfNoEntry: false })?.isDirectory() ? readdirSync(status) : [];
  if (fileName === undefined) return undefined;
  const owner = parseOwner(fileName);
  const name = owner ? `PID ${owner.pid} on ${owner.host}` : 'an unknown program';
  const { host, namespace } = thisProcess();
  if (owner?.host === host && owner.namespace === namespace && !isProvablyDead(owner))
    throw new MergeTreeError('CANNOT_OPEN_FILE', `${directory} is in use by ${name}, which is still running`);
  rmSync(join(status, fileName), { recursive: true });
  return name;
}

/** Locks a data directory, making it if need be. Gives the function that unlocks it, which also runs at exit. */
export function lockDirectory(directory: string): () => void {
  const status = join(directory, 'status');
  acquire(directory, status);
  function release(): void {
    if (!releases.delete(release)) return;
    if (releases.size === 0) process.off('exit', releaseAll);
    // Once the owner's file is gone, another process may put its own folder in the place of the empty one.
    rmSync(join(status, ownerFileName(thisProcess())), { force: true });
    try {
      rmdirSync(status);
    } catch {
      // It is that other process's now, or the whole directory was removed.
    }
  }
  if (releases.size === 0) process.on('exit', releaseAll);
  releases.add(release);
  return release;
}
