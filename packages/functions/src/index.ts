export { builtInCatalog } from './built-in.js';
export { FunctionCatalog } from './catalog.js';
export { COMPATIBLE_VERSION } from './other/session.js';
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
