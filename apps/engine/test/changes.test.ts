// What ClickHouse makes of tables that we have changed, and the parts of their life that need a clock, a
// configuration or a look at the files.
import { readdirSync, statSync } from 'node:fs';
import { open } from '@mt/engine';
import { FragileDisk, openClickHouse, temporaryFolder } from '@mt/testing';
import { describe, expect, test } from 'vitest';

async function run(database, ...statements) {
  let text = '';
  for (const sql of statements) text = await (await database.query(sql, { format: 'TabSeparated' })).text();
  return text.replace(/\n$/, '');
}

async function inClickHouse(directory, work) {
  const clickhouse = openClickHouse(directory);
  try {
    await work(clickhouse);
  } finally {
    clickhouse.close();
  }
}

test.each([0, 1e9])('ClickHouse reads, checks and merges our changed tables (wide from %i bytes)', async (bytes) => {
  const fill = (from) =>
    `INSERT INTO t (k, d, label, v) SELECT number, if(number % 10 = 0, '2001-01-01', '2100-01-01'), toString(number % 50), number FROM numbers(${from}, 1000)`;
  const queries = [
    'SELECT * FROM t ORDER BY k',
    "SELECT count(), sum(k) FROM t WHERE label = '7' SETTINGS force_data_skipping_indices = 'by_s', optimize_use_projections = 0",
    'SELECT label, sum(v), count() FROM t GROUP BY label ORDER BY label SETTINGS force_optimize_projection = 1',
    'SELECT k FROM t WHERE v = 1502 SETTINGS force_optimize_projection = 1',
    'SELECT * FROM totals FINAL ORDER BY d',
    'SELECT * FROM marked ORDER BY k SETTINGS apply_mutations_on_fly = 1',
  ];
  const directory = temporaryFolder();
  const database = await open(directory, { timeZone: 'UTC', sync: false });
  await run(
    database,
    `CREATE TABLE t (k UInt32, d Date, label String, v UInt16, note String DEFAULT 'x' TTL d, INDEX by_s label TYPE set(100) GRANULARITY 1,
       PROJECTION by_v (SELECT k, v ORDER BY v)) ORDER BY k SETTINGS index_granularity = 32, min_bytes_for_wide_part = ${bytes}`,
    'CREATE MATERIALIZED VIEW totals ENGINE = SummingMergeTree ORDER BY d AS SELECT d, sum(k) AS total FROM t GROUP BY d',
    fill(0),
    fill(1000),
    "ALTER TABLE t UPDATE label = 'changed' WHERE k % 7 = 0, DELETE WHERE k < 20",
    'ALTER TABLE t MODIFY TTL d + INTERVAL 1 DAY',
    fill(2000),
    'ALTER TABLE t MATERIALIZE TTL',
    // ClickHouse loses a projection's values in a merge if a column of it was ever renamed, even by itself.
    'ALTER TABLE t RENAME COLUMN note TO remark',
    'ALTER TABLE t MODIFY COLUMN v Int64',
    'ALTER TABLE t ADD PROJECTION sums (SELECT label, sum(v), count() GROUP BY label)',
    'ALTER TABLE t MATERIALIZE PROJECTION sums',
    'CREATE TABLE marked ORDER BY k AS SELECT k, v FROM t',
    'DELETE FROM marked WHERE k % 3 = 0',
    'SYSTEM STOP MERGES marked',
    'ALTER TABLE marked UPDATE v = -v WHERE k > 2900 SETTINGS mutations_sync = 0',
  );
  const expected = [];
  for (const sql of queries) expected.push(await run(database, sql));
  await database.close();

  await inClickHouse(directory, async (clickhouse) => {
    // This waits for the mutation that we left pending.
    await clickhouse.text('ALTER TABLE marked DELETE WHERE 0 SETTINGS mutations_sync = 1');
    for (const isMerged of [false, true]) {
      for (const table of ['t', 'totals', 'marked']) {
        if (isMerged) await clickhouse.text(`OPTIMIZE TABLE ${table} FINAL`);
        if (table !== 'totals')
          expect(await clickhouse.text(`CHECK TABLE ${table} SETTINGS check_query_single_value_result = 1`)).toBe('1');
      }
      for (const [index, sql] of queries.entries()) expect(await clickhouse.text(sql), sql).toBe(expected[index]);
    }
    expect(await clickhouse.text('SELECT count() FROM system.detached_parts')).toBe('0');
    expect(await clickhouse.text('SELECT count() FROM system.mutations WHERE NOT is_done')).toBe('0');
  });
  await using reopened = await open(directory, { timeZone: 'UTC' });
  for (const [index, sql] of queries.entries()) expect(await run(reopened, sql), sql).toBe(expected[index]);
});

test('we finish the mutations that ClickHouse left, and take in its patches', async () => {
  const directory = temporaryFolder();
  await inClickHouse(directory, async (clickhouse) => {
    const settings = 'SETTINGS mutations_sync = 0, alter_sync = 0';
    for (const sql of [
      'CREATE DATABASE db',
      'CREATE TABLE db.t ORDER BY k AS SELECT number AS k, toString(number) AS s FROM numbers(4)',
      'SYSTEM STOP MERGES db.t',
      `ALTER TABLE db.t RENAME COLUMN s TO n ${settings}`,
      `ALTER TABLE db.t UPDATE n = 'it''s' WHERE k = 1 ${settings}`,
      'CREATE TABLE db.p (k UInt8, v UInt8) ORDER BY k SETTINGS enable_block_number_column = 1, enable_block_offset_column = 1, apply_patches_on_merge = 0',
      'INSERT INTO db.p VALUES (1, 0), (3, 0)',
      'INSERT INTO db.p VALUES (2, 0)',
      'UPDATE db.p SET v = k * 10 WHERE k > 1',
      'OPTIMIZE TABLE db.p FINAL',
    ])
      await clickhouse.text(sql);
  });
  await using database = await open(directory);
  expect(await run(database, 'SELECT groupArray(n) FROM db.t')).toBe("['0','1','2','3']");
  expect(await run(database, 'OPTIMIZE TABLE db.t FINAL', 'SELECT n FROM db.t WHERE k < 2')).toBe("0\nit\\'s");
  expect(await run(database, 'SELECT groupArray(v) FROM db.p')).toBe('[0,20,30]');
  expect(await run(database, 'ALTER TABLE db.p APPLY PATCHES', 'SELECT groupArray(v) FROM db.p')).toBe('[0,20,30]');
});

describe('a mutation', () => {
  const CREATE =
    'CREATE TABLE t (k UInt32, a String, b String) PARTITION BY k % 2 ORDER BY k SETTINGS min_bytes_for_wide_part = 0';
  const FILL = "INSERT INTO t VALUES (0, '1', 'x'), (1, 'one', 'y')";

  test('links the files of the columns that it leaves alone', async () => {
    await using database = await open(temporaryFolder(), { sync: false });
    const inodes = async () => {
      const path = await run(database, "SELECT path FROM system.parts WHERE active AND partition = '0'");
      return ['a.bin', 'b.bin'].map((name) => statSync(path + name).ino);
    };
    await run(database, CREATE, FILL, "ALTER TABLE t FREEZE WITH NAME 'so that no inode is used again'");
    const [a, b] = await inodes();
    await run(database, "ALTER TABLE t UPDATE a = 'new' WHERE 1");
    expect((await inodes()).map((inode) => [a, b].includes(inode))).toEqual([false, true]);
  });

  test('that fails in one part leaves the table, its definition and its folder as they were', async () => {
    await using database = await open(temporaryFolder(), { sync: false });
    const folder = await run(database, CREATE, FILL, "SELECT data_paths[1] FROM system.tables WHERE name = 't'");
    const state = async () => [
      readdirSync(folder),
      await run(database, 'SHOW CREATE t'),
      await run(database, 'SELECT * FROM t'),
    ];
    const before = await state();
    for (const command of ['MODIFY COLUMN a UInt8', 'UPDATE b = toString(toUInt8(a)) WHERE 1'])
      await expect(run(database, `ALTER TABLE t ${command}`)).rejects.toThrow(/'one'.*The table is as it was/);
    expect(await state()).toEqual(before);
  });

  test('that fails in the background holds up later ones until it is killed', async () => {
    const directory = temporaryFolder();
    const first = await open(directory);
    await run(first, CREATE, FILL);
    await first.query('ALTER TABLE t DELETE WHERE toUInt8(a) = {doomed:UInt8} SETTINGS mutations_sync = 0', {
      params: { doomed: 1 },
    });
    await first.close();
    await using database = await open(directory);
    await expect(run(database, 'DELETE FROM t WHERE k = 1')).rejects.toThrow('KILL MUTATION removes mutation_3.txt');
    expect(await run(database, 'SELECT is_done, latest_fail_error_code_name FROM system.mutations')).toBe(
      '0\tCANNOT_PARSE_TEXT',
    );
    expect(await run(database, 'KILL MUTATION WHERE 1', 'DELETE FROM t WHERE k = 1', 'SELECT k FROM t')).toBe('0');
  });

  test('cannot give one member of a Nested other lengths than the rest', async () => {
    await using database = await open();
    await run(
      database,
      'CREATE TABLE n (e Nested(a UInt8, b UInt8)) ORDER BY () SETTINGS min_bytes_for_wide_part = 0',
      'INSERT INTO n VALUES ([1], [2])',
    );
    await expect(run(database, 'ALTER TABLE n UPDATE `e.b` = [3, 4] WHERE 1')).rejects.toThrow('different lengths');
    expect(await run(database, 'ALTER TABLE n UPDATE `e.b` = [3] WHERE 1', 'SELECT * FROM n')).toBe('[1]\t[3]');
  });

  test('of columns waits for an insert under way, and converts its rows too', async () => {
    await using database = await open();
    await run(database, CREATE);
    let altering: Promise<string> | undefined;
    async function* rows() {
      // Enough rows to be on their way to disk.
      for (let count = 0; count < 100_000; count++) yield { k: 1, a: '7' };
      altering = run(database, 'ALTER TABLE t RENAME COLUMN a TO c');
      await new Promise((resolve) => setTimeout(resolve, 30));
      yield { k: 2, a: '8' };
    }
    await database.insert('t', rows());
    await altering;
    expect(await run(database, 'SELECT DISTINCT c FROM t ORDER BY k')).toBe('7\n8');
  });
});

test('an insert that is planned before an ALTER and runs after it is converted, or fails whole', async () => {
  await using database = await open();
  await run(database, 'CREATE TABLE t (k UInt8, v UInt8 DEFAULT 7) ORDER BY k');
  let inserted = 0;
  for (const command of ['MODIFY COLUMN v UInt32', 'RENAME COLUMN v TO w', 'RENAME COLUMN w TO v']) {
    let isAltering = true;
    const altering = run(database, `ALTER TABLE t ${command}`).finally(() => {
      isAltering = false;
    });
    while (isAltering)
      inserted += await run(database, 'INSERT INTO t SELECT 1, 9').then(
        () => 1,
        (error) => (error.name === 'NO_SUCH_COLUMN_IN_TABLE' ? 0 : Promise.reject(error)),
      );
    await altering;
  }
  expect(await run(database, 'SELECT v, count() FROM t GROUP BY v')).toBe(`9\t${inserted}`);
});

test('TTL goes by the clock, in the background, and drops a whole part without a merge', async () => {
  let now = Date.UTC(2020, 0, 1);
  const alarms = new Set<{ at: number; ring(): void }>();
  const clock = {
    now: () => now,
    sleep: async () => {},
    setAlarm(milliseconds, ring) {
      const alarm = { at: now + milliseconds, ring };
      alarms.add(alarm);
      return () => alarms.delete(alarm);
    },
  };
  await using database = await open(undefined, { clock, timeZone: 'UTC' });
  async function passTo(day, left) {
    await expect.poll(() => alarms.size).toBe(1);
    const [alarm] = alarms;
    expect(alarm.at).toBe(Date.UTC(2020, 0, day));
    alarms.clear();
    now = alarm.at;
    alarm.ring();
    await expect.poll(() => run(database, 'SELECT groupArray(k) FROM t')).toBe(left);
  }
  await run(
    database,
    'CREATE TABLE t (k UInt8, d Date) ORDER BY k TTL d + INTERVAL 1 DAY',
    "INSERT INTO t VALUES (1, '2020-01-01'), (2, '2020-01-05'), (3, '2020-01-05')",
  );
  await passTo(2, '[2,3]');
  await passTo(6, '[]');
  expect(await run(database, 'SELECT groupArray(event_type) FROM system.part_log')).toBe(
    "['NewPart','MergeParts','RemovePart']",
  );
});

test('a part that comes from a table with a shorter TTL lives by the longer one', async () => {
  await using database = await open();
  const moved = await run(
    database,
    'CREATE TABLE recent (d Date) ORDER BY d TTL d + INTERVAL 1 DAY',
    'CREATE TABLE archive (d Date) ORDER BY d TTL d + INTERVAL 200 YEAR',
    'SYSTEM STOP TTL MERGES recent',
    "INSERT INTO recent VALUES ('2020-01-01')",
    'ALTER TABLE recent MOVE PARTITION tuple() TO TABLE archive',
    'OPTIMIZE TABLE archive FINAL',
    'SELECT * FROM archive',
  );
  expect(moved).toBe('2020-01-01');
});

test('GraphiteMergeTree takes its rules from the configuration', async () => {
  const config = `<clickhouse><rollup><version_column_name>Version</version_column_name>
    <pattern><regexp>\\.count$</regexp><function>sum</function></pattern>
    <default><function>max</function><retention><age>0</age><precision>1</precision></retention>
      <retention><age>3600</age><precision>60</precision></retention></default></rollup></clickhouse>`;
  const create = (section) =>
    `CREATE TABLE g (Path String, Time DateTime, Value Float64, Version UInt32) ENGINE = GraphiteMergeTree('${section}') ORDER BY (Path, Time)`;
  await using database = await open(undefined, { config, timeZone: 'UTC' });
  await expect(run(database, create('other'))).rejects.toThrow('no section other');
  await run(
    database,
    create('rollup'),
    'SET optimize_on_insert = 0',
    "INSERT INTO g SELECT arrayJoin(['a.count', 'a.load']), 600 + number * 30, number + 1, 1 FROM numbers(4)",
    "INSERT INTO g VALUES ('a.count', 600, 10, 2)",
  );
  const expected = 'a.count\t600\t12\na.count\t660\t7\na.load\t600\t2\na.load\t660\t4';
  expect(await run(database, 'SELECT Path, toUInt32(Time), Value FROM g FINAL')).toBe(expected);
  expect(await run(database, 'OPTIMIZE TABLE g FINAL', 'SELECT Path, toUInt32(Time), Value FROM g')).toBe(expected);
  await expect(open(undefined, { config: '<clickhouse><a></clickhouse>' })).rejects.toThrow('Line 1');
});

test('on workers, a merge by columns and FINAL give the rows that ClickHouse does', async () => {
  const kinds = [
    'toString(h)',
    'toLowCardinality(toString(h % 9))',
    '[h, h % 3]',
    'if(h % 4 = 0, NULL, h)',
    'h * (h % 50 = 0)',
  ];
  const columns = Array.from(
    { length: 12 },
    (_, index) => `${kinds[index % kinds.length].replaceAll(/\bh\b/g, `(h + ${index})`)} AS c${index}`,
  );
  const rows = (part) =>
    `SELECT intHash32(number * 3 + ${part}) % 90000 AS k, intHash32(number) % 1000 AS h, ${columns} FROM numbers(60000)`;
  const digest = (from) => `SELECT count(), sum(cityHash64(toString(tuple(*)))) FROM ${from}`;
  const directory = temporaryFolder();
  const database = await open(directory, { sync: false, threads: 2 });
  await run(
    database,
    `CREATE TABLE w ENGINE = ReplacingMergeTree(h) ORDER BY k SETTINGS vertical_merge_algorithm_min_rows_to_activate = 1, index_granularity = 1000, min_bytes_for_wide_part = 0 AS ${rows(0)}`,
    'ALTER TABLE w ADD INDEX by_h h TYPE minmax',
    `INSERT INTO w ${rows(1)}`,
    `INSERT INTO w ${rows(2)}`,
    'CREATE TABLE unmerged AS w',
    'ALTER TABLE unmerged ATTACH PARTITION ALL FROM w',
  );
  const final = await run(database, digest('w FINAL'));
  expect(await run(database, 'OPTIMIZE TABLE w FINAL', digest('w'))).toBe(final);
  expect(await run(database, 'CHECK TABLE w SETTINGS check_query_single_value_result = 1')).toBe('1');
  await database.close();
  await inClickHouse(directory, async (clickhouse) => {
    for (const from of ['w', 'unmerged FINAL']) expect(await clickhouse.text(digest(from))).toBe(final);
    expect(await clickhouse.text('CHECK TABLE w SETTINGS check_query_single_value_result = 1')).toBe('1');
  });
});

test.each([
  ['', false],
  [', vertical_merge_algorithm_min_columns_to_activate = 11', true],
  [', vertical_merge_algorithm_min_columns_to_activate = 13', false],
])('twelve columns beside the key, with the settings "%s", are merged by columns: %s', async (more, isByColumns) => {
  const disk = new FragileDisk();
  await using database = await open(disk);
  const columns = Array.from({ length: 12 }, (_, index) => `number AS c${index}`);
  const rows = `SELECT number AS k, ${columns} FROM numbers(10)`;
  const settings = `min_bytes_for_wide_part = 0, vertical_merge_algorithm_min_rows_to_activate = 1${more}`;
  await run(database, `CREATE TABLE t ORDER BY k SETTINGS ${settings} AS ${rows}`, `INSERT INTO t ${rows}`);
  const paths = [];
  disk.beforeCall = ({ path }) => void paths.push(path);
  await run(database, 'OPTIMIZE TABLE t FINAL');
  // Only a merge by columns writes the rows' origins.
  expect(paths.some((path) => path.includes('_part_offset'))).toBe(isByColumns);
});
