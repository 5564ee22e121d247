import type { LockedName } from '../catalog/name-locks.js';
import type { StatementContext } from '../context/statement-context.js';

/** The names, and those of the tables that hold the rows of any materialized view among them. */
async function withTargets(names: readonly LockedName[], context: StatementContext): Promise<LockedName[]> {
  const { catalog } = context.instance;
  const all = [...names];
  for (const { database, name } of all) {
    const isListed = name !== undefined && (await catalog.findDatabase(database));
    // A definition that cannot be read has no target to lock, and can still be dropped.
    const target = isListed
      ? await catalog
          .findTable({ database, name })
          .then((entry) => entry?.isMaterializedView && entry.target)
          .catch(() => undefined)
      : undefined;
    if (target && !all.some((each) => each.database === target.database && each.name === target.name)) all.push(target);
  }
  return all;
}

/** Runs work that may take long, while no other statement changes these tables' definitions or names. */
export async function withNamesLocked<Result>(
  names: readonly LockedName[],
  context: StatementContext,
  work: () => Promise<Result>,
): Promise<Result> {
  const { locks } = context.instance.catalog;
  // Claiming the names as given comes before any wait, so that statements keep the order in which they came.
  for (let wanted = names; ; ) {
    const release = await locks.acquire(wanted, context.signal);
    try {
      const needed = await withTargets(names, context);
      if (needed.every(({ database, name }) => wanted.some((each) => each.database === database && each.name === name)))
        return await work();
      wanted = needed;
    } finally {
      release();
    }
  }
}

/** The same, for work that also changes the catalog's files. A statement that is cancelled meanwhile never starts it. */
export function changeCatalog<Result>(
  names: readonly LockedName[],
  context: StatementContext,
  work: () => Promise<Result>,
): Promise<Result> {
  return withNamesLocked(names, context, () =>
    context.instance.catalog.change(() => {
      context.checkCancelled();
      return work();
    }, context.signal),
  );
}
