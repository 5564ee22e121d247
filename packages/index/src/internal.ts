// For the other @mt packages only. These may change in any release.
export { rangesOfTerm } from './allowed.js';
export { isSpecial, isStorable, ordinaryPart } from './domain.js';
export { type Fragment, likeFragments, regexpFragments } from './patterns.js';
export { isPoint, point } from './range.js';
export { projections } from './tuple-set.js';
