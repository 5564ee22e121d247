// What this package's recipes name, for other threads to load.
export { sharedFolder } from './memory/memory-folder.js';
export { reviveSpreadFolder } from './spread-folder.js';
