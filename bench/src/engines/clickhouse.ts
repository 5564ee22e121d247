import { availableParallelism } from 'node:os';
import { Session } from 'chdb';
import { clickHouseDialect } from './clickhouse-dialect.js';
import type { Engine, Row } from './engine.js';

const SETTINGS = [
  `max_threads = ${availableParallelism()}`,
  `max_insert_threads = ${availableParallelism()}`,
  'use_query_cache = 0',
  'use_query_condition_cache = 0',
  'use_uncompressed_cache = 0',
  "date_time_input_format = 'best_effort'",
];

export async function openEngine(directory: string): Promise<Engine> {
  const session = new Session(directory);
  await session.queryAsync(`SET ${SETTINGS.join(', ')}`);
  return {
    ...clickHouseDialect(async (sql) => (await session.queryAsync(sql, { format: 'JSONCompactEachRow' })).text()),
    insertObjects: (table, rows) => session.insert({ table: table.name, values: rows }),
    queryObjects: async (sql) => (await session.queryAsync(sql, { format: 'JSON' })).json<{ data: Row[] }>().data,
    close: async () => session.close(),
  };
}
