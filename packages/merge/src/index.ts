export { type Folding, foldSorted, type MergeEngine } from './fold.js';
export { type MergeOptions, mergeSorted } from './merge-sorted.js';
export { type Order, type OrderColumn, sortedRows } from './order.js';
export { type MergeCandidate, type SelectorOptions, selectMerge } from './selector.js';
