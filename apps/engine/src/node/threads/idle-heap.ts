// Gives a thread's memory back once large work has ended.
import { heapUsage } from '@mt/kernels';
import { renewHeap } from '@mt/kernels/internal';

const MAX_IDLE_BYTES = 2 ** 26;
const MAX_CROWDED_BYTES = 2 ** 24;
// Pages cost half a millisecond a MiB to touch anew, so one query after another keeps them.
const IDLE_MILLISECONDS = 3000;
const CACHING_IDLE_MILLISECONDS = 120_000;
const MIN_CACHED_SHARE = 1 / 4;

let timer: NodeJS.Timeout | undefined;

export function spareHeapBytes(): number {
  const { peakBytes, cachedBytes } = heapUsage();
  return peakBytes - cachedBytes;
}

function renewWhenFree(): void {
  if (heapUsage().peakBytes > MAX_IDLE_BYTES && !renewHeap()) shrinkWhenIdle();
}

/** Is called whenever some work ends on this thread. */
export function shrinkWhenIdle(): void {
  const { peakBytes, cachedBytes } = heapUsage();
  if (peakBytes <= MAX_IDLE_BYTES) return;
  clearTimeout(timer);
  // A new heap has an empty cache, so one that is worth something is kept for longer.
  const isCaching = cachedBytes > peakBytes * MIN_CACHED_SHARE;
  timer = setTimeout(renewWhenFree, isCaching ? CACHING_IDLE_MILLISECONDS : IDLE_MILLISECONDS).unref();
}

/** For when memory is short: what one statement has left on this thread, the next may need on another. */
export function shrinkNow(): void {
  if (heapUsage().peakBytes > MAX_CROWDED_BYTES) renewHeap();
}
