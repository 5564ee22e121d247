// What this package's recipes name, for other threads to load.

export { reviveSteps } from './alter/mutation-steps.js';
export { engineLibrary } from './library.js';
export { openPartsReader } from './parts/parts-reader.js';
export { reviveSchema } from './tables/merge-tree/schema.js';
