export { Arena, arrayClassOf, withArena } from './arena.js';
export { heap, heapUsage, heapView, isInHeap, type TypedArray, type TypedArrayClass } from './heap.js';
export { HeapBuffer } from './heap-buffer.js';
export { kernels } from './kernels.js';
