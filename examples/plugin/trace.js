// Notes which threads ran each part of the plug-in. Its memory is shared, so a copy on a worker writes to the same.
import { threadId } from 'node:worker_threads';

export const PARTS = ['engine', 'scheme', 'function'];
const MAX_THREADS = 256;

export const newTrace = () => new Uint8Array(new SharedArrayBuffer(PARTS.length * MAX_THREADS));

export function noteThread(trace, part) {
  if (trace && threadId < MAX_THREADS) Atomics.store(trace, PARTS.indexOf(part) * MAX_THREADS + threadId, 1);
}

/** The main thread's ID is 0. */
export function threadsOf(trace, part) {
  const start = PARTS.indexOf(part) * MAX_THREADS;
  return Array.from({ length: MAX_THREADS }, (_, id) => id).filter((id) => Atomics.load(trace, start + id));
}
