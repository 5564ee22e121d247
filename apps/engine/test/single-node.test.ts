import { open } from '@mt/engine';
import { openClickHouse, temporaryFolder } from '@mt/testing';
import { expect, test } from 'vitest';

const MIGRATION = [
  "CREATE DATABASE app ON CLUSTER '{cluster}' ENGINE = Replicated('/db/app', '{shard}', '{replica}')",
  `CREATE TABLE app.local ON CLUSTER main (id UInt32, v UInt8, twice UInt64 MATERIALIZED id * 2)
     ENGINE = ReplicatedReplacingMergeTree('/tables/{shard}/local', '{replica}', v) ORDER BY id`,
  'CREATE TABLE app.all ON CLUSTER main AS app.local ENGINE = Distributed(main, app, local, rand()) SETTINGS fsync_after_insert = 1',
  'CREATE MATERIALIZED VIEW app.total ON CLUSTER main ENGINE = SharedSummingMergeTree ORDER BY tuple() AS SELECT count() AS n FROM app.local',
  "ALTER TABLE app.local ON CLUSTER main ADD COLUMN note String DEFAULT 'none'",
  'CREATE INDEX by_note ON app.local ON CLUSTER main (note) TYPE set(0)',
  'INSERT INTO app.all VALUES (1, 1), (2, 1)',
  'INSERT INTO app.all VALUES (1, 2)',
  'SYSTEM FLUSH DISTRIBUTED app.all',
  'SYSTEM SYNC REPLICA ON CLUSTER main app.local STRICT',
];

const asker = (db) => async (sql) => (await (await db.query(sql)).text()).trimEnd();

async function migrated(directory?) {
  const db = await open(directory, { singleNode: true });
  for (const sql of MIGRATION) await db.query(sql);
  return db;
}

test('a cluster’s migration runs, and a Distributed table is its local table', async () => {
  await using db = await migrated();
  const ask = asker(db);
  expect(await ask('SELECT *, twice, _shard_num FROM app.all FINAL ORDER BY id')).toBe('1\t2\t2\t1\n2\t1\t4\t1');
  expect(await ask('SELECT DISTINCT note FROM app.local')).toBe('none');
  expect(await ask('SELECT sum(n) FROM app.total')).toBe('3');
  expect(
    await ask(
      'SELECT v FROM app.all WHERE id = 2 AND id GLOBAL IN (SELECT id FROM app.all WHERE id > 0) SETTINGS force_primary_key = 1',
    ),
  ).toBe('1');
  for (const source of ['app.local', "'app', 'local'", 'app, local, rand()', 'view(SELECT * FROM app.local)'])
    expect(await ask(`SELECT count() FROM clusterAllReplicas('main', ${source}) WHERE id = 2`), source).toBe('1');
  expect(await ask('SELECT count() FROM cluster(main)')).toBe('1');
});

test('columns that differ from the local table’s are converted, and none is dropped', async () => {
  await using db = await migrated();
  const ask = asker(db);
  await db.query('CREATE TABLE app.wide (id String, v UInt16, extra UInt8) ENGINE = Distributed(main, app, local)');
  expect(await ask("SELECT id, _shard_num FROM app.wide WHERE id = '2'")).toBe('2\t1');
  await expect(db.query("INSERT INTO app.wide VALUES ('7', 1, 1)")).rejects.toThrow('has no column extra');
  await db.query('ALTER TABLE app.wide DROP COLUMN extra');
  await expect(db.query("INSERT INTO app.wide VALUES ('7', 300)")).rejects.toThrow('300');
  await db.query("INSERT INTO app.wide VALUES ('7', 1)");
  expect(await ask('SELECT twice FROM app.local WHERE id = 7')).toBe('14');
  await db.query('CREATE TABLE app.loop (id UInt8) ENGINE = Distributed(main, app, loop)');
  await expect(db.query('SELECT * FROM app.loop')).rejects.toThrow('leads back to itself');
});

test('what is stored says that nothing is replicated, and ClickHouse opens it', async () => {
  const directory = temporaryFolder();
  await (await migrated(directory)).close();
  const clickhouse = openClickHouse(directory);
  const engines = await clickhouse.text(
    "SELECT engine_full FROM system.tables WHERE database = 'app' AND name = 'local'",
  );
  const rows = await clickhouse.text('SELECT count() FROM app.local FINAL');
  clickhouse.close();
  expect([engines, rows]).toEqual([expect.stringMatching(/^ReplacingMergeTree\(v\) ORDER BY id/), '2']);
  await using db = await open(directory);
  await expect(db.query('SELECT * FROM app.all')).rejects.toThrow('singleNode');
});

test.each([
  'CREATE DATABASE d ON CLUSTER c',
  "CREATE DATABASE d ENGINE = Replicated('/d', 's', 'r')",
  'CREATE TABLE t (n UInt8) ENGINE = ReplicatedMergeTree ORDER BY n',
  'CREATE TABLE t (n UInt8) ENGINE = Distributed(c, default, other)',
  'CREATE MATERIALIZED VIEW v ENGINE = SharedMergeTree ORDER BY n AS SELECT dummy AS n FROM system.one',
  'DROP TABLE IF EXISTS t ON CLUSTER c SYNC',
  'SELECT * FROM cluster(c, system.one)',
  'SYSTEM SYNC REPLICA t',
])('without the option, %s is refused, naming it', async (sql) => {
  await using db = await open();
  await expect(db.query(sql)).rejects.toThrow(/singleNode.*--single_node/);
});
