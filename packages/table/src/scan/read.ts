import { MergeTreeError } from '@mt/bytes';
import { type Block, copyColumn, type Field } from '@mt/columns';
import type { Condition } from '@mt/index';
import { findColumn } from '@mt/part';
import type { TableSchema } from '../schema.js';
import type { Snapshot } from '../snapshot.js';
import { blocksOf } from './batches.js';
import type { PlanOptions } from './plan.js';
import { findVirtual } from './virtual-columns.js';

/** Without `columns`, every stored column is read. */
export type ReadOptions = Pick<PlanOptions, 'columns' | 'final' | 'useSkipIndexes' | 'batchRows'>;

function fieldNamed(schema: TableSchema, name: string): Field {
  const found = findColumn(schema.columns, name) ?? findVirtual(schema, name);
  if (!found) throw new MergeTreeError('NO_SUCH_COLUMN_IN_TABLE', `The table has no column ${name}`);
  return { name, type: found.type };
}

export async function* readSnapshot(
  snapshot: Snapshot,
  condition: Condition | undefined,
  options: ReadOptions,
): AsyncGenerator<Block> {
  const { schema } = snapshot;
  const columns = options.columns ?? schema.columns.map(({ name }) => name);
  const fields = columns.map((name) => fieldNamed(schema, name));
  const plan = await snapshot.plan(condition, { ...options, columns });
  const reader = plan.openReader();
  try {
    for (const split of plan.splits) {
      for await (const block of blocksOf(reader.batches(split), fields))
        yield { ...block, columns: block.columns.map((column) => copyColumn(column)) };
    }
  } finally {
    reader.close();
  }
}
