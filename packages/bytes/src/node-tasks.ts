// What this package's recipes name, for other threads to load.
export { openLocalFile } from './node/local-file.js';
export { localFolder, pinnedFolder } from './node/local-folder.js';
