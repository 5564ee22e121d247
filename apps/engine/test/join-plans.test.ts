// Which side a join builds, what its keys filter, and on how many lanes it runs.
import { open } from '@mt/engine';
import { afterAll, expect, test } from 'vitest';

const database = await open(undefined, { threads: 2 });
afterAll(() => database.close());
const text = async (sql, settings) => (await (await database.query(sql, { settings })).text()).trim();

await text(
  'CREATE TABLE sales ORDER BY id AS SELECT number AS id, toUInt64(number % 1000) AS shop FROM numbers(600000)',
);
await text('CREATE TABLE picks ORDER BY id AS SELECT number * 100000 + 5 AS id, number AS shop FROM numbers(3)');

async function analyzed(sql, pattern, settings) {
  return (await text(`EXPLAIN ANALYZE ${sql}`, settings)).split('\n').find((line) => line.includes(pattern));
}

test('the keys of the build side prune granules', async () => {
  const sql = 'SELECT sum(s.shop) FROM sales s JOIN picks p ON s.id = p.id';
  expect(await text(sql, { max_rows_to_read: 30_000 })).toBe('15');
  await expect(text(sql, { max_rows_to_read: 30_000, enable_join_runtime_filters: 0 })).rejects.toMatchObject({
    name: 'TOO_MANY_ROWS',
  });
});

test.each([
  ['grouping keys', 'JOIN (SELECT shop, count() AS n FROM sales GROUP BY shop) s', 1800],
  ['a side that cannot be swapped', 'LEFT ANY JOIN (SELECT shop, id AS n FROM sales) s', 1800],
  ['no LIMIT', 'JOIN (SELECT shop, id AS n FROM sales ORDER BY shop DESC, id LIMIT 50000) s', 600_000],
])('they filter a scan through %s', async (_, right, rowCount) => {
  const sql = `SELECT sum(n) FROM picks p ${right} ON p.shop = s.shop`;
  expect(await analyzed(sql, 'default.sales')).toContain(`rows: ${rowCount},`);
  expect(await text(sql)).toBe(await text(sql, { enable_join_runtime_filters: 0 }));
});

test.each([
  'toInt8(n % 200 - 100)',
  'toInt64(n) - 9000',
  'toInt128(n) - 9000',
  'toDate(n)',
  "toDateTime64(n / 8, 3, 'Asia/Tokyo')",
  'toDecimal64(n / 4, 2)',
  "CAST(n % 2 - 1, 'Enum8(\\'b\\' = -1, \\'a\\' = 0)')",
  'toIPv4(toUInt32(n * 200000))',
  'reinterpretAsUUID(toUInt128(n))',
  'toFixedString(toString(n), 8)',
  'toLowCardinality(if(n % 7 = 0, NULL, toString(n)))',
  'if(n % 7 = 0, NULL, n)',
  'if(n % 7 = 0, nan, n / 2)',
  '(n % 3, toString(n))',
  '[n]',
])('a filter on a sorting key of %s drops no match, from few keys or many', async (key) => {
  const keys = (step) =>
    `SELECT ${key} AS k FROM (SELECT number * ${step} AS n FROM numbers(${Math.floor(20_000 / step)}))`;
  await text(
    `CREATE OR REPLACE TABLE keyed ORDER BY k SETTINGS index_granularity = 64, allow_nullable_key = 1 AS ${keys(1)}`,
  );
  for (const few of [keys(999), `${keys(3)} LIMIT 2000 OFFSET 2000`]) {
    const sql = `SELECT count() FROM keyed LEFT SEMI JOIN (${few}) few ON keyed.k = few.k`;
    const count = await text(sql, { enable_join_runtime_filters: 0 });
    expect([await text(sql), count === '0']).toEqual([count, false]);
  }
});

test('a key that can fail is not computed ahead of the filter that guards it', async () => {
  const guarded = '(SELECT intDiv(1000, shop) AS share FROM sales WHERE shop > 0)';
  expect(await text(`SELECT count() FROM ${guarded} s JOIN picks p ON s.share = p.shop`)).toBe('399600');
});

test.each(['LEFT', 'FULL', 'LEFT SEMI', 'LEFT ANTI'])(
  'a %s join builds a small left side, on all lanes',
  async (kind) => {
    const line = await analyzed(`SELECT sum(p.id) FROM picks p ${kind} JOIN sales s ON p.shop = s.shop`, 'HashJoin');
    expect(line).toMatch(/builds the left side.*lanes: 2/);
  },
);

test('the order of a sorted left side is kept', async () => {
  const sorted = '(SELECT * FROM picks ORDER BY id DESC)';
  expect(await text(`SELECT p.id FROM ${sorted} p LEFT JOIN sales s ON p.id = s.id`)).toBe('200005\n100005\n5');
});

test('and is restored after partitions', async () => {
  const sorted = '(SELECT id FROM sales WHERE id < 90000 ORDER BY id DESC)';
  const ids = `SELECT groupArray(a.id) AS ids FROM ${sorted} a LEFT JOIN sales b ON a.id = b.id + 1`;
  const settings = { max_bytes_before_external_join: 1e5 };
  expect(await analyzed(ids, 'HashJoin', settings)).toContain('partitioned');
  expect(await text(`SELECT ids = reverse(range(90000)) FROM (${ids})`, settings)).toBe('1');
});

test('a row without a match stays in its place', async () => {
  const right = '(SELECT intDiv(number, 2) * 2 AS k, number + 1 AS v FROM numbers(4))';
  expect(await text(`SELECT number, v FROM numbers(4) l LEFT JOIN ${right} r ON number = k FORMAT Values`)).toBe(
    '(0,1),(0,2),(1,0),(2,3),(2,4),(3,0)',
  );
});

test('few probe rows with many matches each are dealt out to all lanes', async () => {
  const side = '(SELECT number % 3 AS k FROM numbers(2000))';
  expect(await analyzed(`SELECT count() FROM ${side} a JOIN ${side} b ON a.k = b.k`, 'HashJoin')).toMatch(
    /rows: 1333334,.*lanes: 2/,
  );
});

test('a build side that turns out large is partitioned', async () => {
  const sql = 'SELECT sum(a.shop + b.shop) FROM sales a JOIN sales b ON a.id = b.id';
  expect(await analyzed(sql, 'HashJoin')).not.toContain('partitioned');
  expect(await analyzed(sql, 'HashJoin', { max_bytes_before_external_join: 5e6 })).toMatch(
    /rows: 600000,.*partitioned/,
  );
});
