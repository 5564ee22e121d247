// For the other @mt packages. No promise to users covers these.
export { literalConstant } from './analyze/literals.js';
export { analyzeConstant, analyzeRowExpression } from './analyze/query.js';
export { estimateScans, explainPlan } from './explain.js';
export { convert, evaluateConstant, makeCall } from './expression/build.js';
export { constant } from './expression/expression.js';
export { lookupCall } from './expression/lookup.js';
export { findNode, inputsOf, mapChildren, substitute } from './expression/walk.js';
export { termName, termOf } from './prune/terms.js';
export { blockBatch, oneRow } from './sources/blocks.js';
