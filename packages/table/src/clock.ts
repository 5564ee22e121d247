export interface Clock {
  /** Milliseconds since 1970. */
  now(): number;
  sleep(milliseconds: number): Promise<void>;
  /** Calls back after a while, without keeping the process alive until then. Gives the function that calls it off. */
  setAlarm(milliseconds: number, ring: () => void): () => void;
}

const MAX_TIMEOUT_MILLISECONDS = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => Date.now(),
  sleep: (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds)),
  setAlarm(milliseconds, ring) {
    const timer = setTimeout(ring, Math.min(milliseconds, MAX_TIMEOUT_MILLISECONDS));
    // A browser's timer is a number.
    (timer as { unref?(): void }).unref?.();
    return () => clearTimeout(timer);
  },
};
