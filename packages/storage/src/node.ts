export { environmentCredentials } from './node/configured-disks.js';
export { localDisk } from './node/local-disk.js';
export { Storage, type StorageOptions } from './node/storage.js';
