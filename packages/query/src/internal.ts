// For the other @mt packages. No promise to users covers these.
export { literalConstant } from './analyze/literals.js';
export { firstAggregateOf } from './analyze/query.js';
export type { LookupBuilder } from './context.js';
export { blockBytesFor } from './execute/cost.js';
export { estimateScans, explainAnalyzed, explainPipeline, explainPlan } from './explain/explain.js';
export type { ScanEstimate } from './explain/indexes.js';
export type { AggregateCall } from './expression/expression.js';
export { withExtendedDates } from './expression/extended-dates.js';
export { lookupCall } from './expression/lookup.js';
export type { LookupKeys } from './expression/lookup-table.js';
export { indexedText, PROCESSED_TEXT, type TextSearch } from './expression/text-search.js';
export { PlanKeeper } from './kept/plan-keeper.js';
export { isGenerated } from './plan/plan.js';
export { RULE_NAMES } from './plan/rules/rules.js';
export { termName, termOf } from './prune/terms.js';
export type { Preaggregation } from './relation.js';
export { oneRow, sentBlocksRelation } from './sources/blocks.js';
