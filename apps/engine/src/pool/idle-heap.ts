// Gives a thread's memory back once large work has ended.
import { heapUsage } from '@mt/kernels';
import { renewHeap } from '@mt/kernels/internal';

const MAX_KEPT_BYTES = 2 ** 26;
// Pages cost half a millisecond a MiB to touch anew, so one query after another keeps them.
const IDLE_MILLISECONDS = 3000;
const CROWDED_SHARE = 0.5;

let timer: NodeJS.Timeout | undefined;

function renewWhenFree(): void {
  if (!renewHeap()) timer = setTimeout(renewWhenFree, IDLE_MILLISECONDS).unref();
}

/** Is called whenever some work ends on this thread. Where the process is short of memory, it does not wait. */
export function shrinkWhenIdle(processBytes: number): void {
  if (heapUsage().peakBytes <= Math.min(MAX_KEPT_BYTES, processBytes / 16)) return;
  clearTimeout(timer);
  const isCrowded = process.memoryUsage.rss() > processBytes * CROWDED_SHARE;
  timer = setTimeout(renewWhenFree, isCrowded ? IDLE_MILLISECONDS / 30 : IDLE_MILLISECONDS).unref();
}
