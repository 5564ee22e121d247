import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { open } from '@mt/engine';
import { FragileDisk, minioProgram, openClickHouse, startMinio, temporaryFolder } from '@mt/testing';
import { expect, test } from 'vitest';

const textOf = async (database, sql) => (await (await database.query(sql)).text()).trimEnd();
const PLACES =
  "SELECT arrayStringConcat(groupArray(name || ':' || disk_name), ' ') FROM (SELECT * FROM system.parts WHERE active AND table = 't' ORDER BY name)";
const placesBecome = (database, expected) =>
  expect.poll(() => textOf(database, PLACES), { timeout: 20_000 }).toBe(expected);

async function runAll(database, ...statements) {
  for (const sql of statements) await database.query(sql);
}

function configFile(disks, volumes) {
  const path = join(temporaryFolder(), 'config.xml');
  const storage = `<disks>${disks}</disks><policies><tiers><volumes>${volumes}</volumes><move_factor>0</move_factor></tiers></policies>`;
  writeFileSync(path, `<clickhouse><storage_configuration>${storage}</storage_configuration></clickhouse>`);
  return path;
}

function localDisks() {
  const folders = Object.fromEntries(['a', 'b', 'c'].map((name) => [name, temporaryFolder()]));
  const disks = Object.entries(folders).map(([name, path]) => `<${name}><path>${path}/</path></${name}>`);
  return {
    folders,
    config: configFile(disks.join(''), '<hot><disk>a</disk><disk>b</disk></hot><cold><disk>c</disk></cold>'),
  };
}

async function withClickHouse(directory, config, work) {
  const clickhouse = openClickHouse(directory, [`--config-file=${config}`]);
  return work(clickhouse).finally(() => clickhouse.close());
}

const HISTORY = [
  'CREATE DATABASE d',
  "CREATE TABLE d.t (p UInt8, v UInt64, PROJECTION q (SELECT v ORDER BY v)) PARTITION BY p ORDER BY tuple() SETTINGS storage_policy = 'tiers'",
  ...[1, 2, 3].map((p) => `INSERT INTO d.t SELECT ${p}, number FROM numbers(300000)`),
  "ALTER TABLE d.t MOVE PARTITION 3 TO VOLUME 'cold'",
];
const CONTENTS = 'SELECT p, count(), sum(v), any(_disk_name) FROM d.t GROUP BY p ORDER BY p';
const CHECK = 'CHECK TABLE d.t SETTINGS check_query_single_value_result = 1';

test('ClickHouse opens a table that we spread over disks and changed there', async () => {
  const directory = temporaryFolder();
  const { config, folders } = localDisks();
  const database = await open(directory, { config });
  await runAll(database, ...HISTORY);
  expect(await textOf(database, PLACES)).toBe('1_1_1_0:a 2_2_2_0:b 3_3_3_0:c');
  await runAll(
    database,
    'INSERT INTO d.t VALUES (3, 7)',
    'OPTIMIZE TABLE d.t PARTITION 3',
    'ALTER TABLE d.t UPDATE v = v + 1 WHERE 1',
    'ALTER TABLE d.t DETACH PARTITION 2',
  );
  expect(await textOf(database, 'SELECT disk FROM system.detached_parts')).toBe('b');
  await runAll(database, 'ALTER TABLE d.t ATTACH PARTITION 2', "ALTER TABLE d.t FREEZE PARTITION 3 WITH NAME 'kept'");
  expect(readdirSync(join(folders.c, 'shadow'))).toEqual(['kept']);
  const contents = await textOf(database, CONTENTS);
  expect(contents).toBe('1\t300000\t45000150000\ta\n2\t300000\t45000150000\tb\n3\t300001\t45000150008\tc');
  await database.close();
  await withClickHouse(directory, config, async (clickhouse) => {
    expect([await clickhouse.text(CONTENTS), await clickhouse.text(CHECK)]).toEqual([contents, '1']);
  });
});

test("we open ClickHouse's, and dropping it clears every disk", async () => {
  const directory = temporaryFolder();
  const { config, folders } = localDisks();
  const policies = 'SELECT policy_name, volume_name, volume_priority, disks FROM system.storage_policies ORDER BY 1, 3';
  const expected = await withClickHouse(directory, config, async (clickhouse) => {
    for (const sql of HISTORY) await clickhouse.text(sql);
    return [await clickhouse.text(CONTENTS), await clickhouse.text(policies)];
  });
  const unconfigured = await open(directory);
  await expect(unconfigured.query(CONTENTS)).rejects.toThrow('Unknown storage policy tiers');
  await unconfigured.close();
  await using database = await open(directory, { config });
  expect([await textOf(database, CONTENTS), await textOf(database, policies)]).toEqual(expected);
  expect(await textOf(database, 'SELECT groupArray(name) FROM system.disks')).toBe("['a','b','c','default']");
  await database.query('DROP TABLE d.t');
  expect(
    Object.values(folders).flatMap((folder) =>
      readdirSync(folder, { recursive: true }).filter((path) => path.endsWith('.bin')),
    ),
  ).toEqual([]);
});

async function openTiered(cold, policy = {}) {
  const hot = new FragileDisk();
  const disks = [new FragileDisk('c')];
  const tiers = { volumes: { hot: { disk: 'default' }, cold: { disk: 'c', ...cold } }, ...policy };
  const database = await open(hot, { disks, config: { storage_configuration: { policies: { tiers } } } });
  await database.query(
    "CREATE TABLE t (at DateTime) ORDER BY at TTL at TO VOLUME 'cold' SETTINGS storage_policy = 'tiers'",
  );
  return { database, hot, cold: disks[0] };
}

test('a part goes where its TTL points: on insert, or else later, unless moves are stopped', async () => {
  for (const [onInsert, first] of [
    [true, 'c'],
    [false, 'default'],
  ]) {
    const { database } = await openTiered({ perform_ttl_move_on_insert: onInsert });
    await runAll(database, 'SYSTEM STOP MOVES', 'INSERT INTO t VALUES (1000)', 'INSERT INTO t VALUES (now() + 2)');
    expect(await textOf(database, PLACES)).toBe(`all_1_1_0:${first} all_2_2_0:default`);
    await database.query('SYSTEM START MOVES');
    await placesBecome(database, 'all_1_1_0:c all_2_2_0:c');
    await database.close();
  }
});

test('parts leave a disk that fills up, and an insert fails only when no disk has room', async () => {
  const { database, hot, cold } = await openTiered({});
  await database.query("INSERT INTO t VALUES ('2100-01-01 00:00:00')");
  hot.freeBytes = 1e6;
  await database.query("INSERT INTO t VALUES ('2100-01-01 00:00:00')");
  await placesBecome(database, 'all_1_1_0:c all_2_2_0:c');
  [hot.freeBytes, cold.freeBytes] = [0, 0];
  await expect(database.query('INSERT INTO t VALUES (5)')).rejects.toMatchObject({ name: 'NOT_ENOUGH_SPACE' });
  await database.close();
});

test('prefer_not_to_merge leaves parts to OPTIMIZE', async () => {
  const { database } = await openTiered({ prefer_not_to_merge: true });
  for (let count = 0; count < 20; count++) await database.query('INSERT INTO t VALUES (1000)');
  await setTimeout(50);
  expect(await textOf(database, 'SELECT count() FROM system.parts WHERE active')).toBe('20');
  await database.query('OPTIMIZE TABLE t FINAL');
  expect(await textOf(database, PLACES)).toBe('all_1_20_1:c');
  await database.close();
});

test('a query keeps reading a part that moves', async () => {
  await using database = await open(temporaryFolder(), { config: localDisks().config });
  await runAll(database, ...HISTORY);
  const result = await database.query('SELECT v FROM d.t');
  await database.query("ALTER TABLE d.t MOVE PARTITION 2 TO DISK 'c'");
  let rowCount = 0;
  for await (const block of result.blocks()) rowCount += block.rowCount;
  expect(rowCount).toBe(900000);
});

test('a disk in a definition works, but not for a confined session', async () => {
  const folder = join(temporaryFolder(), 'inline');
  const create = `CREATE TABLE t ORDER BY k SETTINGS disk = disk(type = local, path = '${folder}/') AS SELECT 1 AS k`;
  await using database = await open(temporaryFolder());
  await expect(database.session({ userFiles: temporaryFolder() }).query(create)).rejects.toMatchObject({
    name: 'ACCESS_DENIED',
  });
  expect(existsSync(folder)).toBe(false);
  await database.query(create);
  expect(await textOf(database, 'SELECT path FROM system.parts')).toContain(folder);
});

test.runIf(minioProgram)(
  'old parts move to S3 by TTL, where we and ClickHouse read them',
  async ({ onTestFinished }) => {
    const { endpoint, credentials, stop } = await startMinio();
    onTestFinished(stop);
    const keys = `<access_key_id>${credentials.accessKeyId}</access_key_id><secret_access_key from_env="TEST_S3_SECRET"/>`;
    process.env.TEST_S3_SECRET = credentials.secretAccessKey;
    const config = configFile(
      `<s3><type>s3_plain_rewritable</type><endpoint>${endpoint}cold/</endpoint>${keys}</s3>`,
      '<hot><disk>default</disk></hot><cold><disk>s3</disk><perform_ttl_move_on_insert>0</perform_ttl_move_on_insert></cold>',
    );
    const directory = temporaryFolder();
    const writer = await open(directory, { config });
    await runAll(
      writer,
      'CREATE DATABASE d',
      `CREATE TABLE d.t (day Date, v UInt64, s String, PROJECTION q (SELECT v ORDER BY v)) PARTITION BY toYear(day) ORDER BY day
      TTL day + INTERVAL 1 YEAR TO DISK 's3' SETTINGS storage_policy = 'tiers', min_bytes_for_wide_part = 0`,
      "INSERT INTO d.t SELECT if(number % 2, '2001-01-01', '2100-01-01'), number, toString(number) FROM numbers(100000)",
    );
    await expect
      .poll(() => textOf(writer, "SELECT groupArray(partition) FROM system.parts WHERE active AND disk_name = 's3'"), {
        timeout: 20_000,
      })
      .toBe("['2001']");
    await writer.close();

    const query = 'SELECT day, count(), sum(v), max(s), any(_disk_name) FROM d.t GROUP BY day ORDER BY day';
    const reader = await open(directory, { config });
    const rows = await textOf(reader, query);
    expect(rows).toBe('2001-01-01\t50000\t2500000000\t99999\ts3\n2100-01-01\t50000\t2499950000\t99998\tdefault');
    await reader.close();
    await withClickHouse(directory, config, async (clickhouse) => {
      expect([await clickhouse.text(query), await clickhouse.text(CHECK)]).toEqual([rows, '1']);
    });
  },
);

test.runIf(minioProgram)(
  'a table that ClickHouse keeps in S3 is read and changed, and its keys are never shown',
  async ({ onTestFinished }) => {
    const { endpoint, credentials, stop } = await startMinio();
    onTestFinished(stop);
    const keys = `access_key_id = '${credentials.accessKeyId}', secret_access_key = '${credentials.secretAccessKey}'`;
    const clickhouse = openClickHouse();
    await clickhouse.text(
      `CREATE TABLE t (v UInt64) ORDER BY v SETTINGS disk = disk(type = 's3_plain_rewritable', endpoint = '${endpoint}all/', ${keys})`,
    );
    await clickhouse.text('INSERT INTO t SELECT number FROM numbers(1000)');
    clickhouse.close();
    await using database = await open(clickhouse.directory);
    await runAll(database, 'INSERT INTO t VALUES (5000)', 'DELETE FROM t WHERE v = 1', 'OPTIMIZE TABLE t FINAL');
    expect(await textOf(database, 'SELECT count(), sum(v) FROM t')).toBe('1000\t504499');
    for (const sql of ['SHOW CREATE t', ...['tables', 'disks', 'parts'].map((name) => `SELECT * FROM system.${name}`)])
      expect(await textOf(database, sql)).not.toContain('dummy-');
  },
);
