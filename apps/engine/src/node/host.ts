import { readFile } from 'node:fs/promises';
import { hostname, release, tmpdir, type } from 'node:os';
import { resolve } from 'node:path';
import { localFolder } from '@mt/bytes/node';
import type { Host, LocalFiles } from '@mt/database';
import { nodeCompressions } from '@mt/database/node';
import { localDisk } from '@mt/storage/node';
import { beforeExit } from './before-exit.js';
import { expandGlobs } from './files/globs.js';
import { resolvePath } from './files/paths.js';
import { localFiles } from './files/read.js';
import { localFileSize, writeLocalFile } from './files/write.js';
import { lockDirectory } from './lock/lock.js';
import { defaultMemoryLimit, defaultThreadCount } from './machine.js';
import { guardMemory, memoryBounds } from './threads/memory-guard.js';
import { clearCaches, reserveMemory, workerPool } from './threads/pool.js';
import { hostTimeZone } from './time-zone.js';

const files: LocalFiles = {
  resolve: resolvePath,
  files: localFiles,
  folders: (pattern, access) => expandGlobs(pattern, access, 'folder').map((match) => resolvePath(match, access)),
  folder: localFolder,
  readText: (path) => readFile(path, 'utf8'),
  sizeOf: localFileSize,
  write: writeLocalFile,
};

let host: Host | undefined;

/** Node's files, locks and worker threads. All the databases of a process share them. */
export function nodeHost(): Host {
  if (host) return host;
  guardMemory(memoryBounds());
  host = {
    files,
    compressions: nodeCompressions,
    disk: (path) => localDisk(path),
    lock: (path) => lockDirectory(resolve(path)),
    temporaryFolder: (path = tmpdir()) => localFolder(path),
    executor: (threadCount = defaultThreadCount()) => workerPool(threadCount),
    environment: (name) => process.env[name],
    timeZone: hostTimeZone,
    machine: {
      hostName: hostname(),
      operatingSystem: `${type()} ${release()}`,
      startedAtMs: Date.now() - process.uptime() * 1000,
    },
    memoryLimitBytes: defaultMemoryLimit(),
    reserveMemory,
    clearCaches,
    beforeExit,
  };
  return host;
}
