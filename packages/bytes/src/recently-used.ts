/** A map that forgets its least recently used entry once it is full. */
export class RecentlyUsed<Thing> {
  /** In order of last use. */
  readonly #things = new Map<string, Thing>();
  readonly #capacity: number;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  get(key: string): Thing | undefined {
    const thing = this.#things.get(key);
    return thing === undefined ? undefined : this.keep(key, thing);
  }

  keep(key: string, thing: Thing): Thing {
    this.#things.delete(key);
    this.#things.set(key, thing);
    const [oldest] = this.#things.keys();
    if (this.#things.size > this.#capacity) this.#things.delete(oldest);
    return thing;
  }
}
