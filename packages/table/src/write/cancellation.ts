import { MergeTreeError } from '@mt/bytes';

export function throwIfCancelled(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw cancelled(signal);
}

function cancelled(signal: AbortSignal): Error {
  return new MergeTreeError('QUERY_WAS_CANCELLED', 'The insert was cancelled', { cause: signal.reason });
}

/** The same items, but a signal ends the wait for the next one, however long its source stalls. */
export function untilCancelled<Item>(
  source: AsyncIterable<Item> | Iterable<Item>,
  signal: AbortSignal | undefined,
): AsyncIterable<Item> | Iterable<Item> {
  if (!signal || !(Symbol.asyncIterator in source)) return source;
  const items = source[Symbol.asyncIterator]();
  const next = (): Promise<IteratorResult<Item>> =>
    new Promise((resolve, reject) => {
      const giveUp = (): void => {
        reject(cancelled(signal));
        items.return?.().catch(() => {});
      };
      if (signal.aborted) return giveUp();
      signal.addEventListener('abort', giveUp, { once: true });
      items
        .next()
        .then(resolve, reject)
        .finally(() => signal.removeEventListener('abort', giveUp));
    });
  return { [Symbol.asyncIterator]: () => ({ next, return: items.return?.bind(items) }) };
}
