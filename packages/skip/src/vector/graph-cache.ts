// The graphs that this thread has loaded. An entry never changes, so none goes stale.
import { Arena } from '@mt/kernels';
import { addHeapCache } from '@mt/kernels/internal';
import type { VectorGraph } from './graph.js';

interface Held {
  readonly arena: Arena;
  /** Searches that arrive while it loads wait for the same one. */
  readonly graph: Promise<VectorGraph>;
  userCount: number;
  /** Whether others have yet to make room for it. */
  isNew: boolean;
}

/** In order of last use. */
const held = new Map<string | symbol, Held>();

function drop(key: string | symbol, { arena }: Held): void {
  held.delete(key);
  arena.release();
}

const cache = {
  get sizeBytes(): number {
    let total = 0;
    for (const { arena, userCount } of held.values()) if (userCount === 0) total += arena.sizeBytes;
    return total;
  },
  clear: () => shrinkTo(0),
};

function shrinkTo(maxBytes: number): void {
  let sizeBytes = cache.sizeBytes;
  for (const [key, each] of held) {
    if (sizeBytes <= maxBytes) return;
    if (each.userCount > 0) continue;
    sizeBytes -= each.arena.sizeBytes;
    drop(key, each);
  }
}

/** Lends the graph of a key to `use`, loading it if need be. One without a key is not kept. */
export async function usingGraph<Result>(
  given: string | undefined,
  capacityBytes: number,
  load: (arena: Arena) => Promise<VectorGraph>,
  use: (graph: VectorGraph) => Promise<Result>,
): Promise<Result> {
  addHeapCache(cache);
  const key = given ?? Symbol();
  const known = held.get(key);
  const arena = known?.arena ?? new Arena();
  const each = known ?? { arena, graph: load(arena), userCount: 0, isNew: true };
  held.delete(key);
  held.set(key, each);
  each.userCount++;
  let graph: VectorGraph | undefined;
  try {
    graph = await each.graph;
    return await use(graph);
  } finally {
    if (--each.userCount === 0) {
      if (!graph || !given) drop(key, each);
      else if (each.isNew) shrinkTo(capacityBytes);
      each.isNew = false;
    }
  }
}
