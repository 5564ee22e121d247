export { Arena, arrayClassOf, withArena } from './arena.js';
export { ChainedHasher, chainedHash, cityHash64, cityHash128, sipHash64, sipHash128 } from './hashes.js';
export { heapUsage, isInHeap, type TypedArray, type TypedArrayClass } from './heap.js';
export { HeapBuffer } from './heap-buffer.js';
