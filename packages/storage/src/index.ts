export type { Disk, DiskCapabilities, DiskSpace } from './disk.js';
export { type MemoryDiskOptions, memoryDisk } from './memory/memory-disk.js';
