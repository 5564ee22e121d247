import type { ScalarFunction } from './scalar-function.js';

export const builtInFunctions: readonly ScalarFunction[] = [];
