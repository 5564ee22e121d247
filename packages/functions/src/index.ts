export { builtInCatalog } from './built-in.js';
export { FunctionCatalog } from './catalog.js';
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
