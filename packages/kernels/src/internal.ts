// For the other @mt packages. No promise to users covers these.
export { loadWasmLibrary } from './address-space.js';
export { arrayClassOf } from './arena.js';
export { ChainedHasher } from './hashes.js';
export { heap, heapView, isInHeap, renewHeap } from './heap.js';
export { HeapBuffer } from './heap-buffer.js';
export { kernels } from './kernels.js';
