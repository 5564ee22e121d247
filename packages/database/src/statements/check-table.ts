import type { CheckTable } from '@mt/sql';
import type { StatementContext } from '../context/statement-context.js';
import type { Output } from '../interfaces/output.js';
import { outputOf } from '../output/cells.js';

export async function checkTable({ table: name, partition }: CheckTable, context: StatementContext): Promise<Output> {
  const entry = await context.rowHolder(name);
  const table = await entry.open();
  if (!table.check) throw entry.lacks('CHECK TABLE');
  const checks = await table.check(partition, context);
  if (context.settings.check_query_single_value_result)
    return outputOf({ result: 'UInt8' }, [[checks.every(({ problems }) => problems.length === 0)]]);
  const rows = checks.map(({ name, problems }) => [
    name,
    problems.length === 0,
    problems.map(({ message }) => message).join('; '),
  ]);
  return outputOf({ part_path: 'String', is_passed: 'UInt8', message: 'String' }, rows);
}
