import { notSupported } from '@mt/bytes';
import { allEnded } from '@mt/bytes/internal';
import type { System } from '@mt/sql';
import type { Table } from '@mt/table';
import { Dictionary, findDictionary } from '../lookups/dictionary.js';
import type { StatementContext } from '../statement-context.js';
import { MergeTreeTable } from '../tables/merge-tree/table.js';
import { displayName, type OpenTable } from '../tables/table-engine.js';

/** No answer depends on a cache, parts load when they are needed, and there are no buffered logs, queued inserts or replicas. */
const NOTHING_TO_DO = [
  /^((DROP|CLEAR|PREWARM|SYNC) .*CACHE|(UN)?LOAD PRIMARY KEY|WAIT LOADING PARTS|RELOAD FUNCTIONS)$/,
  /^(FLUSH (LOGS|ASYNC INSERT QUEUE)|(STOP|START) (FETCHES|REPLICATED SENDS|REPLICATION QUEUES))$/,
];

const ACTIONS: Readonly<Record<string, (table: Table) => void | Promise<void>>> = {
  'STOP MERGES': (table) => table.stopMerges(),
  'START MERGES': (table) => table.startMerges(),
  'STOP MOVES': (table) => table.stopMoves(),
  'START MOVES': (table) => table.startMoves(),
  'STOP TTL MERGES': (table) => table.stopTtlMerges(),
  'START TTL MERGES': (table) => table.startTtlMerges(),
};

/** Without a name, every table that can be opened. */
async function tablesFor({ table }: System, context: StatementContext): Promise<OpenTable[]> {
  if (table) return [await context.openTable(table)];
  const opened = await Promise.allSettled((await context.instance.catalog.tables()).map((entry) => entry.open()));
  return opened.flatMap((result) => (result.status === 'fulfilled' ? result.value : []));
}

/** Without a name, all that have been used. One that fails does not keep the others from it. */
async function reloadDictionaries({ table }: System, context: StatementContext): Promise<undefined> {
  const named = table && (await findDictionary(displayName(context.qualify(table)), context));
  const opened = named
    ? []
    : await Promise.all((await context.instance.catalog.tables()).map((entry) => entry.opened()));
  const used = opened
    .filter((each) => each instanceof Dictionary)
    .filter(({ loads, failure }) => loads.length > 0 || failure);
  await allEnded((named ? [named] : used).map((dictionary) => dictionary.reload(context)));
  return undefined;
}

export async function system(statement: System, context: StatementContext): Promise<undefined> {
  const { command } = statement;
  if (NOTHING_TO_DO.some((pattern) => pattern.test(command))) return undefined;
  if (/^RELOAD DICTIONAR(Y|IES)$/.test(command)) return reloadDictionaries(statement, context);
  const act = Object.hasOwn(ACTIONS, command) ? ACTIONS[command] : undefined;
  if (!act) throw notSupported(`SYSTEM ${command}`);
  for (const table of await tablesFor(statement, context))
    if (table instanceof MergeTreeTable) await act(table.storage);
  return undefined;
}
