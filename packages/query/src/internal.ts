// For the other @mt packages. No promise to users covers these.
export { literalConstant } from './analyze/literals.js';
export { analyzeConstant, analyzeRowExpression, firstAggregateOf, type KnownColumn } from './analyze/query.js';
export type { LookupBuilder } from './context.js';
export { blockBytesFor } from './execute/cost.js';
export { estimateScans, explainPlan, type ScanEstimate } from './explain.js';
export { convert, convertInRange, evaluateConstant, makeCall } from './expression/build.js';
export { compile, type Program } from './expression/compile.js';
export { type AggregateCall, constant, input, type Named } from './expression/expression.js';
export { withExtendedDates } from './expression/extended-dates.js';
export { lookupCall } from './expression/lookup.js';
export type { LookupKeys } from './expression/lookup-table.js';
export { childrenOf, findNode, inputsOf, mapChildren, substitute } from './expression/walk.js';
export { isGenerated } from './plan/plan.js';
export { termName, termOf } from './prune/terms.js';
export type { Preaggregation } from './relation.js';
export { blockBatch, oneRow } from './sources/blocks.js';
