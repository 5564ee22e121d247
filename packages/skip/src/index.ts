export { builtInSkipIndexes, createSkipIndex } from './built-in.js';
export type { SkipCondition, SkipIndex, SkipIndexBuilder, SkipIndexType } from './skip-index.js';
