import { allEnded } from '@mt/bytes';
import type { TableContext } from '../context.js';
import { replacementEdit } from '../merges/merge-parts.js';
import type { Displacement } from '../parts/mutations.js';
import type { NewPart, PartEdit } from '../parts/part-set.js';
import { Staging } from '../parts/staging.js';
import type { TablePart } from '../parts/table-part.js';
import type { SchemaVersion } from '../schema-version.js';
import { mutatePart } from './mutate-part.js';
import { materializing, type VersionedPlan } from './mutation.js';
import { unsettledColumns } from './settle.js';

export interface MutationRun {
  /** The schema that the new parts have, and what becomes of the old ones' column names on the way to it. */
  readonly schemaVersion: SchemaVersion;
  readonly displacements: readonly Displacement[];
  /** The columns to store as they read under the table's present schema, before the new one applies. */
  readonly settles: readonly string[];
  /** In ascending order. A part gets those above its data version. */
  readonly plans: readonly VersionedPlan[];
  readonly partsAtOnce: number;
  stopIfUnwanted(): void;
  /** What else the commit does. */
  decide(): Pick<PartEdit, 'writes' | 'removals' | 'applied'>;
}

async function mutated(context: TableContext, run: MutationRun, source: TablePart, staging: Staging): Promise<NewPart> {
  const { schemaVersion, displacements, stopIfUnwanted } = run;
  const plans = run.plans.filter(({ version }) => version > source.address.dataVersion);
  const name = { ...source.name, mutation: Math.max(plans[plans.length - 1].version, source.patchVersion) };
  const unsettled = await unsettledColumns(
    source,
    context.schemaVersion.store.schema,
    run.settles,
    schemaVersion.store.schema,
  );
  const settling =
    unsettled.length > 0
      ? [{ schemaVersion: context.schemaVersion, plans: [{ steps: materializing(unsettled) }] }]
      : [];
  const passes = [...settling, { schemaVersion, displacements, plans }];
  return { ...(await mutatePart(context, { source, name, passes, staging, stopIfUnwanted })), replaces: [source] };
}

/** Replaces all the parts that await the mutations in one commit, or none. Nothing else may replace them meanwhile. */
export async function mutateParts(context: TableContext, run: MutationRun): Promise<void> {
  const { parts, log } = context;
  const { version } = run.plans[run.plans.length - 1];
  const queue = parts.active.filter(({ address }) => address.dataVersion < version);
  const staging = new Staging(context);
  const made: NewPart[] = [];
  const drain = async (): Promise<void> => {
    try {
      for (let source = queue.shift(); source; source = queue.shift())
        made.push(await mutated(context, run, source, staging));
    } finally {
      queue.length = 0;
    }
  };
  await staging.guard(() => allEnded(Array.from({ length: run.partsAtOnce }, drain)));
  const decide = (): PartEdit => {
    run.stopIfUnwanted();
    return { ...replacementEdit(run.schemaVersion.store.schema, made), ...run.decide() };
  };
  await log.commit([parts.change(decide, staging.discard)]);
  if (made.some(({ part }) => part.rowCount === 0)) await staging.discard().catch(context.report);
}
