import { lazyEngine, lazyTableFunction, type Plugin, writtenText } from '@mt/database';
import type { Expression, TableName } from '@mt/sql';

function destination(args: readonly Expression[]): TableName | undefined {
  const [, database, name] = args.map(writtenText);
  return name ? { database, name } : undefined;
}

const load = (): Promise<typeof import('./distributed.js')> => import('./distributed.js');

/** The engine Distributed and the functions `cluster` and `clusterAllReplicas`, for a database under `singleNode`. */
export const singleNodePlugin: Plugin = {
  name: 'single-node',
  tableEngines: [
    lazyEngine(
      {
        name: 'Distributed',
        argumentCounts: [3, 5],
        secretArguments: [],
        // They govern the queue of rows for other machines.
        takesSetting: (name) =>
          /^(fsync_|bytes_to_|max_delay_to_|monitor_|background_insert_|flush_on_detach$|skip_unavailable_shards$)/.test(
            name,
          ),
        destination,
      },
      async () => (await load()).distributedEngine,
    ),
  ],
  tableFunctions: ['cluster', 'clusterAllReplicas'].map((name) =>
    lazyTableFunction({ name, secretArguments: [] }, async () => (await load()).clusterFunction),
  ),
};
