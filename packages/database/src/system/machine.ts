// The system tables about the process and its configuration.
import { type ConfigElement, childNamed } from '../config/config.js';
import type { StatementContext } from '../context/statement-context.js';
import { fromEachTable } from './each-table.js';
import { type OwnTable, ownTable } from './own-table.js';

const NATIVE_PORT = 9000;

type Figure = readonly [name: string, value: number, description: string];

const sectionOf = ({ instance }: StatementContext, name: string): readonly ConfigElement[] =>
  childNamed(instance.config, name)?.children ?? [];

/** Under `singleNode` every cluster is this machine. Otherwise there is none. */
function clusterNames(context: StatementContext): string[] {
  return context.instance.singleNode
    ? [...new Set(['default', ...sectionOf(context, 'remote_servers').map(({ name }) => name)])]
    : [];
}

async function metrics(context: StatementContext): Promise<Figure[]> {
  const rewrites = await fromEachTable(({ storage }) => storage.activity.rewrites)(context);
  const parts = await fromEachTable(({ storage }) => storage.parts())(context);
  const activeCount = parts.filter(({ active }) => active).length;
  const mutationCount = rewrites.filter(({ isMutation }) => isMutation).length;
  return [
    ['Query', context.instance.processes.size, 'Statements under way'],
    ['Merge', rewrites.length - mutationCount, 'Merges under way'],
    ['PartMutation', mutationCount, 'Parts that are being mutated'],
    ['PartsActive', activeCount, 'Parts that queries read'],
    ['PartsOutdated', parts.length - activeCount, 'Parts that wait to be removed'],
  ];
}

function figuresTable(
  column: string,
  type: string,
  list: (context: StatementContext) => Figure[] | Promise<Figure[]>,
): OwnTable {
  return ownTable<Figure>(
    {
      [column]: ['String', ([name]) => name],
      value: [type, ([, value]) => value],
      description: ['String', ([, , description]) => description],
      name: ['String', ([name]) => name, 'hidden'],
    },
    list,
  );
}

export const MACHINE_TABLES: Readonly<Record<string, OwnTable>> = {
  clusters: ownTable<string>(
    {
      cluster: ['String', (name) => name],
      shard_num: ['UInt32', () => 1],
      shard_weight: ['UInt32', () => 1],
      internal_replication: ['UInt8', () => false],
      replica_num: ['UInt32', () => 1],
      host_name: ['String', () => 'localhost'],
      host_address: ['String', () => '127.0.0.1'],
      port: ['UInt16', () => NATIVE_PORT],
      is_local: ['UInt8', () => true],
      user: ['String', () => 'default'],
      default_database: ['String', () => ''],
      errors_count: ['UInt32', () => 0],
      name: ['String', (name) => name, 'hidden'],
    },
    clusterNames,
  ),
  macros: ownTable<ConfigElement>(
    { macro: ['String', ({ name }) => name], substitution: ['String', ({ text }) => text] },
    (context) => sectionOf(context, 'macros'),
  ),
  metrics: figuresTable('metric', 'Int64', metrics),
  events: figuresTable(
    'event',
    'UInt64',
    ({
      instance: {
        queryLog: { totals },
      },
    }) => [
      ['Query', totals.queryCount, 'Statements that have ended'],
      ['FailedQuery', totals.failureCount, 'Those that failed'],
      ['SelectedRows', totals.rowsRead, 'The rows that they read'],
      ['InsertedRows', totals.rowsWritten, 'The rows that they wrote'],
    ],
  ),
  // Clients ask for it when they connect. The server refuses to start with what ClickHouse would warn of.
  warnings: ownTable<string>({ message: ['String', (message) => message] }, () => []),
};
