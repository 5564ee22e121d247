/** Runs pieces of work one at a time, in the order asked. */
export class Turns {
  #last: Promise<unknown> = Promise.resolve();

  take<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#last.then(work);
    this.#last = result.catch(() => {});
    return result;
  }
}

/** Lets many in at once, or one alone. */
export class Gate {
  readonly #inside = new Set<{ readonly party: object; readonly left: Promise<void> }>();
  #closedUntil: Promise<unknown> | undefined;

  /** Gives the function that leaves. A party that is inside is let in again at once, or it would wait for itself. */
  async enter(party: object = {}): Promise<() => void> {
    while (this.#closedUntil && ![...this.#inside].some((visit) => visit.party === party)) await this.#closedUntil;
    let leave = (): void => {};
    const visit = {
      party,
      left: new Promise<void>((resolve) => {
        leave = resolve;
      }),
    };
    this.#inside.add(visit);
    return () => {
      this.#inside.delete(visit);
      leave();
    };
  }

  /** Keeps newcomers out, and does the work once those inside have left. */
  async alone<Result>(work: () => Promise<Result>): Promise<Result> {
    while (this.#closedUntil) await this.#closedUntil;
    const result = this.#emptied().then(work);
    this.#closedUntil = result
      .catch(() => {})
      .then(() => {
        this.#closedUntil = undefined;
      });
    return result;
  }

  async #emptied(): Promise<void> {
    while (this.#inside.size > 0) await Promise.all([...this.#inside].map(({ left }) => left));
  }
}
