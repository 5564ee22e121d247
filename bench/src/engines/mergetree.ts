import { open } from '@mt/engine';
import { clickHouseDialect } from './clickhouse-dialect.js';
import type { Engine } from './engine.js';

export async function openEngine(directory: string): Promise<Engine> {
  const database = await open(directory);
  return {
    ...clickHouseDialect(async (sql) => (await database.query(sql, { format: 'JSONCompactEachRow' })).text()),
    insertObjects: (table, rows) => database.insert(table.name, rows),
    queryObjects: async (sql) => (await database.query(sql)).rows(),
    close: () => database.close(),
  };
}
