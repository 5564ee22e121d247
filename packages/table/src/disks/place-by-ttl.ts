import type { TableContext } from '../context.js';
import type { NewPart } from '../parts/part-set.js';
import type { Staging } from '../parts/staging.js';
import { readTtlInfos } from '../ttl/infos.js';
import { copyFolder } from './mover.js';

/** Takes an inserted part, before it commits, to where its TTL already points. Gives the folder that it is in then. */
export async function placeByTtl(
  { schemaVersion: { placement, store }, clock, log }: TableContext,
  { folderName, part }: Pick<NewPart, 'folderName' | 'part'>,
  staging: Staging,
): Promise<string> {
  const { policy } = placement;
  if (!policy || !store.schema.ttl?.length) return folderName;
  const destination = placement.destinationOf(
    store.schema,
    [await readTtlInfos(store.folder.at(folderName), part)],
    clock.now() / 1000,
  );
  if (
    !destination ||
    policy.isAt(placement.diskOf(folderName), destination) ||
    !policy.volumeOf(destination)?.options.takesInserts
  )
    return folderName;
  const room = await placement.roomAt(destination, part.sizeBytes);
  if (!room) return folderName;
  const target = staging.newFolder(room.prefix);
  await copyFolder(store.folder, folderName, target, { sync: log.syncs }).finally(room.release);
  await store.folder.remove(folderName);
  return target;
}
