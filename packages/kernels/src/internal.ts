// For the other @mt packages. No promise to users covers these.
export { arrayClassOf } from './arena.js';
export { ChainedHasher } from './hashes.js';
export { heap, heapView, isInHeap } from './heap.js';
export { HeapBuffer } from './heap-buffer.js';
export { kernels } from './kernels.js';
