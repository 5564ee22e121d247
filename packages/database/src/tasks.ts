// What this package's recipes name, for other threads to load.
export { reviveLibrary } from './plugins/library.js';
export { openSplitReader } from './plugins/splits-relation.js';
