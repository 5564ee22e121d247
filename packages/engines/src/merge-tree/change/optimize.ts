import { MergeTreeError } from '@mt/bytes';
import { isStored, RowScope, type TableContext } from '@mt/database';
import { EMPTY_SELECT, type Optimize } from '@mt/sql';
import type { Design } from '../definition/design.js';
import { keyColumnsOf } from '../definition/validate.js';
import type { StoredTable } from '../stored/stored-table.js';
import { selectedParts } from './part-selection.js';

async function deduplicationColumns(
  { deduplicateBy }: Optimize,
  { columns, spec }: Design,
  context: TableContext,
): Promise<string[]> {
  const stored = columns.filter(isStored);
  if (!deduplicateBy) return stored.map(({ name }) => name);
  const { outputs } = await new RowScope(stored, context).plan({ ...EMPTY_SELECT, columns: deduplicateBy });
  const names = outputs.map(({ name }) => name);
  const missing = keyColumnsOf(spec).find((name) => !names.includes(name));
  if (missing)
    throw new MergeTreeError(
      'THERE_IS_NO_COLUMN',
      `DEDUPLICATE BY must have every column of the keys, and lacks ${missing}`,
    );
  return names;
}

function checkCleanup({ spec }: Design): void {
  if (spec.engine !== 'ReplacingMergeTree')
    throw new MergeTreeError('CANNOT_ASSIGN_OPTIMIZE', 'CLEANUP is only for ReplacingMergeTree');
  if (!spec.settings.allow_experimental_replacing_merge_with_cleanup)
    throw new MergeTreeError(
      'SUPPORT_IS_DISABLED',
      'CLEANUP needs the table setting allow_experimental_replacing_merge_with_cleanup',
    );
}

export async function optimize(
  { design, writableStorage }: StoredTable,
  statement: Optimize,
  context: TableContext,
): Promise<void> {
  const { settings } = context;
  if (statement.cleanup) checkCleanup(design);
  const {
    projections,
    settings: { deduplicate_merge_projection_mode: mode = 'throw' },
  } = design.spec;
  if (statement.deduplicate && projections.length > 0 && mode === 'throw')
    throw new MergeTreeError(
      'SUPPORT_IS_DISABLED',
      'DEDUPLICATE of a table with projections needs its setting deduplicate_merge_projection_mode to be drop or rebuild',
    );
  const hasMerged = await writableStorage.optimize({
    partitionId: (await selectedParts(statement.partition, design.schema, context)).partitionId,
    signal: context.signal,
    final: statement.final,
    memoryLimitBytes: context.memoryLimitBytes,
    skipMergedPartitions: settings.optimize_skip_merged_partitions,
    cleansUp: statement.cleanup,
    deduplicateBy: statement.deduplicate ? await deduplicationColumns(statement, design, context) : undefined,
  });
  if (!hasMerged && settings.optimize_throw_if_noop)
    throw new MergeTreeError('CANNOT_ASSIGN_OPTIMIZE', 'There is nothing to merge, and optimize_throw_if_noop is set');
}
