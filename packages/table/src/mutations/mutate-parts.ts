import { allEnded } from '@mt/bytes/internal';
import type { Edition, TableContext } from '../context.js';
import { prefixOf } from '../disks/placement.js';
import { replacementEdit } from '../merges/merge-parts.js';
import { requirePartition, rewrite } from '../merges/rewriting.js';
import type { Displacement } from '../parts/mutations.js';
import { readDefaultCodec } from '../parts/part-facts.js';
import type { NewPart, PartEdit } from '../parts/part-set.js';
import { Staging } from '../parts/staging.js';
import type { TablePart } from '../parts/table-part.js';
import type { VersionedPlan } from './mutation.js';
import { mutationWork, portableMutation } from './mutation-work.js';

export interface MutationRun {
  /** The schema that the new parts have, and what becomes of the old ones' column names on the way to it. */
  readonly edition: Edition;
  readonly displacements: readonly Displacement[];
  /** In ascending order. A part gets those above its data version. */
  readonly plans: readonly VersionedPlan[];
  readonly partsAtOnce: number;
  stopIfUnwanted(): void;
  /** What else the commit does. */
  decide(): Pick<PartEdit, 'writes' | 'removals' | 'applied'>;
}

async function mutatePart(
  context: TableContext,
  run: MutationRun,
  source: TablePart,
  folderName: string,
): Promise<NewPart> {
  if (source.refusal) throw source.refusal();
  const { home, recipe } = run.edition;
  const plans = run.plans.filter(({ version }) => version > source.address.dataVersion);
  const name = { ...source.name, mutation: Math.max(plans[plans.length - 1].version, source.patchVersion) };
  const job = {
    address: { ...source.address, displacements: [...(source.address.displacements ?? []), ...run.displacements] },
    part: await source.metadata(),
    partition: await requirePartition(source),
    level: name.level,
    folderName,
    sync: context.log.syncs,
    now: context.clock.now() / 1000,
    codec: home.schema.ttl?.length ? await readDefaultCodec(source) : undefined,
  };
  const part = await rewrite(context, {
    name,
    sources: [source],
    start: () =>
      mutationWork(
        home,
        plans.flatMap(({ steps }) => steps),
        job,
      ),
    portable: portableMutation(recipe, plans, job),
    stopIfUnwanted: run.stopIfUnwanted,
  });
  return { folderName, name, part, replaces: [source] };
}

/** Replaces all the parts that await the mutations in one commit, or none. Nothing else may replace them meanwhile. */
export async function mutateParts(context: TableContext, run: MutationRun): Promise<void> {
  const { parts, log } = context;
  const { version } = run.plans[run.plans.length - 1];
  const queue = parts.active.filter(({ address }) => address.dataVersion < version);
  const [staging, mutated]: [Staging, NewPart[]] = [new Staging(context), []];
  const drain = async (): Promise<void> => {
    try {
      for (let source = queue.shift(); source; source = queue.shift())
        mutated.push(await mutatePart(context, run, source, staging.newFolder(prefixOf(source.address.folderName))));
    } finally {
      queue.length = 0;
    }
  };
  await staging.guard(() => allEnded(Array.from({ length: run.partsAtOnce }, drain)));
  const decide = (): PartEdit => {
    run.stopIfUnwanted();
    return { ...replacementEdit(run.edition.home.schema, mutated), ...run.decide() };
  };
  await log.commit([parts.change(decide, staging.discard)]);
  if (mutated.some(({ part }) => part.rowCount === 0)) await staging.discard().catch(context.report);
}
