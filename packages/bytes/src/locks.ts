import { throwIfCancelled, unlessCancelled } from './cancellation.js';

type Release = () => void;

function deferred(): { done: Promise<void>; finish: Release } {
  let finish: Release = () => {};
  const done = new Promise<void>((resolve) => {
    finish = resolve;
  });
  return { done, finish };
}

/** Runs pieces of work one at a time, in the order asked. A signal ends only the wait for one's turn. */
export class Mutex {
  #free: Promise<unknown> = Promise.resolve();
  /** The holder and the waiters. */
  readonly #claims = new Set<Promise<void>>();

  get isIdle(): boolean {
    return this.#claims.size === 0;
  }

  /** Resolves when nobody holds it or waits for it. */
  async idle(): Promise<void> {
    while (!this.isIdle) await this.#free;
  }

  async acquire(signal?: AbortSignal): Promise<Release> {
    const before = this.#free;
    const { done, finish } = deferred();
    const release = (): void => {
      this.#claims.delete(done);
      finish();
    };
    this.#claims.add(done);
    this.#free = before.then(() => done);
    try {
      await unlessCancelled(before, signal);
    } catch (error) {
      release();
      throw error;
    }
    return release;
  }

  async run<Result>(work: () => Result | Promise<Result>, signal?: AbortSignal): Promise<Result> {
    const release = await this.acquire(signal);
    try {
      return await work();
    } finally {
      release();
    }
  }
}

/** A readers-writer lock: many hold it shared, or one exclusively. A signal ends only the wait for it. */
export class SharedLock {
  readonly #shares = new Set<{ readonly owner: object; readonly done: Promise<void> }>();
  #exclusive: Promise<void> | undefined;

  /** An owner that has a share gets another at once, or it would wait for itself. */
  async share(owner: object = {}, signal?: AbortSignal): Promise<Release> {
    while (this.#exclusive && ![...this.#shares].some((share) => share.owner === owner))
      await unlessCancelled(this.#exclusive, signal);
    const { done, finish } = deferred();
    const share = { owner, done };
    this.#shares.add(share);
    return () => {
      this.#shares.delete(share);
      finish();
    };
  }

  /** Keeps newcomers out, and does the work once the shares are released. */
  async exclusively<Result>(work: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    while (this.#exclusive) await unlessCancelled(this.#exclusive, signal);
    const { done, finish } = deferred();
    this.#exclusive = done;
    try {
      while (this.#shares.size > 0)
        await unlessCancelled(Promise.all([...this.#shares].map((share) => share.done)), signal);
      throwIfCancelled(signal);
      return await work();
    } finally {
      this.#exclusive = undefined;
      finish();
    }
  }
}
