import { statfs } from 'node:fs/promises';
import { dirname } from 'node:path';
import { MergeTreeError } from '@mt/bytes';
import { localFolder } from '@mt/bytes/node';
import type { Disk, DiskSpace } from '../disk.js';

/** A folder that is not there yet will share the space of its nearest parent. */
async function spaceAt(path: string): Promise<DiskSpace> {
  try {
    const { bsize, blocks, bavail } = await statfs(path);
    return { totalBytes: blocks * bsize, freeBytes: bavail * bsize };
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    if (code === 'ENOENT' && dirname(path) !== path) return spaceAt(dirname(path));
    throw new MergeTreeError('CANNOT_STATVFS', `Cannot measure the free space of ${path}: ${message}`, { cause });
  }
}

/** A disk in a folder of this machine's file system. Nothing is created until it is written to. */
export function localDisk(path: string, { name = 'default' }: { readonly name?: string } = {}): Disk {
  const root = localFolder(path);
  return {
    name,
    root,
    capabilities: { atomicRename: true, hardLinks: true, durable: true, remote: false },
    space: () => spaceAt(root.location),
  };
}
