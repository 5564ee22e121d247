export { openLocalFile } from './node/local-file.js';
export { localFolder } from './node/local-folder.js';
export { realPath } from './node/real-path.js';
export { attempt, systemError } from './node/system-error.js';
