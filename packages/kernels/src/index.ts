export { Arena, withArena } from './arena.js';
export { chainedHash, cityHash64, cityHash128, sipHash64, sipHash128 } from './hashes.js';
export { heapUsage, type TypedArray, type TypedArrayClass } from './heap.js';
