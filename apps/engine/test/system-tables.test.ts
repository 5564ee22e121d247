import { open } from '@mt/engine';
import { openClickHouse } from '@mt/testing';
import { expect, test } from 'vitest';

const asker = (db) => async (sql, options?) => (await (await db.query(sql, options)).text()).trimEnd();

test('information_schema and the lists of capabilities say what ClickHouse’s do', async () => {
  await using db = await open();
  const clickhouse = openClickHouse();
  for (const sql of [
    'CREATE DATABASE d',
    "CREATE TABLE d.t (k UInt8, s Nullable(FixedString(3)) COMMENT 'x', n Decimal(9, 2) DEFAULT 1, at DateTime64(3) MATERIALIZED 0) ENGINE = MergeTree ORDER BY k",
    'CREATE TABLE d.m (k UInt8) ENGINE = Memory',
    'CREATE TABLE d.n (k UInt8) ENGINE = Null',
    'CREATE VIEW d.v AS SELECT k FROM d.t',
    'CREATE FUNCTION twice AS (x) -> x * 2',
    "SELECT * FROM information_schema.schemata WHERE SCHEMA_NAME = 'd'",
    "SELECT TABLE_NAME, table_type, table_comment FROM INFORMATION_SCHEMA.TABLES WHERE table_schema = 'd' ORDER BY 1",
    "SELECT * FROM information_schema.columns WHERE table_schema = 'd' ORDER BY table_name, ordinal_position",
    "SELECT * FROM information_schema.views WHERE table_schema = 'd'",
    "SELECT * FROM information_schema.key_column_usage WHERE table_schema = 'd'",
    'SELECT * FROM information_schema.statistics',
    'SELECT * FROM information_schema.referential_constraints',
    "SELECT engine FROM information_schema.engines WHERE support = 'DEFAULT'",
    'EXISTS information_schema.tables',
    "SELECT name, supports_ttl FROM system.table_engines WHERE name IN ('Log', 'ReplacingMergeTree', 'View') ORDER BY 1",
    "SELECT name, case_insensitive, alias_to FROM system.data_type_families WHERE name IN ('BIGINT', 'Int64', 'Date') ORDER BY 1",
    "SELECT name, is_input, is_output FROM system.formats WHERE name IN ('TSV', 'Pretty', 'JSONAsString') ORDER BY 1",
    "SELECT * FROM system.time_zones WHERE time_zone = 'Europe/Oslo'",
    "SELECT name, origin FROM system.functions WHERE name IN ('twice', 'plus') ORDER BY 1",
    "SELECT name, value, readonly FROM system.settings WHERE name = 'join_use_nulls'",
  ]) {
    const format = /^(SELECT|EXISTS)/.test(sql) ? ' FORMAT TSVWithNames' : '';
    expect.soft(await asker(db)(sql + format), sql).toBe((await clickhouse.text(sql + format)).trimEnd());
  }
  clickhouse.close();
});

test('the query log has each statement’s end, hides secrets, and stays bounded', async () => {
  await using db = await open();
  const ask = asker(db);
  await ask('CREATE TABLE t (n UInt8) ORDER BY n');
  await db.insert('t', [{ n: 1 }, { n: 0 }], { queryId: 'a' });
  await ask("SELECT n FROM t SETTINGS log_comment = 'why'", { queryId: 'b' });
  await ask('SELECT intDiv(1, n) FROM t', { queryId: 'c' }).catch(() => {});
  await ask("SELECT * FROM s3('x', 'key', 'sesame', 1, 2, 3, 4, 5)", { queryId: 'd' }).catch(() => {});
  await ask('SELECT 1 SETTINGS log_queries = 0', { queryId: 'e' });
  const rows =
    await ask(`SELECT query_id, type, query_kind, tables, written_rows, result_rows, exception_code > 0, log_comment
    FROM system.query_log WHERE length(query_id) = 1 AND type > 1 AND event_date >= yesterday()`);
  expect(rows.split('\n')).toEqual([
    "a\tQueryFinish\tInsert\t['default.t']\t2\t2\t0\t",
    "b\tQueryFinish\tSelect\t['default.t']\t0\t2\t0\twhy",
    "c\tExceptionWhileProcessing\tSelect\t['default.t']\t0\t0\t1\t",
    'd\tExceptionBeforeStart\tSelect\t[]\t0\t0\t1',
  ]);
  expect(await ask('SELECT * FROM system.query_log')).not.toContain('sesame');
  for (let count = 0; count < 900; count++) await ask(`SELECT '${'x'.repeat(9900)}' = ''`);
  expect(
    await ask(
      "SELECT count() BETWEEN 700 AND 850, countIf(query_id = 'a') FROM system.query_log WHERE type = 'QueryFinish'",
    ),
  ).toBe('1\t0');
  expect(await ask("SELECT value FROM system.events WHERE event = 'FailedQuery'")).toBe('2');
});

test('clusters and macros come from the configuration', async () => {
  const config = { remote_servers: { main: '' }, macros: { shard: '01' } };
  await using alone = await open(undefined, { config, singleNode: true });
  await using plain = await open(undefined, { config });
  expect(await asker(alone)('SELECT cluster, is_local FROM system.clusters')).toBe('default\t1\nmain\t1');
  expect(await asker(plain)('SELECT *, (SELECT count() FROM system.clusters) FROM system.macros')).toBe('shard\t01\t0');
  expect(await asker(plain)("SELECT value FROM system.metrics WHERE metric = 'Query'")).toBe('1');
});
