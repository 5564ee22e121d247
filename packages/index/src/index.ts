export {
  type Atom,
  type CallAtom,
  type Condition,
  type ConditionFold,
  foldCondition,
  type IsNullAtom,
  type PrefixAtom,
  type RangeAtom,
  type RowEvaluator,
  type SetAtom,
  type TupleSetAtom,
  type UnknownAtom,
} from './condition.js';
export { KeyCondition } from './key-condition.js';
export { PrimaryIndex } from './primary-index.js';
export { type SearchOptions, searchMarks } from './search.js';
export type { Term, TermFunction } from './term.js';
export { where } from './where.js';
