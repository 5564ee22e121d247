// Each operator over 240 MB of rows, which is ten times what `max_memory_usage` allows.
import { open } from '@mt/engine';
import { afterAll, expect, test } from 'vitest';

const LIMIT_BYTES = 24e6;
const ROWS = 240_000;
const PADDING = 1000;
const SOURCE = `(SELECT number AS n, concat(toString(intHash32(number)), repeat(' ', ${PADDING}), toString(number)) AS text FROM numbers(${ROWS}))`;

const db = await open(undefined, { threads: 2 });
afterAll(() => db.close());
const run = async (sql, settings = {}) =>
  (await db.query(sql, { settings: { max_memory_usage: LIMIT_BYTES, ...settings } })).text();

test.each([
  ['a sort', `SELECT text, 1 AS v FROM ${SOURCE} ORDER BY text`, ROWS],
  [
    'a window of many partitions',
    `SELECT text, rank() OVER (PARTITION BY intDiv(n, 2) ORDER BY n) AS v FROM ${SOURCE}`,
    ROWS * 1.5,
  ],
  [
    'a window of one huge partition',
    `SELECT text, count() OVER (PARTITION BY n > 0 ORDER BY n DESC ROWS 1 PRECEDING) AS v FROM ${SOURCE}`,
    ROWS * 2 - 2,
  ],
  ['a running total', `SELECT text, count() OVER (ORDER BY n) AS v FROM ${SOURCE}`, (ROWS * (ROWS + 1)) / 2],
  ['a total of all the rows', `SELECT text, count() OVER () AS v FROM ${SOURCE}`, ROWS * ROWS],
  [
    'DISTINCT in order',
    `SELECT text, row_number() OVER () = n + 1 AS v FROM (SELECT DISTINCT text, n FROM ${SOURCE})`,
    ROWS,
  ],
  ['EXCEPT', `SELECT text, 1 AS v FROM ${SOURCE} EXCEPT SELECT text, 0 FROM ${SOURCE}`, ROWS],
])('%s', async (_, sql, total) => {
  expect(await run(`SELECT countIf(text LIKE '% %'), sum(v) FROM (${sql})`)).toBe(`${ROWS}\t${total}\n`);
});

// A GROUP BY needs more room to work in.
test.each([
  ['DISTINCT', `SELECT DISTINCT text FROM ${SOURCE}`],
  ['ROLLUP', `SELECT text FROM ${SOURCE} GROUP BY ROLLUP(text)`],
])('%s', async (_, sql) => {
  const settings = { max_memory_usage: LIMIT_BYTES * 2 };
  expect(await run(`SELECT countIf(text LIKE '% %') FROM (${sql})`, settings)).toBe(`${ROWS}\n`);
});

test('a window that needs all of a huge partition is refused, and the next query runs', async () => {
  await expect(
    run(`SELECT max(text), sum(v) FROM (SELECT text, ntile(2) OVER (ORDER BY n) AS v FROM ${SOURCE})`),
  ).rejects.toMatchObject({ code: 241 });
  expect(await run('SELECT 1')).toBe('1\n');
});

test.each([
  'SELECT number FROM numbers(1e12) ORDER BY intHash32(number)',
  'SELECT rank() OVER (PARTITION BY number % 9 ORDER BY number) FROM numbers(1e12)',
])('a time limit stops %s', async (sql) => {
  await expect(run(sql, { max_execution_time: 0.2 })).rejects.toMatchObject({ code: 159 });
});
