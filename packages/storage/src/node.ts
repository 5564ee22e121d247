export type { StorageOptions } from './disk-catalog.js';
export { builtInDiskTypes, environmentCredentials } from './node/configured-disks.js';
export { localDisk } from './node/local-disk.js';
export { Storage } from './node/storage.js';
