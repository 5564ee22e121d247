// One writer at a time. ClickHouse locks a *file* named `status` with flock, which Node cannot do. But a *directory* of
// that name stops ClickHouse from starting, and cannot be made while its file is there, so it excludes both ways.
// In it lie an empty file, whose name is the owner, and the socket that the owner listens on.
import {
  closeSync,
  existsSync,
  fstatSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { MergeTreeError } from '@mt/bytes';
import { systemError } from '@mt/bytes/node';
import type { DirectoryLock } from '@mt/database';
import { callBeacon, removeBeacon, startBeacon } from './beacon.js';
import { removeClickHouseLock } from './clickhouse-lock.js';
import { BEACON_ENDING, beaconName, fateOf, newOwner, type Owner, ownerFileName, parseOwner } from './owner.js';

const MAX_ATTEMPTS = 8;

const held = new Set<DirectoryLock>();

function releaseAll(): void {
  for (const lock of held) lock.release();
}

const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? '';
const describe = (owner: Owner | undefined): string =>
  owner ? `PID ${owner.pid} on ${owner.host}` : 'an unknown program';

function inUse(directory: string, user: string, isSeenAlive = false): MergeTreeError {
  const advice = `Open it with readonly to read beside that writer${isSeenAlive ? '' : ', or run mergetree unlock if the writer is gone'}`;
  return new MergeTreeError('CANNOT_OPEN_FILE', `${directory} is in use by ${user}. ${advice}`);
}

function listLock(status: string): { fileName?: string; beacons: string[] } {
  const names = readdirSync(status);
  const beacons = names.filter((name) => name.endsWith(BEACON_ENDING));
  return { fileName: names.find((name) => !beacons.includes(name)), beacons };
}

/** Those of dead owners, and of processes that died as they took the lock over. */
async function removeSilent(status: string, beacons: readonly string[]): Promise<void> {
  for (const name of beacons) if ((await callBeacon(status, name)) === 'silent') removeBeacon(status, name);
}

/** Listens before `claim` shows the new owner, so that nobody finds it silent. Gives the function that stops listening. */
async function listeningFirst(folder: string, self: Owner, claim: () => void): Promise<() => void> {
  const stop = await startBeacon(folder, beaconName(self));
  try {
    claim();
    return stop;
  } catch (error) {
    stop();
    removeBeacon(folder, beaconName(self));
    throw error;
  }
}

/** The folder appears with its owner already in it, so nobody sees a lock without one. */
async function tryToCreate(directory: string, status: string, self: Owner): Promise<(() => void) | undefined> {
  const draft = join(directory, `.status-${self.token}`);
  mkdirSync(draft);
  try {
    writeFileSync(join(draft, ownerFileName(self)), '');
    return await listeningFirst(draft, self, () => renameSync(draft, status));
  } catch (error) {
    rmSync(draft, { recursive: true });
    // Windows says EPERM of any folder that is in the way.
    const isTaken =
      ['ENOTEMPTY', 'EEXIST', 'ENOTDIR'].includes(codeOf(error)) || (codeOf(error) === 'EPERM' && existsSync(status));
    if (isTaken) return undefined;
    throw error;
  }
}

async function tryToTakeOver(directory: string, status: string, self: Owner): Promise<(() => void) | undefined> {
  if (!lstatSync(status).isDirectory()) return removeClickHouseLock(directory, status).then(() => undefined);
  const { fileName, beacons } = listLock(status);
  if (fileName === undefined) return removeSilent(status, beacons).then(() => undefined);
  const owner = parseOwner(fileName);
  const fate = owner ? await fateOf(owner, self, status) : 'unknown';
  // Its socket may have gone with it as it was being called.
  if (!existsSync(join(status, fileName))) return undefined;
  if (fate !== 'dead') throw inUse(directory, describe(owner), fate === 'alive');
  const stop = await listeningFirst(status, self, () =>
    renameSync(join(status, fileName), join(status, ownerFileName(self))),
  );
  await removeSilent(status, beacons).catch(() => {});
  return stop;
}

function hold(directory: string, status: string, self: Owner, stopListening: () => void): DirectoryLock {
  const file = join(status, ownerFileName(self));
  // While it is open, no other file can get its number, so a copy of the directory is told from the directory.
  const descriptor = openSync(file, 'r');
  const { dev, ino } = fstatSync(descriptor, { bigint: true });
  function isOurs(): boolean {
    try {
      const found = lstatSync(file, { bigint: true });
      return found.ino === ino && found.dev === dev;
    } catch (error) {
      if (['ENOENT', 'ENOTDIR', 'ESTALE'].includes(codeOf(error))) return false;
      throw systemError(error, 'check the lock of', directory);
    }
  }
  let isLost = false;
  const lock: DirectoryLock = {
    verify() {
      isLost ||= !isOurs();
      if (!isLost) return;
      const cause = 'The lock was removed, or the directory was moved, deleted or replaced';
      throw new MergeTreeError(
        'CANNOT_OPEN_FILE',
        `This process no longer holds the lock of ${directory}. ${cause}. Open it again to write`,
      );
    },
    release() {
      if (!held.delete(lock)) return;
      if (held.size === 0) process.off('exit', releaseAll);
      closeSync(descriptor);
      try {
        rmSync(file, { force: true });
        removeBeacon(status, beaconName(self));
        rmdirSync(status);
      } catch {
        // Another process has put its own folder in the place of the empty one, or the whole directory is gone.
      }
      stopListening();
    },
  };
  if (held.size === 0) process.on('exit', releaseAll);
  held.add(lock);
  return lock;
}

/** Locks a data directory, making it if need be. The lock is also released at exit. */
export async function lockDirectory(directory: string): Promise<DirectoryLock> {
  const status = join(directory, 'status');
  for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
    try {
      mkdirSync(directory, { recursive: true });
      const self = newOwner(directory);
      const stop = (await tryToCreate(directory, status, self)) ?? (await tryToTakeOver(directory, status, self));
      if (stop) return hold(directory, status, self, stop);
    } catch (cause) {
      if (cause instanceof MergeTreeError) throw cause;
      // Another process has just released the lock, or taken it over.
      if (['ENOENT', 'EISDIR'].includes(codeOf(cause))) continue;
      const message = `Cannot lock ${directory} (${(cause as Error).message}). Open it with readonly if it is only to be read`;
      throw new MergeTreeError('CANNOT_OPEN_FILE', message, { cause });
    }
  }
  throw inUse(directory, 'other processes in turn');
}

/** Removes a lock of ours, unless its owner is seen to be running. Says whose it was. */
export async function breakLock(directory: string): Promise<string | undefined> {
  const status = join(directory, 'status');
  if (!lstatSync(status, { throwIfNoEntry: false })?.isDirectory()) return undefined;
  const { fileName, beacons } = listLock(status);
  const owner = fileName === undefined ? undefined : parseOwner(fileName);
  if (owner && (await fateOf(owner, newOwner(directory), status)) === 'alive')
    throw new MergeTreeError(
      'CANNOT_OPEN_FILE',
      `${directory} is in use by ${describe(owner)}, which is still running`,
    );
  if (fileName !== undefined) rmSync(join(status, fileName), { recursive: true, force: true });
  for (const name of beacons) removeBeacon(status, name);
  return fileName && describe(owner);
}
