// What the machine, or the container, lets this process have.
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { dirname, join } from 'node:path';

/** Node itself, its threads' code and their garbage. */
const OVERHEAD_BYTES = 2 ** 28;
const STATEMENT_SHARE = 0.75;
const MIN_STATEMENT_SHARE = 0.25;
const THREAD_BYTES = 2 ** 28;

let memoryBytes: number | undefined;

export function processMemoryBytes(): number {
  memoryBytes ??= Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return memoryBytes;
}

/** What one statement may hold, where no setting says. */
export function defaultMemoryLimit(): number {
  const totalBytes = processMemoryBytes();
  return Math.max((totalBytes - OVERHEAD_BYTES) * STATEMENT_SHARE, totalBytes * MIN_STATEMENT_SHARE);
}

function readText(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    // Only Linux has these files, and only for the controllers that are in use.
    return '';
  }
}

/** In cores. No quota is `max` in version 2, and -1 in version 1. */
function quotaIn(folder: string, isVersion2: boolean): number {
  const [quota, period] = isVersion2
    ? readText(join(folder, 'cpu.max')).split(' ')
    : ['cpu.cfs_quota_us', 'cpu.cfs_period_us'].map((name) => readText(join(folder, name)));
  return Number(quota) > 0 && Number(period) > 0 ? Number(quota) / Number(period) : Infinity;
}

/**
 * The least CPU quota of the process's control group and those above it. A container may have its own group mounted
 * as the root, so that the path which the kernel gives does not exist; going up finds it all the same.
 */
export function cpuQuota(root = '/'): number {
  let least = Infinity;
  for (const line of readText(join(root, 'proc/self/cgroup')).split('\n')) {
    const [, controllers, group] = /^\d+:([^:]*):(\/.*)$/.exec(line) ?? [];
    if (group === undefined || (controllers !== '' && !controllers.split(',').includes('cpu'))) continue;
    const mount = join(root, 'sys/fs/cgroup', controllers && 'cpu');
    for (let path = group; ; path = dirname(path)) {
      least = Math.min(least, quotaIn(join(mount, path), controllers === ''));
      if (path === '/') break;
    }
  }
  return least;
}

let threadCount: number | undefined;

/** Node 20 counts the machine's cores, whatever share of them a container may use. */
export function defaultThreadCount(): number {
  threadCount ??= Math.min(
    availableParallelism(),
    Math.ceil(cpuQuota()),
    Math.ceil(processMemoryBytes() / THREAD_BYTES),
  );
  return threadCount;
}
