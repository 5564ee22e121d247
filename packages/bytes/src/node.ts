export { openLocalFile } from './node/local-file.js';
export { localFolder } from './node/local-folder.js';
