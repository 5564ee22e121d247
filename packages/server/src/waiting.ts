import type { EventEmitter } from 'node:events';
import { MergeTreeError } from '@mt/bytes';

export function silenceError(seconds: number): MergeTreeError {
  return new MergeTreeError('TIMEOUT_EXCEEDED', `The client did nothing for ${seconds} s`);
}

/** Waits for the first of some events of a client's connection, and with `seconds` not for ever. */
export function clientEvent(emitter: EventEmitter, events: readonly string[], seconds?: number): Promise<void> {
  return new Promise((resolve, reject) => {
    function settle(error?: Error): void {
      clearTimeout(timer);
      for (const event of events) emitter.off(event, onEvent);
      if (error) reject(error);
      else resolve();
    }
    const onEvent = (): void => settle();
    const timer =
      seconds === undefined ? undefined : setTimeout(() => settle(silenceError(seconds)), seconds * 1000).unref();
    for (const event of events) emitter.on(event, onEvent);
  });
}
