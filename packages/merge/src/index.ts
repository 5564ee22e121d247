export { type MergeCandidate, type SelectorOptions, selectMerge } from './selector.js';
