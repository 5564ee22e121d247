import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { open } from '@mt/engine';
import { openClickHouse, temporaryFolder } from '@mt/testing';
import { afterEach, describe, expect, test, vi } from 'vitest';

const TOKYO = 'Asia/Tokyo';
const NEW_YORK = 'America/New_York';
const textOf = async (db, sql, options?) => (await (await db.query(sql, options)).text()).trimEnd();
const filesIn = (folder) => readdirSync(folder, { recursive: true }).sort();
const recordOf = (directory) => join(directory, 'mergetree-zone.json');

const COLUMNS = '(time DateTime, id UInt32, n UInt32';
const ROWS = 'SELECT 1706626800 + number * 3600, number % 5, number FROM numbers(96)';
const TABLES = {
  sorted: `${COLUMNS}) ENGINE = MergeTree ORDER BY (toDate(time), id)`,
  second: `${COLUMNS}) ENGINE = MergeTree ORDER BY (id, toHour(time))`,
  parted: `${COLUMNS}) ENGINE = MergeTree PARTITION BY toYYYYMM(time) ORDER BY id`,
  weekly: `${COLUMNS}) ENGINE = MergeTree PARTITION BY toDayOfWeek(time) ORDER BY id`,
  counted: `${COLUMNS}) ENGINE = MergeTree ORDER BY toDate(toUInt32(time))`,
  skipping: `${COLUMNS}, INDEX day toDate(time) TYPE minmax GRANULARITY 1) ENGINE = MergeTree ORDER BY n`,
  grouped: `${COLUMNS}, PROJECTION p (SELECT toHour(time), sum(n) GROUP BY toHour(time))) ENGINE = MergeTree ORDER BY n`,
  copied: `${COLUMNS}, PROJECTION p (SELECT * ORDER BY toDate(time))) ENGINE = MergeTree ORDER BY id`,
};
const QUERIES = [
  "SELECT count() FROM # WHERE toDate(time) = '2024-02-01'",
  "SELECT count() FROM # WHERE toDate(toUInt32(time)) = '2024-02-01'",
  "SELECT sum(n) FROM # WHERE time >= '2024-02-01 00:00:00' AND time < '2024-02-01 03:00:00'",
  'SELECT count() FROM # WHERE toYYYYMM(time) = 202401',
  'SELECT sum(n) FROM # WHERE toDayOfWeek(time) = 3',
  'SELECT sum(n) FROM # WHERE id = 2 AND toHour(time) < 6',
  'SELECT toHour(time) AS hour, sum(n) FROM # GROUP BY hour ORDER BY hour',
  'SELECT toDate(time), id FROM # ORDER BY toDate(time), id LIMIT 4',
  'SELECT id, toHour(time) FROM # ORDER BY id, toHour(time) LIMIT 4',
];

async function write(tables, { timeZone = TOKYO, hasRecord = true } = {}) {
  const directory = temporaryFolder();
  const db = await open(directory, { timeZone, sync: false });
  for (const [name, definition] of Object.entries({ plain: `${COLUMNS}) ENGINE = MergeTree ORDER BY n`, ...tables })) {
    await db.query(`CREATE TABLE ${name} ${definition} SETTINGS index_granularity = 2`);
    await db.query(`INSERT INTO ${name} ${ROWS}`);
  }
  await db.close();
  if (!hasRecord) rmSync(recordOf(directory));
  return directory;
}

async function expectPlainAnswers(db, names = Object.keys(TABLES)) {
  for (const sql of QUERIES) {
    const expected = await textOf(db, sql.replace('#', 'plain'));
    for (const name of names)
      expect([name, sql, await textOf(db, sql.replace('#', name))]).toEqual([name, sql, expected]);
  }
}

afterEach(() => vi.unstubAllEnvs());

describe('a directory with a record', () => {
  test("keeps its zone, whatever the machine's", async () => {
    const directory = await write(TABLES);
    vi.stubEnv('TZ', NEW_YORK);
    const db = await open(directory);
    expect(await textOf(db, 'SELECT timezone()')).toBe(TOKYO);
    expect(await textOf(db, "SELECT count() FROM sorted WHERE toDate(time) = '2024-02-01'")).toBe('24');
    await expectPlainAnswers(db);
    await db.close();
    const clickhouse = openClickHouse(directory);
    expect(await clickhouse.text('SELECT count() FROM sorted')).toBe('96');
    clickhouse.close();
  });

  test('takes another timeZone for queries, and not for keys or views', async () => {
    const db = await open(await write(TABLES), { timeZone: NEW_YORK, sync: false });
    expect(await textOf(db, 'SELECT timezone(), serverTimezone()')).toBe(`${NEW_YORK}\t${TOKYO}`);
    await db.query('CREATE MATERIALIZED VIEW days ORDER BY day AS SELECT toDate(time) AS day FROM plain');
    for (const name of ['plain', ...Object.keys(TABLES)]) {
      await db.query(`INSERT INTO ${name} ${ROWS}`);
      await db.query(`OPTIMIZE TABLE ${name} FINAL`);
      expect(await textOf(db, `CHECK TABLE ${name} SETTINGS check_query_single_value_result = 1`)).toBe('1');
    }
    await expectPlainAnswers(db);
    expect(await textOf(db, 'SELECT count() FROM parted WHERE toString(_partition_value.1) != _partition_id')).toBe(
      '0',
    );
    expect(await textOf(db, 'SELECT min(day) FROM days')).toBe('2024-01-31');
    expect(await textOf(db, 'SELECT count() FROM second WHERE id = 1 SETTINGS force_primary_key = 1')).toBe('38');
    await db.close();
  });

  test('does not vouch for a table that is attached from elsewhere', async () => {
    const source = await write({ sorted: TABLES.sorted });
    const directory = await write({}, { timeZone: NEW_YORK });
    const reader = await open(source, { readonly: true });
    const uuid = await textOf(reader, "SELECT uuid FROM system.tables WHERE name = 'sorted'");
    await reader.close();
    const path = `store/${uuid.slice(0, 3)}/${uuid}`;
    cpSync(join(source, path), join(directory, path), { recursive: true });
    const first = await open(directory);
    await first.query(`ATTACH TABLE sorted UUID '${uuid}' ${TABLES.sorted} SETTINGS index_granularity = 2`);
    await first.close();
    const db = await open(directory);
    await expectPlainAnswers(db, ['sorted']);
    await expect(db.query('OPTIMIZE TABLE sorted FINAL')).rejects.toThrow('were not computed in');
    await db.close();
  });

  test('fails by name if the record is damaged', async () => {
    const directory = await write({});
    writeFileSync(recordOf(directory), '{"timeZone":"Asia/Tokio","unproved":[]}');
    await expect(open(directory)).rejects.toThrow('mergetree-zone.json is damaged');
  });
});

describe('a directory with no record', () => {
  test.each([NEW_YORK, 'UTC', TOKYO])('gives right rows in %s, and is left as it was', async (timeZone) => {
    const directory = await write(TABLES, { hasRecord: false });
    const before = filesIn(directory);
    for (const readonly of [true, false]) {
      const db = await open(directory, { timeZone, readonly });
      await expectPlainAnswers(db);
      await db.close();
    }
    expect(filesIn(directory)).toEqual(before);
  });

  test('is neither extended nor merged in a zone that its keys contradict', async () => {
    const directory = await write(TABLES, { hasRecord: false });
    const wrong = await open(directory, { timeZone: NEW_YORK });
    for (const name of Object.keys(TABLES))
      for (const sql of [`INSERT INTO ${name} ${ROWS}`, `OPTIMIZE TABLE ${name} FINAL`])
        await expect(wrong.query(sql), sql).rejects.toThrow(`were not computed in the time zone ${NEW_YORK}`);
    await wrong.query('CREATE TABLE twin AS sorted');
    await expect(wrong.query('ALTER TABLE twin ATTACH PARTITION tuple() FROM sorted')).rejects.toThrow(
      'They agree with',
    );
    await wrong.query('DROP TABLE twin');
    await wrong.close();
    expect(existsSync(recordOf(directory))).toBe(false);

    const right = await open(directory, { timeZone: TOKYO });
    await right.query(`INSERT INTO plain ${ROWS}`);
    await right.close();
    expect(JSON.parse(readFileSync(recordOf(directory), 'utf8'))).toEqual({ timeZone: TOKYO, unproved: [] });
  });

  test('uses the keys and projections that agree with the zone', async () => {
    const db = await open(await write(TABLES, { hasRecord: false }), { timeZone: TOKYO, readonly: true });
    const forced = (sql, settings) => textOf(db, sql, { settings });
    expect(await forced(QUERIES[0].replace('#', 'sorted'), { force_primary_key: 1, max_rows_to_read: 28 })).toBe('24');
    expect(await forced(QUERIES[6].replace('#', 'grouped'), { force_optimize_projection: 1 })).toMatch(/^0\t144\n/);
    await db.close();
  });

  test('finds one stray row between the marks', async () => {
    const directory = temporaryFolder();
    const writer = await open(directory, { timeZone: 'Europe/Berlin' });
    await writer.query('CREATE TABLE t (time DateTime, id UInt8) ORDER BY (toDate(time), id)');
    await writer.query(
      "INSERT INTO t VALUES ('2024-01-02 12:00:00', 1), ('2024-01-02 00:30:00', 2), ('2024-01-02 12:00:00', 3)",
    );
    await writer.close();
    rmSync(recordOf(directory));
    const db = await open(directory, { timeZone: 'UTC' });
    expect(await textOf(db, "SELECT id FROM t WHERE toDate(time) = '2024-01-01'")).toBe('2');
    await db.close();
  });

  test('never trusts a projection that has nothing to be proved by', async () => {
    const average = `${COLUMNS}, PROJECTION p (SELECT toHour(time), avg(n) GROUP BY toHour(time))) ENGINE = MergeTree ORDER BY n`;
    const db = await open(await write({ average }, { hasRecord: false }), { timeZone: NEW_YORK });
    for (const name of ['plain', 'average']) await db.query(`INSERT INTO ${name} ${ROWS}`);
    const sql = 'SELECT toHour(time) AS hour, avg(n) FROM # GROUP BY hour ORDER BY hour';
    expect(await textOf(db, sql.replace('#', 'average'))).toBe(await textOf(db, sql.replace('#', 'plain')));
    await db.close();
  });

  test('FINAL merges as the writer would have', async () => {
    const directory = await write({ last: `${COLUMNS}) ENGINE = ReplacingMergeTree(n) ORDER BY (toDate(time), id)` });
    const writer = await open(directory);
    await writer.query('SYSTEM STOP MERGES');
    await writer.query('INSERT INTO last SELECT time, id, n + 1000 FROM plain WHERE n % 7 = 0');
    const sql = 'SELECT n FROM last FINAL WHERE toUInt32(time) > 1706700000 ORDER BY n';
    const expected = await textOf(writer, sql);
    await writer.close();
    rmSync(recordOf(directory));
    const db = await open(directory, { timeZone: NEW_YORK });
    expect(await textOf(db, sql)).toBe(expected);
    await db.close();
  });
});

describe('names', () => {
  test("are ClickHouse's", async () => {
    const clickhouse = openClickHouse();
    const names = (await clickhouse.text('SELECT time_zone FROM system.time_zones')).split('\n');
    const db = await open();
    expect(await textOf(db, `SELECT ${names.map((name) => `timezoneOf(now('${name}'))`)}`)).toBe(names.join('\t'));
    const sql = "SELECT toDateTime(0, 'Fixed/UTC-03:30:00'), toDateTime(0, 'Etc/GMT-9'), toDateTime(0, 'GMT+0')";
    expect(await textOf(db, sql)).toBe(await clickhouse.text(sql));
    clickhouse.close();
    await db.close();
  });

  test.each(['BST', 'IST', 'asia/tokyo', '+09:00', 'SystemV/EST5'])('do not include %s', async (name) => {
    const db = await open();
    for (const sql of [
      `SELECT toDateTime(0, '${name}')`,
      `SELECT CAST(0 AS Nullable(DateTime('${name}')))`,
      `SELECT toString(now(), materialize('${name}'))`,
      `SELECT addDays(now(), 1, '${name}')`,
      `SELECT toUTCTimestamp(now(), '${name}')`,
      `SELECT 1 SETTINGS session_timezone = '${name}'`,
      `CREATE TABLE t (x Array(DateTime64(3, '${name}'))) ORDER BY ()`,
    ])
      await expect(textOf(db, sql), sql).rejects.toMatchObject({ code: 36 });
    await db.close();
    await expect(open(undefined, { timeZone: name })).rejects.toThrow('Unknown time zone');
  });

  test('that a table was stored with still read', async () => {
    const directory = await write({ old: `${COLUMNS}) ENGINE = MergeTree ORDER BY toDate(time, 'UTC')` });
    const file = join(directory, 'metadata/default/old.sql');
    writeFileSync(file, readFileSync(file, 'utf8').replace("'UTC'", "'utc'"));
    const db = await open(directory);
    await db.query(`INSERT INTO old ${ROWS}`);
    expect(await textOf(db, 'SELECT count() FROM old WHERE n < 10')).toBe('20');
    await db.close();
  });
});

describe('TZ', () => {
  const underTz = async (value, sql) => {
    vi.stubEnv('TZ', value);
    const db = await open();
    return textOf(db, sql).finally(() => db.close());
  };

  test.each([
    [':Asia/Tokyo', '09:00', '09:00'],
    ['/usr/share/zoneinfo/Asia/Tokyo', '09:00', '09:00'],
    ['JST-9', '09:00', '09:00'],
    ['UTC+3', '21:00', '21:00'],
    ['<+0530>-5:30', '05:30', '05:30'],
    ['CET-1CEST,M3.5.0,M10.5.0/3', '01:00', '02:00'],
    ['EST5EDT,M3.2.0/2,M11.1.0/2', '19:00', '20:00'],
    ['AEST-10AEDT,M10.1.0,M4.1.0/3', '11:00', '10:00'],
    ['GMT0BST,M3.5.0/1,M10.5.0', '00:00', '01:00'],
  ])('may be %s', async (value, january, july) => {
    const sql = "SELECT formatDateTime(toDateTime(1704067200), '%R'), formatDateTime(toDateTime(1719792000), '%R')";
    expect(await underTz(value, sql)).toBe(`${january}\t${july}`);
  });

  test('may be a file, or a link to one', async () => {
    const [file, link] = ['copy', 'link'].map((name) => join(temporaryFolder(), name));
    writeFileSync(file, 'TZif2\0\0\nJST-9\n');
    symlinkSync('/nowhere/zoneinfo/Asia/Seoul', link);
    expect(await underTz(`:${file}`, 'SELECT timezone()')).toBe('Etc/GMT-9');
    expect(await underTz(link, 'SELECT timezone()')).toBe('Asia/Seoul');
  });

  test('says nothing if it is empty, and is refused if it is no zone', async () => {
    expect(await underTz('', 'SELECT timezone()')).toBe(await underTz(undefined, 'SELECT timezone()'));
    await expect(underTz('BST', 'SELECT 1')).rejects.toThrow("TZ, 'BST', stands for no time zone");
  });
});

describe('a date bucket', () => {
  const SETTING = 'enable_extended_results_for_datetime_functions';
  const BUCKETS = [
    ...'Year ISOYear Quarter Month Week Day Hour FifteenMinutes TenMinutes FiveMinutes Minute'
      .split(' ')
      .map((unit) => `toStartOf${unit}(t)`),
    ...['2 YEAR', '1 MONTH', '2 WEEK', '3 DAY', '5 HOUR', '7 MINUTE', '10 SECOND'].map(
      (step) => `toStartOfInterval(t, INTERVAL ${step})`,
    ),
    ...['toMonday(t)', 'toLastDayOfMonth(t)', 'toLastDayOfWeek(t)', 'timeSlot(t)'],
  ];
  const times = (start, count, zone = 'UTC') =>
    `(SELECT toDateTime64('${start}', 3, '${zone}') + number * 4001 AS t FROM numbers(${count}))`;

  test('that its type cannot hold is an error, alone or in a block', async () => {
    const db = await open();
    for (const bucket of BUCKETS)
      for (const source of [
        times('1964-03-27 17:36:00', 1),
        times('1964-03-27 17:36:00', 500),
        times('2200-01-09 00:00:00', 500),
      ])
        await expect(textOf(db, `SELECT ${bucket} FROM ${source}`), bucket).rejects.toThrow(SETTING);
    for (const sql of [
      "toMonday(toDate('1970-01-01'))",
      "toDate(toDateTime64('1964-03-27 17:36:00', 3))",
      "toStartOfDay(toDate('2140-01-01'))",
      "dateTrunc('day', toDateTime(0, 'Asia/Tokyo'))",
    ])
      await expect(textOf(db, `SELECT ${sql}`), sql).rejects.toThrow(SETTING);
    await db.close();
  });

  test('is no error under a NULL, in a branch not taken, or beside the limit', async () => {
    const db = await open();
    const days = '(SELECT toDate(number) AS d FROM numbers(100))';
    expect(await textOf(db, `SELECT min(toMonday(if(d < toDate(4), NULL, d))) FROM ${days}`)).toBe('1970-01-05');
    expect(await textOf(db, `SELECT max(if(d < toDate(4), d, toMonday(d))) FROM ${days}`)).toBe('1970-04-06');
    expect(await textOf(db, `SELECT min(toMonday(d)) FROM ${days} WHERE d >= toDate(4)`)).toBe('1970-01-05');
    await db.close();
  });

  test('is as in ClickHouse under the setting', async () => {
    const db = await open();
    const clickhouse = openClickHouse();
    const columns = BUCKETS.map((bucket) => `${bucket}, toTypeName(${bucket})`);
    for (const source of [
      times('1964-03-27 17:36:00', 2),
      times('1964-03-27 17:36:00', 300),
      times('2200-01-09 00:00:00', 300, TOKYO),
    ]) {
      const sql = `SELECT ${columns} FROM ${source} SETTINGS ${SETTING} = 1`;
      expect(await textOf(db, sql)).toBe(await clickhouse.text(sql));
    }
    clickhouse.close();
    await db.close();
  });

  test('keeps its type in keys, and follows the setting in subqueries and mutations', async () => {
    const db = await open();
    await db.query(`SET ${SETTING} = 1`);
    await db.query("CREATE TABLE t (t DateTime64(3, 'UTC')) PARTITION BY toStartOfMonth(t) ORDER BY toStartOfDay(t)");
    await expect(db.query("INSERT INTO t VALUES ('1964-03-27 17:36:00')")).rejects.toThrow('dateTrunc');
    await db.query("INSERT INTO t VALUES ('2024-03-27 17:36:00'), ('2024-03-28 17:36:00')");
    expect(await textOf(db, "SELECT count() FROM t WHERE toStartOfDay(t) = '2024-03-27 00:00:00'")).toBe('1');
    await db.query("ALTER TABLE t DELETE WHERE toStartOfDay(t) = '2024-03-27 00:00:00'");
    await db.query(`SET ${SETTING} = 0`);
    const sql = `SELECT * FROM (SELECT toStartOfDay(t - INTERVAL 60 YEAR) FROM t SETTINGS ${SETTING} = 1)`;
    expect(await textOf(db, sql)).toBe('1964-03-28 00:00:00.000');
    await db.close();
  });
});

test('POPULATE computes its rows in the zone that later inserts do', async () => {
  const db = await open(await write({}), { timeZone: NEW_YORK, sync: false });
  await db.query('CREATE MATERIALIZED VIEW hours ORDER BY n POPULATE AS SELECT n, toHour(time) AS hour FROM plain');
  await db.query(`INSERT INTO plain ${ROWS}`);
  expect(await textOf(db, 'SELECT groupArray(hour) FROM hours WHERE n = 0')).toBe('[0,0]');
  await db.close();
});
