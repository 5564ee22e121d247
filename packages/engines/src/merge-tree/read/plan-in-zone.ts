import { MergeTreeError, withProperties } from '@mt/bytes';
import { displayName, type TableContext } from '@mt/database';
import type { Condition } from '@mt/index';
import { termName } from '@mt/query/internal';
import type { PlanOptions, ScanPlan, Snapshot } from '@mt/table';
import type { StoredTable } from '../stored/stored-table.js';

/** Plans a scan without what may have been stored in another zone, where `toDate(time)` is not the query's `toDate(time)`. */
export async function planInZone(
  { keyZone, name }: StoredTable,
  given: Snapshot,
  condition: Condition,
  options: PlanOptions,
  context: TableContext,
): Promise<ScanPlan> {
  const snapshot = options.final ? await keyZone.snapshotForFinal(given, context) : given;
  const needsKeys = condition.kind !== 'constant' || options.projection !== undefined || options.nearest !== undefined;
  const { keys, indexes, projections } = needsKeys ? await keyZone.doubtsOf(given, context) : keyZone.doubts(context);
  if (projections.some((projection) => projection.name === options.projection?.name))
    throw new MergeTreeError('ABORTED', `The table ${displayName(name)} was changed as the query began. Run it again`);
  return snapshot.plan(
    condition,
    withProperties(options, {
      ignoredKeys: keys.map(termName),
      ignoredSkipIndexes: [...(options.ignoredSkipIndexes ?? []), ...indexes.map((index) => index.name)],
      useProjections: projections.every(({ aggregates }) => aggregates) && options.useProjections,
    }),
  );
}
