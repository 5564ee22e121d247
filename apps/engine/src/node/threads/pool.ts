import type { Actor, ActorHandle, Executor, Portable } from '@mt/bytes';
import { shrinkNow, shrinkWhenIdle } from './idle-heap.js';
import { allowMemory } from './memory-guard.js';
import { Thread } from './thread.js';

// Giving memory back takes a collection of garbage on each thread, which quick statements should not pay for.
const MIN_LARGE_WORK_MS = 100;

// All the databases of a process share these.
const threads: (Thread | undefined)[] = [];
let lastActor = 0;

/** An idle thread if there is one, then a new one, and otherwise the one with the least to do. */
function chooseThread(threadCount: number): Thread {
  const loadAt = (place: number): number => (threads[place]?.failure || !threads[place] ? 0.5 : threads[place].load);
  let best = 0;
  for (let place = 1; place < threadCount; place++) if (loadAt(place) < loadAt(best)) best = place;
  const existing = threads[best];
  const thread = existing && !existing.failure ? existing : new Thread();
  threads[best] = thread;
  return thread;
}

function startActor<Target extends Actor>(thread: Thread, recipe: Portable<Target>): ActorHandle<Target> {
  const actor = ++lastActor;
  let startFailure: unknown;
  thread.send({ kind: 'start', actor, recipe }).catch((error) => {
    startFailure = error;
  });
  return {
    async call(method, ...args) {
      const result = await thread.send({ kind: 'call', actor, method, args });
      if (startFailure) throw startFailure;
      return result as never;
    },
    async close() {
      if (!thread.failure && !startFailure) await thread.send({ kind: 'close', actor });
    },
  };
}

/** Runs work on up to `threadCount` worker threads, which start when they are first needed. */
export function workerPool(threadCount: number): Executor {
  return {
    threadCount,
    run: (recipe) => chooseThread(threadCount).send({ kind: 'run', recipe }) as Promise<never>,
    start: (recipe) => startActor(chooseThread(threadCount), recipe),
  };
}

/** Tells the threads what a statement may hold. Gives the function that has them give memory back when it has ended. */
export function reserveMemory(limitBytes: number): (elapsedMs: number) => void {
  const withdraw = allowMemory(limitBytes);
  return (elapsedMs) => {
    withdraw();
    shrinkWhenIdle();
    if (elapsedMs < MIN_LARGE_WORK_MS || process.memoryUsage.rss() <= limitBytes) return;
    shrinkNow();
    for (const thread of threads) if (thread?.load === 0) thread.send({ kind: 'shrink' }).catch(() => {});
  };
}

export async function clearCaches(): Promise<void> {
  shrinkWhenIdle();
  // A thread that has ended has no cache.
  await Promise.allSettled(threads.map((thread) => thread?.send({ kind: 'clearCaches' })));
}
