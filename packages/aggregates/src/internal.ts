export { isListedInSets } from './accumulators/value-set.js';
export { skipState } from './catalog.js';
export { COMBINATORS as combinators } from './combinators/suffixes.js';
export { skipStateOf } from './states/columns.js';
export { stateFormat, stateFormatOf } from './states/stream.js';
export { erf, erfc, gamma, inverseOf, logGamma, normalTail } from './statistics/distributions.js';
