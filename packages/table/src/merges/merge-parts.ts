import { allEnded, MergeTreeError } from '@mt/bytes';
import { formatPartName, mergedPartName, type Part, type PartName } from '@mt/part';
import type { TableContext } from '../context.js';
import type { NewPart, PartEdit } from '../parts/part-set.js';
import { Staging } from '../parts/staging.js';
import type { TablePart } from '../parts/table-part.js';
import { numberSetting, type TableSchema } from '../schema.js';
import { codecDue, mayHaveExpired } from '../ttl/due.js';
import { hasExpiredWhole } from '../ttl/whole-parts.js';
import { type MergeJob, mergeWork, portableMerge } from './merge-work.js';
import { requirePartition, rewrite } from './rewriting.js';

export interface MergeRequest extends Pick<MergeJob, 'cleansUp' | 'deduplicateBy'> {
  readonly sources: readonly TablePart[];
  readonly ignoresTtl: boolean;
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

async function writeMerged(
  context: TableContext,
  request: MergeRequest,
  folderName: string,
  stopIfUnwanted: () => void,
): Promise<Part | undefined> {
  const { home, recipe } = context.edition;
  const { sources, ignoresTtl, cleansUp, deduplicateBy } = request;
  const [name, now] = [nameFor(sources), context.clock.now() / 1000];
  const infos =
    home.schema.ttl?.length && !ignoresTtl ? await Promise.all(sources.map((source) => source.ttlInfos())) : undefined;
  const mayDrop = infos && numberSetting(home.schema, 'remove_empty_parts');
  if (mayDrop && (await allEnded(sources.map((source) => hasExpiredWhole(home, source, now)))).every(Boolean))
    return undefined;
  const job: MergeJob = {
    sources: await Promise.all(
      sources.map(async (source) => ({ address: source.address, part: await source.metadata() })),
    ),
    partition: await requirePartition(sources[0]),
    level: name.level,
    folderName,
    sync: context.log.syncs,
    now,
    cleansUp,
    deduplicateBy,
    appliesTtl: infos !== undefined && mayHaveExpired(home.schema, infos, now),
    codec: infos && codecDue(home.schema, infos, now),
  };
  const portable = recipe && portableMerge(recipe, job);
  return rewrite(context, { name, sources, start: () => mergeWork(home, job), portable, stopIfUnwanted });
}

/**
 * Replaces neighbouring parts with their merge, or drops them unread if all their rows have expired. It gives up,
 * leaving nothing, if aborted or if they leave the table.
 */
export async function mergeParts(context: TableContext, request: MergeRequest, signal: AbortSignal): Promise<void> {
  const [{ log, parts, edition }, { sources }] = [context, request];
  const name = nameFor(sources);
  // A merge that takes patches away is committed by a record, which ClickHouse must not outrun.
  const staging = new Staging(context, parts.hasPatches ? 'change' : 'merge');
  const folderName = staging.newFolder();
  const stopIfUnwanted = (): void => {
    if (!signal.aborted && sources.every((source) => parts.active.includes(source))) return;
    throw new MergeTreeError('ABORTED', `The merge into ${formatPartName(name)} was cancelled`);
  };

  const letGo = parts.hold(sources);
  const part = await staging.guard(() => writeMerged(context, request, folderName, stopIfUnwanted)).finally(letGo);
  const decide = (): PartEdit => {
    stopIfUnwanted();
    return part
      ? replacementEdit(edition.home.schema, [{ folderName, name, part, replaces: sources }])
      : { dropped: sources };
  };
  await log.commit([parts.change(decide, staging.discard)]);
  if (part?.rowCount === 0) await staging.discard();
}
