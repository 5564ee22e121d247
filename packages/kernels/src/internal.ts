// For the other @mt packages. No promise to users covers these.
export { loadWasmLibrary } from './address-space.js';
export { heap, heapView, renewHeap } from './heap.js';
export { kernels } from './kernels.js';
