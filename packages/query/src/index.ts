export { type KnownColumn, planQuery } from './analyze/query.js';
export type { LookupBuilder, QueryContext, QuerySettings, TableSource } from './context.js';
export { builtInLibrary, type Environment, type Library } from './environment.js';
export { collectRows, resultFields, runQuery, type Summary } from './execute/run-query.js';
export type { ScanEstimate } from './explain.js';
export { compile, type Program } from './expression/compile.js';
export { type AggregateCall, type Constant, type Expression, input, type Named } from './expression/expression.js';
export type { Lookup, LookupKeys } from './expression/lookup.js';
export type { QueryPlan } from './plan/plan.js';
export type {
  Preaggregation,
  PruningStep,
  Relation,
  RelationColumn,
  Scan,
  ScanReport,
  ScanRequest,
  SplitReader,
} from './relation.js';
export { blocksRelation } from './sources/blocks.js';
export { numbersRelation } from './sources/numbers.js';
