import { open } from '@mt/engine';
import { afterAll, expect, test } from 'vitest';

const ROWS = 1_200_000;
const db = await open();
afterAll(() => db.close());
await db.query('CREATE TABLE t (side UInt8, id UInt32) ORDER BY (side, id)');
await db.query(`INSERT INTO t SELECT number % 2, number FROM numbers(${ROWS})`);

test.each([
  ['side', 0],
  ['side DESC', 1],
])('ORDER BY %s with a LIMIT stops among rows that tie', async (order, side) => {
  const result = await db.query(`SELECT side FROM t ORDER BY ${order} LIMIT 3 SETTINGS max_rows_to_read = ${ROWS / 4}`);
  expect(await result.rows()).toEqual([{ side }, { side }, { side }]);
});

test('a scan of no column gives every row, over several batches, and none that is deleted', async () => {
  const sql = 'SELECT count(), sum(one), max(place) FROM (SELECT 1 AS one, row_number() OVER () AS place FROM copy)';
  await db.query('CREATE TABLE copy AS t');
  expect(await (await db.query(sql)).text()).toBe('0\t0\t0\n');
  await db.query('INSERT INTO copy SELECT * FROM t');
  expect(await (await db.query(sql)).text()).toBe(`${ROWS}\t${ROWS}\t${ROWS}\n`);
  await db.query('DELETE FROM copy WHERE id >= 7');
  expect(await (await db.query(sql)).text()).toBe('7\t7\t7\n');
});
