import type { Disk } from '../disk.js';
import { DiskCatalog, type StorageOptions } from '../disk-catalog.js';
import { builtInDiskTypes } from './configured-disks.js';

/** A catalog of disks that knows the built-in types. */
export class Storage extends DiskCatalog {
  constructor(defaultDisk: Disk, options: StorageOptions = {}) {
    super(defaultDisk, { ...options, types: [...builtInDiskTypes, ...(options.types ?? [])] });
  }
}
