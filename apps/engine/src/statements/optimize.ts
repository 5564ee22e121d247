import { MergeTreeError, notSupported } from '@mt/bytes';
import type { Optimize } from '@mt/sql';
import type { StatementContext } from '../statement-context.js';
import { selectedParts } from '../tables/merge-tree/partition.js';
import { requireMergeTree } from '../tables/merge-tree/table.js';

export async function optimize(statement: Optimize, context: StatementContext): Promise<undefined> {
  if (statement.deduplicate || statement.cleanup)
    throw notSupported(`OPTIMIZE … ${statement.cleanup ? 'CLEANUP' : 'DEDUPLICATE'}`);
  const { settings } = context;
  const table = requireMergeTree(await context.openTable(statement.table), 'OPTIMIZE').writableStorage;
  const { partitionId } = await selectedParts(statement.partition, table.schema, context);
  const hasMerged = await table.optimize({
    partitionId,
    final: statement.final,
    skipMergedPartitions: settings.optimize_skip_merged_partitions,
  });
  if (!hasMerged && settings.optimize_throw_if_noop)
    throw new MergeTreeError('CANNOT_ASSIGN_OPTIMIZE', 'There is nothing to merge, and optimize_throw_if_noop is set');
  return undefined;
}
