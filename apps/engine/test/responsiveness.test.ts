import { afterAll, describe, expect, test } from 'vitest';
import { open } from '../dist/index.js';

const texts = '(SELECT repeat(toString(number), 100) AS s FROM numbers(1000))';
const doubling = Array.from(
  { length: 24 },
  (_, at) => `c${at + 1} AS (SELECT * FROM c${at} UNION ALL SELECT * FROM c${at})`,
);

// Each would take minutes, or for `sleep` longer than the test waits.
const SLOW_BY_ROWS = [
  `SELECT sum(editDistance(a.s, b.s)) FROM ${texts} AS a, ${texts} AS b`,
  `SELECT count() FROM ${texts} AS a JOIN ${texts} AS b ON editDistance(a.s, b.s) < 2`,
  'SELECT sum(hasAll(range(5000 + number % 2), range(number % 3, 5000))) FROM numbers(100000)',
  'SELECT sleep(3)',
  // What is drawn by chance is not shared.
  `WITH c0 AS (SELECT rand()), ${doubling} SELECT count() FROM c24`,
];
const SLOW_ROWS = [
  "SELECT editDistance(repeat('ab', 30000), repeat('ba', 30000))",
  'SELECT arrayLevenshteinDistance(range(50000), range(1, 50001))',
];
const CANCELLED = 394;
const TIMED_OUT = 159;

describe.each([0, 2])('with %i threads', async (threads) => {
  const db = await open(undefined, { threads });
  afterAll(() => db.close());
  const text = async (sql, settings = {}) => (await (await db.query(sql, { settings })).text()).trim();

  test.each(threads > 0 ? [...SLOW_BY_ROWS, ...SLOW_ROWS] : SLOW_BY_ROWS)(
    'the event loop turns, and so cancels, %s',
    async (sql) => {
      const controller = new AbortController();
      let turns = 0;
      const timer = setInterval(() => ++turns === 4 && controller.abort(), 10);
      const outcome = db.query(sql, { signal: controller.signal }).finally(() => clearInterval(timer));
      await expect(outcome).rejects.toMatchObject({ code: CANCELLED });
    },
  );

  test.each(SLOW_ROWS)('max_execution_time stops the one row of %s', async (sql) => {
    await expect(text(sql, { max_execution_time: 0.2 })).rejects.toMatchObject({ code: TIMED_OUT });
  });

  test.each([
    ['SELECT sum(length(range(number % 1000))) FROM numbers(20000)', '9990000'],
    ['SELECT count(), uniqExact(length(s)) FROM (SELECT randomString(10000) AS s FROM numbers(3000))', '3000\t1'],
    ["SELECT count() FROM numbers(3000) WHERE endsWith(repeat(toString(number), 3000), '7')", '300'],
    ['SELECT sum(x) FROM numbers(4000) ARRAY JOIN range(number) AS x', '10658668000'],
    [
      "SELECT sum(length(s || toString(x))) FROM (SELECT repeat('a', 10000 + number) AS s FROM numbers(2)) ARRAY JOIN range(1000, 3000) AS x",
      '40018000',
    ],
    ['SELECT number FROM numbers(3000) ORDER BY repeat(toString(number), 3000) DESC LIMIT 2', '999\n99'],
    ['SELECT count() FROM (SELECT number FROM numbers(3000) LIMIT 2 BY repeat(toString(number % 7), 9000))', '14'],
    ['SELECT sum(length(if(number < 3, range(number * number * number), []))) FROM numbers(1000)', '9'],
    ["SELECT editDistance(repeat('ab', 1500), repeat('ba', 1500)) + number FROM numbers(3)", '2\n3\n4'],
    ['SELECT 5 IN range(300000), sum(range(300000)[number % 7 + 1]) FROM numbers(210000)', '1\t630000'],
  ])('work that is taken in slices gives the same: %s', async (sql, expected) => {
    expect(await text(sql, { max_memory_usage: 100e6 })).toBe(expected);
  });

  test('rows keep their order when a unit is given in portions', async () => {
    const sql = "SELECT number, repeat('x', 100) FROM numbers(600000)";
    let next = 0n;
    for await (const { columns, rowCount } of (
      await db.query(sql, { settings: { max_memory_usage: 50e6 } })
    ).blocks()) {
      expect(rowCount * 100).toBeLessThan(2 ** 22);
      expect(columns[0].data[0]).toBe(next);
      next += BigInt(rowCount);
    }
    expect(next).toBe(600000n);
  });
});

test('a jump of the clock does not end a statement', async () => {
  let now = 0;
  const clock = { now: () => (now += 3_600_000), sleep: async () => {}, setAlarm: () => () => {} };
  await using db = await open(undefined, { clock, threads: 0 });
  const result = await db.query('SELECT count() FROM numbers(1000)', { settings: { max_execution_time: 600 } });
  expect(await result.text()).toBe('1000\n');
});

test('lists of 130,000 literals work, and those of mixed types keep their values', { timeout: 60_000 }, async () => {
  await using db = await open(undefined, { threads: 0 });
  const list = Array.from({ length: 130_000 }, (_, number) => number).join();
  const text = async (sql) => (await db.query(sql)).text();
  await db.query('CREATE TABLE t ENGINE = MergeTree ORDER BY k AS SELECT number * 1000 AS k FROM numbers(200)');
  expect(await text(`SELECT count() FROM t WHERE k IN (${list})`)).toBe('130\n');
  expect(await text(`SELECT arraySum([${list}])`)).toBe('8449935000\n');
  const mixed = `${Array(70).fill('1, -300')}, NULL, 0.5`;
  expect(await text(`SELECT toTypeName(a), arraySlice(a, -4) FROM (SELECT [${mixed}] AS a)`)).toBe(
    'Array(Nullable(Float64))\t[1,-300,NULL,0.5]\n',
  );
});
