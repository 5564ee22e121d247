import type { Folder } from '@mt/bytes';
import { oncePerThread } from '@mt/bytes/internal';
import { diskPrefix, spreadFolder } from '@mt/storage/internal';
import type { CommitLog } from './commit/commit-log.js';
import type { SchemaVersion } from './context.js';
import { Placement } from './disks/placement.js';
import type { SchemaOptions } from './options.js';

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
  return { store, placement, recipe: folder && portableSchema && { id: newId(log), folder, schema: portableSchema } };
}
