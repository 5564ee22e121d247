import { join } from 'node:path';
import { type Database, open } from '@mt/engine';
import { temporaryFolder } from '@mt/testing';
import { afterAll, beforeAll, expect, test } from 'vitest';

const JOIN = 'SELECT count() FROM shops, sales WHERE seller = shop AND town = 3';

let database: Database;
const textOf = async (sql) => (await database.query(sql, { format: 'TabSeparatedRaw' })).text();

beforeAll(async () => {
  database = await open();
  await database.query(
    'CREATE TABLE shops ORDER BY shop AS SELECT number AS shop, number % 10 AS town FROM numbers(100)',
  );
  await database.query(
    'CREATE TABLE sales ORDER BY sale AS SELECT number AS sale, number % 100 AS seller FROM numbers(50000)',
  );
});
afterAll(() => database.close());

test('a plan has the small table on the side that is built', async () => {
  expect((await textOf(`EXPLAIN ${JOIN}`)).split('\n')).toEqual([
    'Aggregating (count())',
    '  Join (all inner) on seller = shop',
    '    ReadFromMergeTree (default.sales)',
    '    Filter (equals(town, 3))',
    '      ReadFromMergeTree (default.shops)',
    '',
  ]);
});

test('the estimate of a join is near what ANALYZE then counts', async () => {
  const estimate = Number(/Join .*about (\d+) rows/.exec(await textOf(`EXPLAIN estimates = 1 ${JOIN}`))[1]);
  expect(Math.abs(estimate - 5000)).toBeLessThan(500);
  expect(await textOf(`EXPLAIN ANALYZE ${JOIN}`)).toMatch(/HashJoin .*\[rows: 5000, time: [\d.]+ ms/);
});

test('a pipeline names the columns that are read, and the runtime filter', async () => {
  const text = await textOf(`EXPLAIN PIPELINE ${JOIN}`);
  expect(text).toContain('runtime filter on seller');
  expect(text).toContain('ReadFromMergeTree (default.sales) of seller [');
});

test.each(['', 'PIPELINE', 'SYNTAX', 'ESTIMATE', 'indexes = 1', 'estimates = 1'])(
  'EXPLAIN %s runs no subquery',
  async (form) => {
    const sql = 'SELECT * FROM shops WHERE shop IN (SELECT throwIf(sale = 9) FROM sales)';
    expect(await textOf(`EXPLAIN ${form} ${sql}`)).toContain('shops');
    await expect(textOf(sql)).rejects.toMatchObject({ name: 'FUNCTION_THROW_IF_VALUE_IS_NON_ZERO' });
  },
);

test('an option that is not honoured is refused by name', async () => {
  await expect(textOf(`EXPLAIN json = 1 ${JOIN}`)).rejects.toThrow('EXPLAIN json = 1');
});

test('of two files, the smaller is built', async () => {
  const [small, large] = ['small', 'large'].map(
    (name) => `file('${join(temporaryFolder(), name)}.csv', CSV, '${name} UInt32')`,
  );
  await database.query(`INSERT INTO FUNCTION ${small} SELECT shop FROM shops`);
  await database.query(`INSERT INTO FUNCTION ${large} SELECT sale FROM sales`);
  const sql = `SELECT count() FROM ${small} AS a JOIN ${large} AS b ON small = large`;
  expect(await textOf(`EXPLAIN ${sql}`)).toContain('on large = small');
  expect(await textOf(sql)).toBe('100\n');
});
