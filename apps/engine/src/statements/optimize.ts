import { MergeTreeError } from '@mt/bytes';
import type { Optimize } from '@mt/sql';
import { EMPTY_SELECT } from '@mt/sql/internal';
import type { StatementContext } from '../statement-context.js';
import { isStored } from '../tables/columns.js';
import type { Design } from '../tables/merge-tree/design.js';
import { selectedParts } from '../tables/merge-tree/partition.js';
import { RowScope } from '../tables/merge-tree/row-scope.js';
import { requireMergeTree } from '../tables/merge-tree/table.js';
import { keyColumnsOf } from '../tables/merge-tree/validate.js';

async function deduplicationColumns(
  { deduplicateBy }: Optimize,
  { columns, spec }: Design,
  context: StatementContext,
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

export async function optimize(statement: Optimize, context: StatementContext): Promise<undefined> {
  const { settings } = context;
  const table = await context.openTable(statement.table);
  const isPlain = !(statement.partition || statement.final || statement.deduplicate || statement.cleanup);
  if (isPlain && (table.flush || table.rewrite)) {
    await (table.flush?.() ?? table.rewrite?.((block) => block));
    return undefined;
  }
  const { design, writableStorage } = requireMergeTree(table, 'OPTIMIZE');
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
  return undefined;
}
