export { bloomFilterIndex } from './bloom-filter.js';
export { builtInSkipIndexes, createSkipIndex } from './built-in.js';
export { minmaxIndex } from './minmax.js';
export { setIndex } from './set.js';
export type { SkipCondition, SkipIndex, SkipIndexBuilder, SkipIndexType } from './skip-index.js';
export { ngramFilterIndex, tokenFilterIndex } from './text-filter.js';
