// Grouping, windows and sorts by the first sorting key read the table in ranges of that key. `flat` has the same rows and no key.
import { open } from '@mt/engine';
import { afterAll, beforeAll, expect, test } from 'vitest';

const db = await open(undefined, { threads: 2 });
afterAll(() => db.close());
const textOf = async (sql, settings = {}) => (await db.query(sql, { settings })).text();

const KEYS = { by_number: '(k, id)', by_falling: '(k DESC, id)', by_text: 'text' };
const rows = (first, count) =>
  `SELECT toUInt32(number) AS id, toInt32(if(number % 9 = 0, 500, intHash32(number) % 60000) - 100) AS k, toString(k) AS text,
    toUInt8(number % 7) AS few FROM numbers(${first}, ${count})`;

beforeAll(async () => {
  for (const [name, key] of Object.entries({ ...KEYS, flat: 'tuple()' })) {
    await db.query(`CREATE TABLE ${name} (id UInt32, k Int32, text String, few UInt8) ORDER BY ${key}
      SETTINGS index_granularity = 1000, allow_experimental_reverse_key = 1`);
    await db.query(`SYSTEM STOP MERGES ${name}`);
    for (const range of [rows(0, 200_000), rows(200_000, 90_000), rows(290_000, 50)])
      await db.query(`INSERT INTO ${name} ${range}`);
  }
});

const QUERIES = [
  'SELECT $key, count(), sum(id), uniqExact(few) FROM $table GROUP BY $key',
  'SELECT few, $key, uniqExact(text) FROM $table WHERE id % 3 > 0 AND k != 7 GROUP BY few, $key',
  'SELECT DISTINCT $key, id FROM $table WHERE k > 100 OR k < 0',
  'SELECT id, row_number() OVER (PARTITION BY $key ORDER BY id DESC), sum(few) OVER (PARTITION BY $key) FROM $table',
  'SELECT id FROM $table ORDER BY few, id LIMIT 2 BY $key',
  'SELECT id, rowNumberInAllBlocks() FROM (SELECT id FROM $table ORDER BY $key, id DESC)',
];

async function expectSameAsFlat(table, query) {
  const digest = (name) =>
    `SELECT count(), sum(cityHash64(*)) FROM (${query.replaceAll('$table', name).replaceAll('$key', table === 'by_text' ? 'text' : 'k')})`;
  expect(await textOf(digest(table))).toBe(await textOf(digest('flat')));
}

test.each(Object.keys(KEYS).flatMap((table) => QUERIES.map((query) => [table, query])))('%s: %s', expectSameAsFlat);

test.each([
  'SELECT k, count() FROM by_number GROUP BY k',
  'SELECT rank() OVER (PARTITION BY k ORDER BY few) FROM by_falling',
  'SELECT id FROM by_falling ORDER BY k DESC',
])('%s moves no row between lanes', async (sql) => {
  expect(await textOf(`EXPLAIN ANALYZE ${sql}`)).toContain('by ranges of the sorting key');
});

test('a key that may have few values is grouped without ranges', async () => {
  expect(await textOf('EXPLAIN ANALYZE SELECT text, count() FROM by_text GROUP BY text')).not.toContain('by ranges');
});

test.each(Object.keys(KEYS))('%s as one part is grouped by its runs', async (table) => {
  await db.query(`SYSTEM START MERGES ${table}`);
  await db.query(`OPTIMIZE TABLE ${table} FINAL`);
  await expectSameAsFlat(table, QUERIES[0]);
  await expectSameAsFlat(table, 'SELECT $key, max(id) FROM $table WHERE few > 2 GROUP BY $key');
});

test('deleted rows stay out', async () => {
  for (const name of ['by_number', 'flat']) {
    await db.query(`SYSTEM START MERGES ${name}`);
    await db.query(`DELETE FROM ${name} WHERE id % 5 = 1`);
  }
  await expectSameAsFlat('by_number', QUERIES[0]);
});
