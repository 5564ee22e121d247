import { MergeTreeError } from './errors.js';

export function throwIfCancelled(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw cancelled(signal);
}

/** A reason that is one of our errors, such as a timeout, is passed on as it is. */
function cancelled({ reason }: AbortSignal): Error {
  if (reason instanceof MergeTreeError) return reason;
  return new MergeTreeError('QUERY_WAS_CANCELLED', 'The change was cancelled', { cause: reason });
}

/** A signal ends the wait, but not what is waited for. */
export function unlessCancelled<Result>(waiting: Promise<Result>, signal: AbortSignal | undefined): Promise<Result> {
  if (!signal) return waiting;
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(cancelled(signal));
    if (signal.aborted) giveUp();
    signal.addEventListener('abort', giveUp, { once: true });
    waiting.then(resolve, reject).finally(() => signal.removeEventListener('abort', giveUp));
  });
}

/** The same items, but a signal ends the wait for the next one, however long its source stalls. */
export function untilCancelled<Item>(
  source: AsyncIterable<Item> | Iterable<Item>,
  signal: AbortSignal | undefined,
): AsyncIterable<Item> | Iterable<Item> {
  if (!signal || !(Symbol.asyncIterator in source)) return source;
  const items = source[Symbol.asyncIterator]();
  const next = async (): Promise<IteratorResult<Item>> => {
    try {
      throwIfCancelled(signal);
      return await unlessCancelled(items.next(), signal);
    } catch (error) {
      if (signal.aborted) items.return?.().catch(() => {});
      throw error;
    }
  };
  return { [Symbol.asyncIterator]: () => ({ next, return: items.return?.bind(items) }) };
}
