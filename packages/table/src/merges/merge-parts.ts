import { MergeTreeError, mapInBatches } from '@mt/bytes';
import { formatPartName, mergedPartName, type PartName } from '@mt/part';
import type { TableContext } from '../context.js';
import type { Reservation } from '../disks/placement.js';
import type { NewPart, PartEdit } from '../parts/part-set.js';
import { Staging } from '../parts/staging.js';
import type { TablePart } from '../parts/table-part.js';
import { numberSetting, type TableSchema } from '../schema.js';
import { codecDue, mayHaveExpired, rowRulesOf } from '../ttl/due.js';
import { hasExpiredWhole } from '../ttl/whole-parts.js';
import { type MergeJob, mergeWork, portableMerge } from './merge-work.js';
import { type Rewriting, requirePartition, rewrite } from './rewriting.js';

export interface MergeRequest extends Pick<MergeJob, 'cleansUp' | 'deduplicateBy'> {
  readonly sources: readonly TablePart[];
  readonly ignoresTtl: boolean;
  /** Applies the TTL rules whatever `ttl.txt` says, as that may have been made by other rules. */
  readonly forcesTtl?: boolean;
  /** Throws to give the merge up. It is asked between steps, and last as the merge is about to commit. */
  stopIfUnwanted?(isCommitting: boolean): void;
}

/** Puts rewritten parts in the place of their sources. One that has no rows left takes its sources away with it. */
export function replacementEdit(
  schema: TableSchema,
  rewritten: readonly NewPart[],
): Required<Pick<PartEdit, 'added' | 'dropped'>> {
  const isKept = ({ part }: NewPart): boolean => part.rowCount > 0 || !numberSetting(schema, 'remove_empty_parts');
  return {
    added: rewritten.filter(isKept),
    dropped: rewritten.flatMap((each) => (isKept(each) ? [] : (each.replaces ?? []))),
  };
}

/** A patch must not be applied again to the part that has taken it in. */
function nameFor(sources: readonly TablePart[]): PartName {
  const name = mergedPartName(sources.map((source) => source.name));
  return { ...name, mutation: Math.max(name.mutation, ...sources.map(({ patchVersion }) => patchVersion)) };
}

/** A merged part goes where its TTL says, and otherwise never back to an earlier volume than one of its sources. */
async function roomFor(
  { schemaVersion: { placement, store }, clock }: TableContext,
  sources: readonly TablePart[],
  sizeBytes: number,
): Promise<Reservation> {
  const firstVolume = Math.max(...sources.map(({ address }) => placement.volumeIndexOf(address.folderName)));
  const infos = await mapInBatches(sources, (source) => source.ttlInfos());
  return placement.requireRoom(
    sizeBytes,
    firstVolume,
    placement.destinationOf(store.schema, infos, clock.now() / 1000),
  );
}

async function writeMerged(
  context: TableContext,
  request: MergeRequest,
  staging: Staging,
  stopIfUnwanted: () => void,
): Promise<Pick<NewPart, 'part' | 'folderName'> | undefined> {
  const { store, recipe } = context.schemaVersion;
  const { sources, ignoresTtl, forcesTtl, cleansUp, deduplicateBy } = request;
  const name = nameFor(sources);
  const now = context.clock.now() / 1000;
  const infos =
    store.schema.ttl?.length && !ignoresTtl ? await mapInBatches(sources, (source) => source.ttlInfos()) : undefined;
  const mayDrop = infos && numberSetting(store.schema, 'remove_empty_parts');
  if (mayDrop && (await mapInBatches(sources, (source) => hasExpiredWhole(store, source, now))).every(Boolean))
    return undefined;
  const described = await mapInBatches(sources, async (source) => ({
    address: source.address,
    part: await source.metadata(),
  }));
  const partition = await requirePartition(sources[0]);
  const room = await roomFor(
    context,
    sources,
    described.reduce((total, { part }) => total + part.sizeBytes, 0),
  );
  const folderName = staging.newFolder(room.prefix);
  const job: MergeJob = {
    sources: described,
    partition,
    level: name.level,
    folderName,
    sync: context.log.syncs,
    now,
    cleansUp,
    deduplicateBy,
    appliesTtl:
      infos !== undefined &&
      (forcesTtl ? rowRulesOf(store.schema).length > 0 : mayHaveExpired(store.schema, infos, now)),
    codec: infos && codecDue(store.schema, infos, now),
  };
  const portable = recipe && portableMerge(recipe, job);
  const start: Rewriting['start'] = (pause) => mergeWork({ ...store, pause }, job);
  const writing = rewrite(context, { name, sources, start, portable, stopIfUnwanted });
  return { folderName, part: await writing.finally(room.release) };
}

/**
 * Replaces neighbouring parts with their merge, or drops them unread if all their rows have expired. It gives up,
 * leaving nothing, if aborted or if they leave the table.
 */
export async function mergeParts(context: TableContext, request: MergeRequest, signal: AbortSignal): Promise<void> {
  const { log, parts, schemaVersion } = context;
  const { sources } = request;
  const name = nameFor(sources);
  // A merge that takes patches away is committed by a record, which ClickHouse must not outrun.
  const staging = new Staging(context, parts.hasPatches ? 'change' : 'merge');
  const stopIfUnwanted = (isCommitting = false): void => {
    request.stopIfUnwanted?.(isCommitting);
    if (!signal.aborted && sources.every((source) => parts.active.includes(source))) return;
    throw new MergeTreeError('ABORTED', `The merge into ${formatPartName(name)} was cancelled`);
  };

  const letGo = parts.hold(sources);
  const written = await staging.guard(() => writeMerged(context, request, staging, stopIfUnwanted)).finally(letGo);
  const decide = (): PartEdit => {
    stopIfUnwanted(true);
    return written
      ? replacementEdit(schemaVersion.store.schema, [{ ...written, name, replaces: sources }])
      : { dropped: sources };
  };
  await log.commit([parts.change(decide, staging.discard)]);
  if (written?.part.rowCount === 0) await staging.discard();
}
