// What this package's recipes name, for other threads to load.
export { reviveMerge } from './merges/merge-work.js';
export { reviveMutation } from './mutations/mutation-work.js';
export { reviveSplitReader } from './scan/split-reader.js';
export { reviveBatchWriter } from './write/batch-writer.js';
