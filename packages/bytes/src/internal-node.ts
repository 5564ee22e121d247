// For the other @mt packages, in Node. No promise to users covers these.
export { createLocalFile, syncLocalFolder } from './node/local-file.js';
export { pinnedFolder } from './node/local-folder.js';
export { attempt, systemError } from './node/system-error.js';
