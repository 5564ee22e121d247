// What this package's recipes name, for other threads to load.
export { reviveSteps } from './merge-tree/change/steps.js';
export { reviveSchema } from './merge-tree/definition/schema.js';
export { openPartsReader } from './merge-tree/functions/parts-reader.js';
