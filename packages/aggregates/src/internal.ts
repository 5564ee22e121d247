export { isListedInSets } from './accumulators/value-set.js';
export { skipState } from './catalog.js';
export { COMBINATORS as combinators } from './combinators/suffixes.js';
export { combineSets } from './functions/bits.js';
export { stateFormat, stateFormatOf } from './state-format.js';
export { erf, erfc, gamma, logGamma } from './statistics/distributions.js';
