// Kernels take addresses, which mean something in one heap only. So all copies of this package on a thread share one.
import { MergeTreeError } from '@mt/bytes';
import { oncePerThread } from '@mt/bytes/internal';
import { WASM_BASE64 } from './generated/module.js';
import type { Heap, HeapCache } from './heap.js';
import type { Instance } from './instance.js';
import type { GrowingResult } from './scalar-call.js';

export type Kernel = (...args: unknown[]) => unknown;

interface ThreadState {
  /** Tells the versions of this package apart. */
  readonly code: string;
  module: WebAssembly.Module | undefined;
  instance: Instance | undefined;
  heap: Heap | undefined;
  readonly caches: Set<HeapCache>;
  guardsAllocations: boolean;
  /** The kernels of the present instance that have been called, by number. */
  fetched: (Kernel | undefined)[];
  /** Where the loop of a one-value function, while it runs, writes its text. */
  results: readonly GrowingResult[];
  /** Where the running kernel takes memory from, if it takes any. */
  arena?: { allocate(sizeBytes: number): number };
}

function newState(): ThreadState {
  return {
    code: WASM_BASE64,
    module: undefined,
    instance: undefined,
    heap: undefined,
    caches: new Set(),
    guardsAllocations: false,
    fetched: [],
    results: [],
  };
}

const shared = oncePerThread('@mt/kernels', newState);

/** It stays empty in a copy whose kernels are not those of the first. */
export const thread: ThreadState = shared.code === WASM_BASE64 ? shared : newState();

/** Other kernels would need a heap of their own, in which they would misread any address from the first. */
export function requireOneVersion(): void {
  if (thread === shared) return;
  const message = 'This program has loaded two versions of @mt/kernels. Install the same version of every @mt package';
  throw new MergeTreeError('BAD_ARGUMENTS', message);
}
