// What the machine, or the container, lets this process have.
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { dirname, join } from 'node:path';
import { getHeapStatistics } from 'node:v8';
import { MergeTreeError } from '@mt/bytes';
import { inMebibytes, setRoomCheck } from '@mt/bytes/internal';

/** Node itself, its threads' code and their garbage. */
const OVERHEAD_BYTES = 2 ** 28;
const STATEMENT_SHARE = 0.75;
const MIN_STATEMENT_SHARE = 0.25;
const THREAD_BYTES = 2 ** 28;
// The rest is for what other threads take between their own checks.
const MAX_RESIDENT_SHARE = 0.92;
// V8 gives up some way below its limit, once collections free too little.
const MAX_OBJECT_SHARE = 0.7;
/** Part of the limit that V8 states, though nothing stays there. */
const YOUNG_GENERATION_BYTES = 48 * 2 ** 20;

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

function outOfRoom(what: string, sizeBytes: number, limitBytes: number): MergeTreeError {
  const message = `${what} would take ${inMebibytes(sizeBytes)}, with all that is running, and has room for ${inMebibytes(limitBytes)}`;
  return new MergeTreeError('MEMORY_LIMIT_EXCEEDED', message);
}

/** Makes this thread's work fail where the kernel, or V8, would otherwise end the process. */
export function guardMemory(processBytes: number): void {
  const maxResidentBytes = processBytes * MAX_RESIDENT_SHARE;
  setRoomCheck((sizeBytes, objectBytes) => {
    const residentBytes = process.memoryUsage.rss() + sizeBytes;
    if (residentBytes > maxResidentBytes) throw outOfRoom('The process', residentBytes, maxResidentBytes);
    if (objectBytes === 0) return;
    const { used_heap_size: usedBytes, heap_size_limit: limitBytes } = getHeapStatistics();
    const maxObjectBytes = Math.max(limitBytes - YOUNG_GENERATION_BYTES, limitBytes / 2) * MAX_OBJECT_SHARE;
    if (usedBytes + objectBytes > maxObjectBytes)
      throw outOfRoom("This thread's JavaScript heap", usedBytes + objectBytes, maxObjectBytes);
  });
}
