// What this package's recipes name, for other threads to load.

export { reviveBuiltInLibrary } from './environment.js';
export { evaluateSent } from './execute/delegate.js';
export { routePieces } from './execute/exchange/routing.js';
export { openLane } from './execute/lane.js';
export { numbersReader } from './sources/numbers.js';
