export { localDisk } from './node/local-disk.js';
