import { CorruptDataError, localActor, MergeTreeError } from '@mt/bytes';
import { formatPartName, mergedPartName, type Part } from '@mt/part';
import { SMALL_WORK_BYTES, type TableContext } from '../context.js';
import type { TablePart } from '../parts/table-part.js';
import { type MergeJob, PartMerger, partMergerRecipe } from './part-merger.js';

function decodedBytes({ checksums }: Part): number {
  return [...checksums.values()].reduce((total, file) => total + (file.decoded ?? file).sizeBytes, 0);
}

async function jobFor({ log }: TableContext, parts: readonly TablePart[], folderName: string): Promise<MergeJob> {
  const sources = await Promise.all(
    parts.map(async (part) => ({ address: part.address, part: await part.metadata() })),
  );
  const partition = await parts[0].partition();
  if (partition) return { sources, partition, folderName, sync: log.syncs };
  const file = `${parts[0].folder.location}/partition.dat`;
  throw new CorruptDataError(
    { file, what: 'file of the part', expected: 'a file', found: 'none' },
    'NO_FILE_IN_DATA_PART',
  );
}

async function writeMerged(
  { home, recipe, executor }: TableContext,
  job: MergeJob,
  stopIfUnwanted: () => void,
): Promise<Part> {
  const isLarge = job.sources.reduce((total, { part }) => total + decodedBytes(part), 0) >= SMALL_WORK_BYTES;
  const merger =
    recipe && isLarge ? executor.start(partMergerRecipe(recipe, job)) : localActor(new PartMerger(home, job));
  try {
    for (;;) {
      stopIfUnwanted();
      const part = await merger.call('step');
      if (part) return part;
    }
  } finally {
    await merger.close();
  }
}

/** Replaces neighbouring parts with their merge. It gives up, leaving nothing, if aborted or if they leave the table. */
export async function mergeParts(
  context: TableContext,
  sources: readonly TablePart[],
  signal: AbortSignal,
): Promise<void> {
  const { home, log, parts } = context;
  const name = mergedPartName(sources.map((source) => source.name));
  // An earlier try at the same merge may have left its folder behind.
  const folderName = `tmp_merge_${formatPartName(name)}_${log.uniqueName()}`;
  const discard = (): Promise<void> => home.folder.remove(folderName);
  const stopIfUnwanted = (): void => {
    if (!signal.aborted && sources.every((source) => parts.active.includes(source))) return;
    throw new MergeTreeError('ABORTED', `The merge into ${formatPartName(name)} was cancelled`);
  };

  const letGo = parts.hold(sources);
  let part: Part;
  try {
    part = await writeMerged(context, await jobFor(context, sources, folderName), stopIfUnwanted);
  } catch (error) {
    await discard().catch(context.report);
    throw error;
  } finally {
    letGo();
  }
  const steps = { renames: [{ from: parts.pathOf(folderName), to: parts.pathOf(formatPartName(name)) }], removals: [] };
  await log.commit([
    {
      steps() {
        stopIfUnwanted();
        return steps;
      },
      apply: () => parts.publish([{ name, part }], sources),
      discard,
    },
  ]);
}
