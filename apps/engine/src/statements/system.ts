import { notSupported } from '@mt/bytes';
import type { System } from '@mt/sql';
import type { StatementContext } from '../statement-context.js';
import { MergeTreeTable } from '../tables/merge-tree/table.js';
import type { OpenTable } from '../tables/table-engine.js';

/** Without a name, every table that can be opened. */
async function tablesFor({ table }: System, context: StatementContext): Promise<OpenTable[]> {
  if (table) return [await context.openTable(table)];
  const opened = await Promise.allSettled((await context.instance.catalog.tables()).map((entry) => entry.open()));
  return opened.flatMap((result) => (result.status === 'fulfilled' ? result.value : []));
}

export async function system(statement: System, context: StatementContext): Promise<undefined> {
  const { command } = statement;
  if (command !== 'STOP MERGES' && command !== 'START MERGES') throw notSupported(`SYSTEM ${command}`);
  for (const table of await tablesFor(statement, context)) {
    if (table instanceof MergeTreeTable)
      await (command === 'STOP MERGES' ? table.storage.stopMerges() : table.storage.startMerges());
  }
  return undefined;
}
