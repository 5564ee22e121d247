// What this package's recipes name, for other threads to load.
export { sharedFolder } from './memory/memory-folder.js';
export { reviveServedFolder } from './served/server.js';
export { reviveSpreadFolder } from './spread-folder.js';
