import type { Optimize } from '@mt/sql';
import type { StatementContext } from '../context/statement-context.js';

export async function optimize(statement: Optimize, context: StatementContext): Promise<undefined> {
  const entry = await context.rowHolder(statement.table);
  const table = await entry.open();
  if (!table.optimize) throw entry.lacks('OPTIMIZE');
  await table.optimize(statement, context);
}
