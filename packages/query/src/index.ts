export { literalConstant } from './analyze/literals.js';
export { analyzeConstant, analyzeRowExpression, type KnownColumn, planQuery } from './analyze/query.js';
export type { LookupBuilder, QueryContext, QuerySettings, TableSource } from './context.js';
export { builtInLibrary, type Environment, type Library } from './environment.js';
export { collectRows, resultFields, runQuery, type Summary } from './execute/run-query.js';
export { estimateScans, explainPlan, type ScanEstimate } from './explain.js';
export { convert, evaluateConstant, makeCall } from './expression/build.js';
export { compile, type Program } from './expression/compile.js';
export {
  type AggregateCall,
  type Constant,
  constant,
  type Expression,
  input,
  type Named,
} from './expression/expression.js';
export { type Lookup, type LookupKeys, lookupCall } from './expression/lookup.js';
export { findNode, inputsOf, mapChildren, substitute } from './expression/walk.js';
export type { QueryPlan } from './plan/plan.js';
export { termName, termOf } from './prune/terms.js';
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
export { blockBatch, blocksRelation, oneRow } from './sources/blocks.js';
export { numbersRelation } from './sources/numbers.js';
