// For the other @mt packages. No promise to users covers these.
export { loadWasmLibrary } from './address-space.js';
export { allocatingIn } from './allocating.js';
export * from './generated/codes.js';
export { addHeapCache, clearHeapCaches, heap, heapView, paddedSize, renewHeap } from './heap.js';
export { kernels, scalars } from './kernels.js';
export type {
  AddressSetting,
  BytesArgument,
  GrowingResult,
  NumberArgument,
  ScalarCall,
  WideArgument,
} from './scalar-call.js';
export { writingTo } from './scalar-imports.js';
