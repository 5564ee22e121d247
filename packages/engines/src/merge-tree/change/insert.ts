import type { Block } from '@mt/columns';
import type { TableContext } from '@mt/database';
import type { InsertChange } from '@mt/table';
import type { StoredTable } from '../stored/stored-table.js';
import { withKeyBucketsChecked } from '../zone/key-buckets.js';

export function stageInsert(
  table: StoredTable,
  blocks: AsyncIterable<Block>,
  { settings, services, commitGroup, signal, memoryLimitBytes }: TableContext,
  token?: () => string,
): Promise<InsertChange> {
  const staging = table.writableStorage.stageInsert(
    withKeyBucketsChecked(blocks, table.design.spec, services.library),
    {
      batchRows: settings.min_insert_block_size_rows || 1,
      batchBytes: settings.min_insert_block_size_bytes || undefined,
      memoryLimitBytes,
      maxPartitions: settings.throw_on_max_partitions_per_insert_block ? settings.max_partitions_per_insert_block : 0,
      folds: settings.optimize_on_insert,
      buildsStatistics: settings.materialize_statistics_on_insert,
      deduplicates: settings.insert_deduplicate,
      deduplicationToken: token ?? settings.insert_deduplication_token,
      commitGroup,
      signal,
    },
  );
  return staging.finally(table.beginUse());
}
