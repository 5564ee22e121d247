import { MergeTreeError } from '@mt/bytes';

/** The work under way on one open directory, so that closing it can end that first. */
export class Activity {
  readonly #statements = new Set<Promise<unknown>>();
  readonly #results = new Set<{ close(): Promise<void> }>();
  readonly #onClosing = new Set<() => void>();
  #isClosed = false;

  async track<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.#isClosed) throw new MergeTreeError('ABORTED', 'The database is closed');
    const running = work();
    this.#statements.add(running);
    try {
      return await running;
    } finally {
      this.#statements.delete(running);
    }
  }

  /** Gives the function to call when the result has ended. */
  hold(result: { close(): Promise<void> }): () => void {
    this.#results.add(result);
    return () => this.#results.delete(result);
  }

  /** For work that would otherwise go on starting statements. Gives the function to call when it has ended. */
  onClosing(stop: () => void): () => void {
    if (this.#isClosed) stop();
    this.#onClosing.add(stop);
    return () => this.#onClosing.delete(stop);
  }

  /** Lets the statements finish, and stops the results that are not read yet. */
  async close(): Promise<void> {
    this.#isClosed = true;
    for (const stop of this.#onClosing) stop();
    await Promise.allSettled(this.#statements);
    await Promise.allSettled([...this.#results].map((result) => result.close()));
  }
}
