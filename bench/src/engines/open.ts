import type { Engine, EngineName } from './engine.js';

const MODULES = {
  MergeTree: () => import('./mergetree.js'),
  Cached: () => import('./mergetree.js'),
  ClickHouse: () => import('./clickhouse.js'),
  DuckDB: () => import('./duckdb.js'),
};

/** Loads only the engine that is named, so that the others' libraries take none of this process's memory. */
export async function openEngine(name: EngineName, directory: string): Promise<Engine> {
  return (await MODULES[name]()).openEngine(directory, name === 'Cached');
}
