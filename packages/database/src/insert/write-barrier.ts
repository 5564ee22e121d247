import type { Route } from './route.js';

function tablesOf({ target, branches }: Route): Route['target']['table'][] {
  return [target.table, ...branches.flatMap(({ route }) => tablesOf(route))];
}

/**
 * No commit can take back the rows of a table that has only `write`. Such a table keeps them when its input ends, so
 * that end is held back until the route's other tables have staged theirs, and becomes an error if any table has failed.
 */
export class WriteBarrier {
  #unstagedCount: number;
  readonly #failures: unknown[] = [];
  #release = (): void => {};
  readonly #released = new Promise<void>((resolve) => {
    this.#release = resolve;
  });

  constructor(route: Route) {
    this.#unstagedCount = tablesOf(route).filter(({ stageInsert }) => stageInsert).length;
    if (this.#unstagedCount === 0) this.#release();
  }

  noteStaged(): void {
    if (--this.#unstagedCount === 0) this.#release();
  }

  noteFailure(error: unknown): void {
    this.#failures.push(error);
    this.#release();
  }

  async *holdingEnd<Item>(items: AsyncIterable<Item>, onLastItem?: () => void): AsyncGenerator<Item> {
    yield* items;
    onLastItem?.();
    await this.#released;
    if (this.#failures.length > 0) throw this.#failures[0];
  }
}
