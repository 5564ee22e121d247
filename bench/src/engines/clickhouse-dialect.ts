import { columnList, type Engine, sqlString } from './engine.js';

/** What we and ClickHouse do by the very same statements. `run` gives a statement's output as JSONCompactEachRow. */
export function clickHouseDialect(
  run: (sql: string) => Promise<string>,
): Pick<Engine, 'create' | 'load' | 'settle' | 'query'> {
  return {
    async create(table) {
      await run(`DROP TABLE IF EXISTS ${table.name} SYNC`);
      await run(`CREATE TABLE ${table.name} (${columnList(table)}) ENGINE = MergeTree ORDER BY (${table.key})`);
    },
    async load(table, { path, format, where }) {
      const source = `file(${[path, format, columnList(table)].map(sqlString).join(', ')})`;
      await run(
        where
          ? `INSERT INTO ${table.name} SELECT * FROM ${source} WHERE ${where}`
          : `INSERT INTO ${table.name} FROM INFILE ${sqlString(path)} FORMAT ${format}`,
      );
    },
    async settle(table) {
      await run(`OPTIMIZE TABLE ${table.name} FINAL`);
    },
    async query(sql) {
      const lines = (await run(sql)).split('\n').filter(Boolean);
      return lines.map((line) => JSON.parse(line));
    },
  };
}
