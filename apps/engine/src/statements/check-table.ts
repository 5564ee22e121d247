import type { CheckTable } from '@mt/sql';
import type { StatementContext } from '../statement-context.js';
import { selectedParts } from '../tables/merge-tree/partition.js';
import { requireMergeTree } from '../tables/merge-tree/table.js';
import { type Output, outputOf } from './output.js';

export async function checkTable(statement: CheckTable, context: StatementContext): Promise<Output> {
  const table = requireMergeTree(await context.openTable(statement.table), 'CHECK TABLE').storage;
  const checks = await table.check({
    ...(await selectedParts(statement.partition, table.schema, context)),
    signal: context.run.signal,
  });
  if (context.settings.check_query_single_value_result)
    return outputOf({ result: 'UInt8' }, [[checks.every(({ problems }) => problems.length === 0)]]);
  const rows = checks.map(({ name, problems }) => [
    name,
    problems.length === 0,
    problems.map(({ message }) => message).join('; '),
  ]);
  return outputOf({ part_path: 'String', is_passed: 'UInt8', message: 'String' }, rows);
}
