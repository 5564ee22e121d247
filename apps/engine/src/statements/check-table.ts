import type { CheckTable } from '@mt/sql';
import type { StatementContext } from '../statement-context.js';
import { selectedParts } from '../tables/merge-tree/partition.js';
import { requireMergeTree } from '../tables/merge-tree/table.js';
import { type Output, outputOf } from './output.js';

interface Check {
  readonly name: string;
  readonly problems: readonly { readonly message: string }[];
}

/** One for each part, or for each file of a table without parts. */
async function checksOf({ table: name, partition }: CheckTable, context: StatementContext): Promise<readonly Check[]> {
  const table = await context.openTable(name);
  if (table.check && !partition)
    return [...(await table.check())].map(([file, message]) => ({
      name: file,
      problems: message ? [{ message }] : [],
    }));
  const { storage } = requireMergeTree(table, 'CHECK TABLE');
  return storage.check({
    ...(await selectedParts(partition, storage.schema, context)),
    signal: context.run.monitor?.signal,
  });
}

export async function checkTable(statement: CheckTable, context: StatementContext): Promise<Output> {
  const checks = await checksOf(statement, context);
  if (context.settings.check_query_single_value_result)
    return outputOf({ result: 'UInt8' }, [[checks.every(({ problems }) => problems.length === 0)]]);
  const rows = checks.map(({ name, problems }) => [
    name,
    problems.length === 0,
    problems.map(({ message }) => message).join('; '),
  ]);
  return outputOf({ part_path: 'String', is_passed: 'UInt8', message: 'String' }, rows);
}
