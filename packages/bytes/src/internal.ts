// For the other @mt packages. No promise to users covers these.
export { appendToFile } from './append-to-file.js';
export { asBytes } from './arrays.js';
export { firstIndexWhere } from './binary-search.js';
export { allEnded, breathe, claimGivenAway, giveAway } from './executor.js';
export { findFlippedBit } from './flipped-bit.js';
export { spellingHint } from './spelling.js';
export { toHex } from './text.js';
