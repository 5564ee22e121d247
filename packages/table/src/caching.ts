/** Keeps the most recently used of some things that are dear to load. A load that fails is not kept. */
export class ThreadCache<Thing> {
  /** In order of last use. */
  readonly #things = new Map<string, Thing>();
  readonly #capacity: number;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  async get(key: string, load: () => Promise<Thing>): Promise<Thing> {
    const thing = this.#things.get(key) ?? (await load());
    this.#things.delete(key);
    this.#things.set(key, thing);
    for (const oldest of this.#things.keys()) {
      if (this.#things.size <= this.#capacity) break;
      this.#things.delete(oldest);
    }
    return thing;
  }
}

/** Loads on the first call and remembers the result. After a failure, which may pass, the next call tries again. */
export function lazily<Result>(load: () => Promise<Result>): () => Promise<Result> {
  let loading: Promise<Result> | undefined;
  return () => {
    loading ??= load().catch((error) => {
      loading = undefined;
      throw error;
    });
    return loading;
  };
}
