// For kernels that learn only as they run how much memory they need. A budget's exception passes through the kernel.
import { assert } from '@mt/bytes';
import { thread } from './thread.js';

/** What `allocate` of assembly/aggregates/pool.ts calls. */
export function allocate(sizeBytes: number): number {
  assert(thread.arena !== undefined, 'a kernel that allocates runs in `allocatingIn`');
  return thread.arena.allocate(sizeBytes);
}

/** Runs a kernel whose allocations belong to `arena`. */
export function allocatingIn<Result>(arena: NonNullable<typeof thread.arena>, kernel: () => Result): Result {
  thread.arena = arena;
  try {
    return kernel();
  } finally {
    thread.arena = undefined;
  }
}
