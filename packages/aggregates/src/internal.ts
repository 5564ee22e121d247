export { combineSets } from './functions/bits.js';
export { erf, erfc, gamma, logGamma } from './statistics/distributions.js';
