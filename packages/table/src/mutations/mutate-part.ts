import type { PartName } from '@mt/part';
import type { TableContext } from '../context.js';
import { prefixOf } from '../disks/placement.js';
import { type Rewriting, requirePartition, rewrite } from '../merges/rewriting.js';
import type { Displacement } from '../parts/mutations.js';
import { readDefaultCodec } from '../parts/part-facts.js';
import type { NewPart } from '../parts/part-set.js';
import type { Staging } from '../parts/staging.js';
import type { TablePart } from '../parts/table-part.js';
import type { SchemaVersion } from '../schema-version.js';
import type { MutationPlan } from './mutation.js';
import { jobAfter, type MutationJob, mutationWork, portableMutation } from './mutation-work.js';

/** One rewriting of a part, under one schema. */
export interface MutationPass {
  readonly schemaVersion: Pick<SchemaVersion, 'store' | 'recipe'>;
  /** What becomes of the part's column names on the way to that schema. */
  readonly displacements?: readonly Displacement[];
  readonly plans: readonly MutationPlan[];
}

export interface PartMutation {
  readonly source: TablePart;
  /** The name of the result. */
  readonly name: PartName;
  readonly passes: readonly MutationPass[];
  readonly staging: Staging;
  stopIfUnwanted(): void;
}

/** Stages the part that the passes make of another, each from the result of the one before. */
export async function mutatePart(context: TableContext, mutation: PartMutation): Promise<NewPart> {
  const { source, name, passes, staging, stopIfUnwanted } = mutation;
  if (source.refusal) throw source.refusal();
  const hasTtl = passes.some(({ schemaVersion }) => schemaVersion.store.schema.ttl?.length);
  let input: MutationJob = {
    address: source.address,
    part: await source.metadata(),
    partition: await requirePartition(source),
    level: name.level,
    folderName: '',
    sync: context.log.syncs,
    now: context.clock.now() / 1000,
    codec: hasTtl ? await readDefaultCodec(source) : undefined,
  };
  for (const [index, { schemaVersion, displacements = [], plans }] of passes.entries()) {
    const { store, recipe } = schemaVersion;
    const address = { ...input.address, displacements: [...(input.address.displacements ?? []), ...displacements] };
    const job = { ...input, address, folderName: staging.newFolder(prefixOf(source.address.folderName)) };
    const steps = plans.flatMap((plan) => plan.steps);
    const start: Rewriting['start'] = (pause) => mutationWork({ ...store, pause }, steps, job);
    const portable = portableMutation(recipe, plans, job);
    const part = await rewrite(context, { name, sources: [source], start, portable, stopIfUnwanted });
    if (index > 0) await store.folder.remove(address.folderName);
    input = jobAfter(job, job.folderName, part);
  }
  return { folderName: input.address.folderName, name, part: input.part };
}
