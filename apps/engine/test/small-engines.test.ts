// The engines that keep files of their own, against ClickHouse both ways.
import { appendFileSync, readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { open } from '@mt/engine';
import { forwardingTree, memoryDisk, treeFolder } from '@mt/storage';
import { FragileDisk, openClickHouse, temporaryFolder } from '@mt/testing';
import { describe, expect, test } from 'vitest';

const LOGS = ['TinyLog', 'Log', 'StripeLog'];
const COLUMNS = `k UInt64 CODEC(Delta, ZSTD), s String, word LowCardinality(Nullable(String)), maybe Nullable(Decimal(9, 2)),
  n Nested(x UInt8, y LowCardinality(String)), pair Tuple(a Int8, b Array(Nullable(String))), m Map(String, UInt8),
  at DateTime('Asia/Tokyo'), total AggregateFunction(sum, UInt64), twice UInt64 MATERIALIZED k * 2`;
const rowsFrom = (
  first,
  count,
) => `SELECT number, repeat('x', number % 50), if(number % 7 = 0, NULL, toString(number % 300)),
  nullIf(number % 5, 0), range(number % 3), arrayMap(x -> toString(x + number % 9), range(number % 3)),
  (number % 100, [NULL, toString(number)]), map('k', number % 200), number, sumState(number) FROM numbers(${first}, ${count}) GROUP BY number ORDER BY number`;
const DIGEST = `SELECT count(), sum(twice), sumMerge(total), sum(cityHash64(toString((k, s, word, maybe, n.x, n.y, pair, m, at))))`;

const textOf = async (database, sql) => (await (await database.query(sql)).text()).trimEnd();

async function byUs(directory, statements, options) {
  const database = await open(directory, options);
  const outputs = [];
  try {
    for (const sql of statements) outputs.push(await textOf(database, sql));
  } finally {
    await database.close();
  }
  return outputs.at(-1);
}

async function byClickHouse(directory, statements) {
  const clickhouse = openClickHouse(directory);
  const outputs = [];
  try {
    for (const sql of statements) outputs.push(await clickhouse.text(sql));
  } finally {
    clickhouse.close();
  }
  return outputs.at(-1);
}

function dataFiles(directory) {
  const paths = readdirSync(join(directory, 'store'), { recursive: true }).map((path) =>
    join(directory, 'store', path),
  );
  return paths.filter((path) => /\.(bin|mrk|json|CSV)$/.test(path)).sort();
}

describe.each(LOGS)('%s', (engine) => {
  const CREATE = `CREATE TABLE t (k UInt32, s String) ENGINE = ${engine}`;
  const FILLED = [CREATE, "INSERT INTO t VALUES (1, 'a'), (2, 'b')"];

  test.each([
    ['us', byUs, byClickHouse],
    ['ClickHouse', byClickHouse, byUs],
  ])('made by %s, each engine reads and extends what the other wrote', async (_, first, second) => {
    const directory = temporaryFolder();
    const read = `${DIGEST} FROM d.t`;
    const made = await first(directory, [
      'CREATE DATABASE d',
      `CREATE TABLE d.t (${COLUMNS}) ENGINE = ${engine}`,
      `INSERT INTO d.t ${rowsFrom(0, 20000)}`,
      `INSERT INTO d.t ${rowsFrom(20000, 1)}`,
      read,
    ]);
    expect(made).toMatch(/^20001\t/);
    expect(await second(directory, [read])).toBe(made);
    const extended = await second(directory, [`INSERT INTO d.t ${rowsFrom(70000, 500)}`, read]);
    expect(extended).toMatch(/^20501\t/);
    expect(await first(directory, [read])).toBe(extended);
    const check = 'CHECK TABLE d.t SETTINGS check_query_single_value_result = 1';
    expect([await byUs(directory, [check]), await byClickHouse(directory, [check])]).toEqual(['1', '1']);
    await byUs(directory, ['TRUNCATE TABLE d.t']);
    expect(await byClickHouse(directory, [`INSERT INTO d.t ${rowsFrom(0, 3)}`, 'SELECT count() FROM d.t'])).toBe('3');
  });

  test('reading passes over an interrupted append, and the next insert cuts it off', async () => {
    const directory = temporaryFolder();
    await byUs(directory, FILLED);
    const files = dataFiles(directory).filter((path) => !path.endsWith('.json'));
    for (const path of files) appendFileSync(path, 'torn'.repeat(1000));
    expect(await byUs(directory, ['SELECT sum(k) FROM t'])).toBe('3');
    for (const path of files) expect(statSync(path).size).toBeGreaterThan(4000);
    expect(await byUs(directory, ["INSERT INTO t VALUES (4, 'c')", 'SELECT groupArray(s) FROM t'])).toBe(
      "['a','b','c']",
    );
    for (const path of files) expect(readFileSync(path, 'latin1')).not.toContain('torn');
  });

  test.each([
    [
      'a flipped bit',
      (data) =>
        writeFileSync(
          data,
          readFileSync(data).map((byte, place) => byte ^ Number(place === 27)),
        ),
    ],
    ['a file cut short', (data) => truncateSync(data, 30)],
    ['a missing sizes.json', (_, sizes) => rmSync(sizes)],
  ])('%s is an error, and TRUNCATE starts afresh', async (_, damage) => {
    const directory = temporaryFolder();
    await byUs(directory, FILLED);
    const files = dataFiles(directory);
    damage(
      files.find((path) => path.endsWith('.bin')),
      files.find((path) => path.endsWith('.json')),
    );
    await expect(byUs(directory, ['SELECT * FROM t'])).rejects.toThrow(/(k|data)\.bin/);
    expect(await byUs(directory, ['CHECK TABLE t SETTINGS check_query_single_value_result = 1'])).toBe('0');
    expect(await byUs(directory, ['TRUNCATE TABLE t', FILLED[1], 'SELECT count() FROM t'])).toBe('2');
  });

  test('inserts that overlap, fail or come twice in one commit are each whole or absent', async () => {
    const directory = temporaryFolder();
    const database = await open(directory);
    await database.query(CREATE);
    await database.query('CREATE TABLE feed (k UInt32) ENGINE = Null');
    for (const view of ['v', 'w'])
      await database.query(`CREATE MATERIALIZED VIEW ${view} TO t AS SELECT k, '${view}' AS s FROM feed`);
    const outcomes = await Promise.allSettled([
      database.query('INSERT INTO feed SELECT number FROM numbers(100)'),
      database.query("INSERT INTO t SELECT throwIf(number = 90000), 'bad' FROM numbers(100000)"),
      database.query("INSERT INTO t SELECT number, 'own' FROM numbers(7)"),
    ]);
    expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
    const counts = 'SELECT s, count() FROM t GROUP BY s ORDER BY s';
    expect(await byUs(directory, [counts], { readonly: true })).toBe('own\t7\nv\t100\nw\t100');
    await database.close();
    expect(await byClickHouse(directory, [counts])).toBe('own\t7\nv\t100\nw\t100');
  });
});

test('an insert too large to wait in memory, and values longer than a frame', async () => {
  const insert =
    "INSERT INTO t SELECT number, repeat(toString(number % 10), 900000) || repeat('y', 900000) FROM numbers(12)";
  const create = 'CREATE TABLE t (k UInt32, s String CODEC(NONE)) ENGINE = Log';
  const directory = temporaryFolder();
  expect(
    await byUs(directory, [
      create,
      insert,
      "SELECT count() FROM t WHERE length(s) = 1800000 AND s LIKE concat(toString(k % 10), '%')",
    ]),
  ).toBe('12');
  expect(readdirSync(join(dataFiles(directory)[0], '..')).filter((name) => name.startsWith('staged'))).toEqual([]);
});

test.each(['Log', 'File(CSV)', 'Set'])('%s survives an I/O error at any call of an insert', async (engine) => {
  const read = 'SELECT groupArray(k) FROM t';
  for (let failing = 0, calls = 1; failing < calls; failing++) {
    const disk = new FragileDisk();
    const database = await open(disk, { threads: 0 });
    await database.query(`CREATE TABLE t ENGINE = ${engine} AS SELECT 1 AS k`);
    calls = 0;
    disk.beforeCall = () => (calls++ === failing ? 'EIO' : undefined);
    const isKept = await database.query('INSERT INTO t VALUES (2)').then(
      () => true,
      () => false,
    );
    calls = isKept ? calls : Infinity;
    disk.beforeCall = () => undefined;
    await database.query('INSERT INTO t VALUES (3)');
    expect(await textOf(database, read)).toBe(isKept ? '[1,2,3]' : '[1,3]');
    expect(
      await byUs(
        disk.afterPowerCut(() => 0.99),
        [read],
        { threads: 0 },
      ),
    ).toBe(isKept ? '[1,2,3]' : '[1,3]');
    await database.close();
  }
});

test('a disk that cannot append has the file copied', async () => {
  const inner = memoryDisk();
  const root = treeFolder({ ...forwardingTree(inner.root), append: undefined });
  const disk = { name: 'default', root, capabilities: inner.capabilities, space: () => inner.space() };
  const inserts = [1, 2, 3].map((k) => `INSERT INTO t VALUES (${k})`);
  expect(await byUs(disk, ['CREATE TABLE t (k UInt8) ENGINE = Log', ...inserts, 'SELECT groupArray(k) FROM t'])).toBe(
    '[1,2,3]',
  );
});

test.each(['Log', 'File(CSV)', 'Join(ALL, LEFT, k)'])(
  '%s keeps what was acknowledged through a power cut at any call',
  async (engine) => {
    const disk = new FragileDisk();
    const database = await open(disk, { threads: 0 });
    await database.query(`CREATE TABLE t (k UInt8, s String) ENGINE = ${engine}`);
    const steps = [
      ["INSERT INTO t VALUES (1, 'a')", '[1]'],
      ["INSERT INTO t VALUES (2, 'b')", '[1,2]'],
      ['TRUNCATE TABLE t', '[]'],
      ["INSERT INTO t VALUES (3, 'c')", '[3]'],
    ];
    const cuts = [];
    let allowed = ['[]'];
    const cut = () => void cuts.push(...[0, 0.99].map((fate) => ({ left: disk.afterPowerCut(() => fate), allowed })));
    disk.beforeCall = cut;
    for (const [sql, state] of steps) {
      allowed = [...allowed, state];
      await database.query(sql);
      allowed = [state];
      cut();
    }
    await database.close();
    const read = "SELECT groupArray(k) FROM t WHERE s != ''";
    for (const { left, allowed: states } of cuts) {
      const seen = await byUs(left, [read], { readonly: true, threads: 0 });
      expect(states).toContain(seen);
      expect(await byUs(left, ["INSERT INTO t VALUES (9, '')", read], { threads: 0 })).toBe(seen);
    }
  },
);

test.each([
  ['us', byUs, byClickHouse],
  ['ClickHouse', byClickHouse, byUs],
])('Set and Join made by %s are read and extended by the other', async (_, first, second) => {
  const directory = temporaryFolder();
  const fill = (from) => [
    `INSERT INTO d.s SELECT number, toString(number) FROM numbers(${from}, 4)`,
    `INSERT INTO d.j SELECT 'from ${from}', number, [number] FROM numbers(${from}, 4)`,
  ];
  const read = `SELECT k, (k, toString(k)) IN d.s, v, a FROM (SELECT number AS k FROM numbers(9)) AS l ANY LEFT JOIN d.j USING k ORDER BY k`;
  const made = await first(directory, [
    'CREATE DATABASE d',
    'CREATE TABLE d.s (k UInt64, s LowCardinality(String)) ENGINE = Set',
    'CREATE TABLE d.j (v LowCardinality(String), k UInt64, a Array(UInt8)) ENGINE = Join(ANY, LEFT, k)',
    ...fill(1),
    read,
  ]);
  expect(await second(directory, [read])).toBe(made);
  const extended = await second(directory, [...fill(3), 'ALTER TABLE d.j DELETE WHERE k = 1', read]);
  expect(extended).toContain('1\t1\t\t[]\n2\t1\tfrom 1\t[2]\n3\t1\tfrom 1\t[3]\n4\t1\tfrom 1\t[4]\n5\t1\tfrom 3');
  expect(await first(directory, [read])).toBe(extended);
});
