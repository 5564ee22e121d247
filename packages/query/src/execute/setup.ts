import type { LaneHandle, SetupCall } from './lane.js';

/**
 * The calls that set lanes up. A lane runs its calls in order, so units may follow before these have ended.
 *
 * They go out as one message, with a lane's next unit. Waking all the lanes for them first would leave this thread no core, and the
 * first lane to get work would keep it from giving any to the others.
 */
export class Setup {
  readonly #unsent: Map<LaneHandle, SetupCall[]>;
  readonly #running = new Set<Promise<void>>();
  readonly #failures: unknown[] = [];

  constructor(lanes: readonly LaneHandle[]) {
    this.#unsent = new Map(lanes.map((lane) => [lane, []]));
  }

  add(lanes: readonly LaneHandle[], call: SetupCall): void {
    for (const lane of lanes) this.#unsent.get(lane)?.push(call);
  }

  /** Sends a lane what waits for it, and gives it back, ready for a call. */
  sentTo(lane: LaneHandle): LaneHandle {
    const calls = this.#unsent.get(lane)?.splice(0) ?? [];
    if (calls.length > 0) this.include(lane.call('setUp', calls));
    return lane;
  }

  /** Makes `settled` wait for another call too. */
  include(call: Promise<unknown>): void {
    const running: Promise<void> = call
      .catch((error) => this.#failures.push(error))
      .then(() => void this.#running.delete(running));
    this.#running.add(running);
  }

  throwIfFailed(): void {
    if (this.#failures.length > 0) throw this.#failures[0];
  }

  /** No unit's result may be used before this: a lane that failed to take a step would go on without it. */
  async settled(): Promise<void> {
    for (const lane of this.#unsent.keys()) this.sentTo(lane);
    await Promise.all(this.#running);
    this.throwIfFailed();
  }
}

/** A failure is raised where the promise is awaited; if it never is, because the query ended first, it is no news. */
export function quietly<Result>(promise: Promise<Result>): Promise<Result> {
  promise.catch(() => {});
  return promise;
}
