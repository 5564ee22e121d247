import { open } from '@mt/engine';
import { clickHouseDialect } from './clickhouse-dialect.js';
import type { Engine } from './engine.js';

export async function openEngine(directory: string, usesCache: boolean): Promise<Engine> {
  const database = await open(directory);
  if (!usesCache) await database.query('SET use_uncompressed_cache = 0');
  return {
    ...clickHouseDialect(async (sql) => (await database.query(sql, { format: 'JSONCompactEachRow' })).text()),
    insertObjects: (table, rows) => database.insert(table.name, rows),
    queryObjects: async (sql) => (await database.query(sql)).rows(),
    close: () => database.close(),
  };
}
