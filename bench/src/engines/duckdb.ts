import { mkdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { type DuckDBAppender, DuckDBInstance, DuckDBTimestampValue } from '@duckdb/node-api';
import { columnList, type Engine, sqlString } from './engine.js';

interface DuckType {
  readonly name: string;
  append(to: DuckDBAppender, value: never): void;
}

const TEXT: DuckType = { name: 'VARCHAR', append: (to, value) => to.appendVarchar(value) };
const TYPES: Readonly<Record<string, DuckType>> = {
  UInt8: { name: 'UTINYINT', append: (to, value) => to.appendUTinyInt(value) },
  UInt16: { name: 'USMALLINT', append: (to, value) => to.appendUSmallInt(value) },
  UInt32: { name: 'UINTEGER', append: (to, value) => to.appendUInteger(value) },
  Int16: { name: 'SMALLINT', append: (to, value) => to.appendSmallInt(value) },
  Float64: { name: 'DOUBLE', append: (to, value) => to.appendDouble(value) },
  String: TEXT,
  'LowCardinality(String)': TEXT,
  DateTime: {
    name: 'TIMESTAMP',
    append: (to, value: Date) => to.appendTimestamp(new DuckDBTimestampValue(BigInt(value.getTime() * 1000))),
  },
};

export async function openEngine(directory: string): Promise<Engine> {
  mkdirSync(directory, { recursive: true });
  const instance = await DuckDBInstance.create(join(directory, 'bench.duckdb'), {
    threads: String(availableParallelism()),
    autoinstall_known_extensions: 'false',
  });
  const connection = await instance.connect();
  await connection.run('SET enable_external_file_cache = false');
  return {
    async create(table) {
      const columns = columnList(table, (type) => `${TYPES[type].name} NOT NULL`);
      await connection.run(`CREATE OR REPLACE TABLE ${table.name} (${columns}); CHECKPOINT`);
    },
    async load(table, { path, format, where = 'true' }) {
      const types = Object.entries(table.columns).map(([name, type]) => `${name}: '${TYPES[type].name}'`);
      const source =
        format === 'CSV'
          ? `read_csv(${sqlString(path)}, auto_detect = false, allow_quoted_nulls = false, columns = {${types}})`
          : `read_parquet(${sqlString(path)})`;
      // The others sort as they load. Unsorted, DuckDB could skip nothing in the lookups.
      await connection.run(`INSERT INTO ${table.name} SELECT * FROM ${source} WHERE ${where} ORDER BY ${table.key}`);
    },
    async settle() {
      await connection.run('CHECKPOINT');
    },
    query: async (sql) => (await connection.runAndReadAll(sql)).getRowsJson(),
    async insertObjects(table, rows) {
      const columns = Object.entries(table.columns).map(([name, type]) => ({ name, append: TYPES[type].append }));
      const appender = await connection.createAppender(table.name);
      for (const row of rows) {
        for (const { name, append } of columns) append(appender, row[name] as never);
        appender.endRow();
      }
      appender.closeSync();
    },
    queryObjects: async (sql) => (await connection.runAndReadAll(sql)).getRowObjectsJS(),
    async close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}
