// ClickHouse holds an flock on the file `status`, and leaves the file behind if it is killed.
import { closeSync, fstatSync, lstatSync, openSync, readFileSync, readlinkSync, unlinkSync } from 'node:fs';
import { MergeTreeError } from '@mt/bytes';
import { isLocal } from './file-system.js';
import { isRunning } from './owner.js';

/** The kernel gives the machine's own PID namespace this fixed number. */
const OUTERMOST_NAMESPACE = 'pid:[4026531836]';

/** Node has no flock, but the system's command can take one on a descriptor of ours, which then holds it until closed. */
async function tryFlock(descriptor: number): Promise<'taken' | 'held' | 'unknown'> {
  const { spawnSync } = await import('node:child_process');
  const { status } = spawnSync('flock', ['-n', '3'], { stdio: ['ignore', 'ignore', 'ignore', descriptor] });
  if (status === 0) return 'taken';
  return status === 1 ? 'held' : 'unknown';
}

/** From inside a container, neither the processes nor the locks of another can be seen. */
function seemsGone(pid: string | undefined, inode: number): boolean {
  if (pid === undefined || isRunning(pid)) return false;
  if (process.platform !== 'linux') return true;
  return (
    readlinkSync('/proc/self/ns/pid') === OUTERMOST_NAMESPACE &&
    !readFileSync('/proc/locks', 'utf8').includes(`:${inode} `)
  );
}

/** Removes the file if its ClickHouse is provably gone, and fails otherwise. */
export async function removeClickHouseLock(directory: string, status: string): Promise<void> {
  const descriptor = openSync(status, 'r');
  try {
    const { ino } = fstatSync(descriptor);
    const pid = /^PID: (\d+)/.exec(readFileSync(descriptor, 'utf8'))?.[1];
    // An empty file may be one that ClickHouse has just made, and is about to lock.
    const flock = pid !== undefined && isLocal(directory) ? await tryFlock(descriptor) : 'held';
    if (lstatSync(status).ino !== ino) return;
    if (flock === 'taken' || (flock === 'unknown' && seemsGone(pid, ino))) return unlinkSync(status);
    const advice = `Open it with readonly to read beside that writer, or remove ${status} if the writer is gone`;
    throw new MergeTreeError(
      'CANNOT_OPEN_FILE',
      `${directory} is in use by ClickHouse (PID ${pid ?? 'unknown'}). ${advice}`,
    );
  } finally {
    closeSync(descriptor);
  }
}
