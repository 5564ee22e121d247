// An actor's calls cannot be interrupted, so slow work deep inside one hands control back, and goes on in the next call.
import { MergeTreeError } from '@mt/bytes';

const STEP_MILLISECONDS = 100;

export type Pause = () => Promise<void> | undefined;

export class Stepper<Result> {
  #running: Promise<Result> | undefined;
  #paused: { resolve(): void; reject(error: unknown): void } | undefined;
  #endStep = (): void => {};
  #startedAt = 0;

  /** For the work to await often. It throws once the work is given up. */
  readonly pause: Pause = () => {
    if (performance.now() - this.#startedAt < STEP_MILLISECONDS) return undefined;
    this.#endStep();
    return new Promise((resolve, reject) => {
      this.#paused = { resolve, reject };
    });
  };

  /** Goes on with the work that has paused, or else starts some. Gives `undefined` if it pauses again. */
  step(start: () => Promise<Result>): Promise<Result | undefined> {
    this.#startedAt = performance.now();
    this.#paused?.resolve();
    this.#paused = undefined;
    return new Promise((resolve, reject) => {
      this.#endStep = () => resolve(undefined);
      this.#running ??= start().finally(() => {
        this.#running = undefined;
      });
      this.#running.then(resolve, reject);
    });
  }

  /** Gives up any work that has paused, and waits for it to clear up. */
  async stop(): Promise<void> {
    this.#paused?.reject(new MergeTreeError('ABORTED', 'The work was given up'));
    await this.#running?.catch(() => {});
  }
}
