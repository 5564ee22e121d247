import type { Disk } from '../disk.js';
import { MemoryFolder } from './memory-folder.js';
import { NodeTree } from './node-tree.js';
import { reserveBuffer, SharedHeap } from './shared-heap.js';

export interface MemoryDiskOptions {
  readonly name?: string;
  /** The most that the disk grows to: 16 GiB, or 4 on Node 20. Only what is written takes memory. */
  readonly capacityBytes?: number;
}

/** An empty disk in shared memory, which other threads reach through `root.portable`. It has no symbolic links. */
export function memoryDisk({ name = 'default', capacityBytes = 2 ** 34 }: MemoryDiskOptions = {}): Disk {
  const heap = new SharedHeap(reserveBuffer(capacityBytes));
  const tree = new NodeTree(heap);
  tree.createNode(true);
  return {
    name,
    root: new MemoryFolder(tree, []),
    capabilities: { atomicRename: true, hardLinks: true, durable: false, remote: false },
    space: async () => ({ totalBytes: heap.capacityBytes, freeBytes: heap.capacityBytes - heap.usedBytes }),
  };
}
