// Cancellation by a function that throws. Unlike a signal, it can tell of a deadline or of another thread's wish,
// but it must be asked, so a timer asks it during a wait.

export const POLL_INTERVAL_MS = 20;

/** Calls `check` on a timer, and hands `onFailure` whatever it throws, until the function given back is called. */
export function startPolling(check: () => void, onFailure: (error: unknown) => void): () => void {
  const timer = setInterval(() => {
    try {
      check();
    } catch (error) {
      onFailure(error);
    }
  }, POLL_INTERVAL_MS);
  return () => clearInterval(timer);
}

/** What `check` throws ends the wait, but not what is waited for. */
export function unlessFailing<Result>(waiting: Promise<Result>, check: () => void): Promise<Result> {
  return new Promise((resolve, reject) => {
    waiting.then(resolve, reject).finally(startPolling(check, reject));
  });
}

/** Lets time pass, unless `check` throws. */
export async function pause(waitMs: number, check?: () => void): Promise<void> {
  const endMs = performance.now() + waitMs;
  for (let leftMs = waitMs; leftMs > 0; leftMs = endMs - performance.now()) {
    await new Promise((wake) => setTimeout(wake, Math.min(leftMs, POLL_INTERVAL_MS)));
    check?.();
  }
}
