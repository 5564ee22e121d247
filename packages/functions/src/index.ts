export { aggregationFunctions } from './aggregates/on-values.js';
export { builtInCatalog } from './built-in.js';
export { FunctionCatalog, type FunctionFamily } from './catalog.js';
export type { Call } from './define/call.js';
export { defineFunction } from './define/define.js';
export type { FunctionDefinition, Implementation, Input } from './define/definition.js';
export type {
  Argument,
  BoundFunction,
  BoundLambda,
  FunctionContext,
  Lambda,
  Machine,
  Monotonicity,
  ScalarFunction,
} from './scalar-function.js';
export { COMPATIBLE_VERSION } from './session/session.js';
