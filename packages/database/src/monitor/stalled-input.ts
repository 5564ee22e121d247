import type { StatementMonitor } from './monitor.js';

/** Passes on what a caller, a client or a pipe gives. A source that stalls does not keep its statement from ending. */
export async function* untilCancelled<Item>(
  source: AsyncIterable<Item>,
  monitor: StatementMonitor,
): AsyncGenerator<Item> {
  const items = source[Symbol.asyncIterator]();
  try {
    for (;;) {
      const next = await monitor.waitForInput(items.next());
      if (next.done) return;
      yield next.value;
    }
  } finally {
    // A generator that is stalled hears of this only once it resumes.
    const ending = items.return?.().catch(() => {});
    if (ending) await monitor.waitForInput(ending).catch(() => {});
  }
}
