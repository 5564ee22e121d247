export { analyzeConstant, analyzeRowExpression, type KnownColumn, planQuery } from './analyze/query.js';
export type { QueryContext, TableSource } from './context.js';
export { builtInLibrary, type Environment, type Library, portableLibrary } from './environment.js';
export { collectRows, resultFields, runQuery, type Summary } from './execute/run-query.js';
export { convert, convertInRange, evaluateConstant, makeCall } from './expression/build.js';
export { compile, type Program } from './expression/compile.js';
export type { Constant, Expression } from './expression/expression.js';
export { constant, input, type Named } from './expression/expression.js';
export { childrenOf, findNode, inputsOf, mapChildren, substitute } from './expression/walk.js';
export type { QueryPlan } from './plan/plan.js';
export type {
  NearestRowsRequest,
  Relation,
  RelationColumn,
  RelationStatistics,
  Scan,
  ScanRequest,
  SplitReader,
} from './relation.js';
export { DEFAULT_QUERY_SETTINGS, type QuerySettings } from './settings.js';
export { blockBatch, blocksRelation } from './sources/blocks.js';
export { numbersRelation } from './sources/numbers.js';
