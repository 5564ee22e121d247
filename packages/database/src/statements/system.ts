import { allEnded, MergeTreeError, notSupported } from '@mt/bytes';
import { clearHeapCaches } from '@mt/kernels/internal';
import type { System } from '@mt/sql';
import type { StatementContext } from '../context/statement-context.js';
import type { BackgroundTask, OpenTable } from '../interfaces/table.js';
import { commandViews } from '../refresh/commands.js';
import { displayName, splitName } from '../syntax/names.js';
import { needsSingleNode } from './single-node.js';

/** No answer depends on a cache, parts load when they are needed, and there are no buffered logs, queued inserts or replicas. */
const NOTHING_TO_DO = new Set([
  'LOAD PRIMARY KEY',
  'UNLOAD PRIMARY KEY',
  'WAIT LOADING PARTS',
  'RELOAD FUNCTIONS',
  'FLUSH LOGS',
  'FLUSH ASYNC INSERT QUEUE',
  ...['FETCHES', 'REPLICATED SENDS', 'REPLICATION QUEUES'].flatMap((task) => [`STOP ${task}`, `START ${task}`]),
]);
/** What a migration says to wait for other machines. */
const OF_A_CLUSTER =
  /^((SYNC|RESTART|RESTORE) (DATABASE )?REPLICAS?|FLUSH DISTRIBUTED|(STOP|START) DISTRIBUTED SENDS)$/;
const CACHE_VERBS = ['DROP', 'CLEAR', 'PREWARM', 'SYNC'];

const TASKS = new Map<string, BackgroundTask>([
  ['MERGES', 'merges'],
  ['TTL MERGES', 'ttlMerges'],
  ['MOVES', 'moves'],
]);

/** Without a name, every table that can be opened. */
async function tablesFor({ table }: System, context: StatementContext): Promise<OpenTable[]> {
  if (table) return [await context.openTable(table)];
  const opened = await Promise.allSettled((await context.instance.catalog.tables()).map((entry) => entry.open()));
  return opened.flatMap((result) => (result.status === 'fulfilled' ? result.value : []));
}

/** Without a name, all that have been used. One that fails does not keep the others from it. */
async function reloadDictionaries({ table: name }: System, context: StatementContext): Promise<undefined> {
  if (!name) {
    const opened = await Promise.all((await context.instance.catalog.tables()).map((entry) => entry.opened()));
    await allEnded(opened.map(async (table) => table?.reload?.(context, true)));
    return;
  }
  // A string stands for the name and the database together.
  const entry =
    (await context.findEntry(name)) ?? (name.database ? undefined : await context.findEntry(splitName(name.name)));
  const table = await entry?.open();
  if (!table?.reload)
    throw new MergeTreeError('BAD_ARGUMENTS', `There is no dictionary ${displayName(context.qualify(name))}`);
  await table.reload(context, false);
}

export async function system(statement: System, context: StatementContext): Promise<undefined> {
  const { command } = statement;
  const [verb, ...words] = command.split(' ');
  if (/^(DROP|CLEAR) (UNCOMPRESSED|VECTOR SIMILARITY INDEX) CACHE$/.test(command)) {
    clearHeapCaches();
    await context.instance.host.clearCaches?.();
    return;
  }
  if (NOTHING_TO_DO.has(command) || (CACHE_VERBS.includes(verb) && words.at(-1) === 'CACHE')) return;
  if (OF_A_CLUSTER.test(command)) {
    if (!context.instance.singleNode) throw needsSingleNode(`SYSTEM ${command}`);
    if (statement.table && !command.includes('DATABASE')) await context.entry(statement.table);
    return;
  }
  if (/ VIEWS?$/.test(command)) return commandViews(statement, context);
  if (command === 'RELOAD DICTIONARY' || command === 'RELOAD DICTIONARIES')
    return reloadDictionaries(statement, context);
  const task = verb === 'STOP' || verb === 'START' ? TASKS.get(words.join(' ')) : undefined;
  if (!task) throw notSupported(`SYSTEM ${command}`);
  for (const table of await tablesFor(statement, context)) await table.switchBackgroundTask?.(task, verb === 'START');
}
