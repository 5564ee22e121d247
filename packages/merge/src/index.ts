export { builtInMergeEngines, createMergeEngine, type EngineTable, type MergeEngineType } from './engines/create.js';
export { deduplicatingEngine } from './engines/deduplicating.js';
export type { GraphitePattern, GraphiteRules } from './engines/graphite-rules.js';
export { type Reducer, reducingEngine } from './engines/reducing.js';
export { type Folding, type FoldOptions, foldSorted, type MergeEngine } from './fold.js';
export { type MergeOptions, mergeSorted } from './merge-sorted.js';
export { compareKeys, keyAt, type Order, type OrderColumn, sortBlock, sortedRows } from './order.js';
export { type MergeCandidate, type SelectorOptions, selectMerge } from './selector.js';
