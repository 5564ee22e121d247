import type { Folder, Portable } from '@mt/bytes';
import { oncePerThread } from '@mt/bytes/internal';
import { diskPrefix, type StoragePolicy, spreadFolder } from '@mt/storage';
import type { CommitLog } from './commit/commit-log.js';
import { Placement } from './disks/placement.js';
import type { TableSchema } from './schema.js';
import type { StoreRecipe, TableStore } from './store.js';

export interface SchemaOptions {
  readonly schema: TableSchema;
  /**
   * How another thread makes the same schema. With it, and a portable folder, large work goes to the executor.
   * A function is asked anew for each piece of work, as suits a schema that holds the time of a `clock`.
   */
  readonly portableSchema?: Portable<TableSchema> | (() => Portable<TableSchema>);
  /** The disks that parts go to, each under the table's path. A new one must have all the disks of the old. */
  readonly policy?: StoragePolicy;
}

/** The table under one schema. Work keeps the one that it began with, though the table may be altered meanwhile. */
export interface SchemaVersion {
  readonly store: TableStore;
  readonly placement: Placement;
  /** Absent if work on the table cannot leave this thread. */
  readonly recipe: StoreRecipe | undefined;
}

/** Tells apart the tables and schemas of this thread, even if their logs were given the same randomness. */
const ids = oncePerThread('@mt/table ids 1', () => ({ count: 0 }));
export const newId = (log: CommitLog): string => `${log.uniqueName()}t${++ids.count}`;

function folderOf(log: CommitLog, path: string, { policy, firstDisk, diskNames }: Placement): Folder {
  for (const disk of policy?.disks ?? []) log.mount(disk);
  const on = (diskName: string): Folder => log.root.at(`${diskPrefix(diskName)}${path}`);
  const others = diskNames.filter((name) => name !== firstDisk);
  return others.length === 0
    ? on(firstDisk)
    : spreadFolder(on(firstDisk), new Map(others.map((name) => [name, on(name)])));
}

export function schemaVersionOf(
  log: CommitLog,
  path: string,
  { schema, portableSchema, policy }: SchemaOptions,
  previous?: SchemaVersion,
): SchemaVersion {
  const placement = new Placement(policy, previous?.placement.firstDisk);
  const store = { folder: folderOf(log, path, placement), schema };
  const folder = portableSchema && store.folder.portable;
  if (!folder || !portableSchema) return { store, placement, recipe: undefined };
  if (typeof portableSchema !== 'function')
    return { store, placement, recipe: { id: newId(log), folder, schema: portableSchema } };
  return {
    store,
    placement,
    get recipe() {
      return { folder, schema: portableSchema() };
    },
  };
}
