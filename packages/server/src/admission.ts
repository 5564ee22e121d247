import { MergeTreeError } from '@mt/bytes';
import type { Limits } from './limits.js';

/** Counts the queries and the sessions of all ports against the limits. */
export class Admission {
  isClosing = false;
  readonly #limits: Limits;
  /** The queries under way, and how each is cancelled. */
  readonly #running = new Map<Promise<void>, AbortController>();
  #sessionCount = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  async run(controller: AbortController, work: () => Promise<void>): Promise<void> {
    const most = this.#limits.concurrentQueries;
    if (this.isClosing) throw new MergeTreeError('ABORTED', 'The server is closing');
    if (this.#running.size >= most)
      throw new MergeTreeError('TOO_MANY_SIMULTANEOUS_QUERIES', `Too many simultaneous queries. Maximum: ${most}`);
    const running = work();
    this.#running.set(running, controller);
    await running.finally(() => this.#running.delete(running));
  }

  /** For a session that outlives one query. It gives the function to call, once, when the session has ended. */
  claimSession(): () => void {
    const most = this.#limits.sessions;
    if (this.#sessionCount >= most)
      throw new MergeTreeError('LIMIT_EXCEEDED', `There are ${most} sessions, which is all that max_sessions allows`);
    this.#sessionCount++;
    return () => void this.#sessionCount--;
  }

  cancelAll(): void {
    for (const controller of this.#running.values()) controller.abort();
  }

  async allEnded(): Promise<void> {
    await Promise.allSettled(this.#running.keys());
  }
}
