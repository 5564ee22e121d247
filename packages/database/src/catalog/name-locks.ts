import { unlessCancelled } from '@mt/bytes';

/** A table, or without `name` a whole database. */
export interface LockedName {
  readonly database: string;
  readonly name?: string;
}

interface Claim {
  readonly names: readonly LockedName[];
  readonly released: Promise<void>;
}

function overlap(left: LockedName, right: LockedName): boolean {
  return left.database === right.database && (left.name ?? right.name) === (right.name ?? left.name);
}

/** Statements that change the same table take turns in the order asked, and others pass them. */
export class NameLocks {
  readonly #claims = new Set<Claim>();

  /** All the names are claimed at once, so no two claims can wait for each other. Gives the function that releases them. */
  async acquire(names: readonly LockedName[], signal: AbortSignal | undefined): Promise<() => void> {
    const ahead = [...this.#claims].filter((claim) =>
      claim.names.some((held) => names.some((name) => overlap(held, name))),
    );
    let resolve = (): void => {};
    const released = new Promise<void>((settle) => {
      resolve = settle;
    });
    // A rename changes a table's name in place.
    const claim = { names: names.map((name) => ({ ...name })), released };
    const release = (): void => {
      this.#claims.delete(claim);
      resolve();
    };
    this.#claims.add(claim);
    await unlessCancelled(Promise.all(ahead.map((each) => each.released)), signal).catch((error) => {
      release();
      throw error;
    });
    return release;
  }
}
