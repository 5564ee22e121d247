// The rows of large files and Memory tables are filtered and grouped on the workers.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { open } from '@mt/engine';
import { afterAll, beforeAll, expect, test } from 'vitest';

const folder = mkdtempSync(join(tmpdir(), 'mt-spread-'));
const db = await open(undefined, { threads: 2 });
afterAll(async () => {
  await db.close();
  rmSync(folder, { recursive: true });
});
const textOf = async (sql) => (await db.query(sql)).text();

const ROWS = `SELECT number AS id, toLowCardinality(toString(number % 11)) AS tag FROM numbers(600000)`;
const SOURCES = ['kept', `file('${folder}/rows.parquet')`, `file('${folder}/rows.csv', CSV, 'id UInt64, tag String')`];

beforeAll(async () => {
  await db.query(`CREATE TABLE kept ENGINE = Memory AS ${ROWS}`);
  await db.query(`INSERT INTO FUNCTION file('${folder}/rows.parquet') ${ROWS}`);
  await db.query(`INSERT INTO FUNCTION file('${folder}/rows.csv', CSV) ${ROWS}`);
});

test.each(SOURCES.map((source, place) => [['Memory', 'Parquet', 'CSV'][place], source]))('%s', async (_, source) => {
  const grouping = (from) => `SELECT tag, count(), sum(id) FROM ${from} WHERE id % 3 = 0 GROUP BY tag ORDER BY tag`;
  expect(await textOf(grouping(source))).toBe(await textOf(grouping(`(${ROWS})`)));
  expect(await textOf(`EXPLAIN ANALYZE ${grouping(source)}`)).toMatch(/ReadFromStorage.*lanes: 2/);
  expect(await textOf(`SELECT id FROM ${source} WHERE id % 200000 = 5`)).toBe('5\n200005\n400005\n');
  expect(await textOf(`SELECT groupArray(id) = range(600000) FROM ${source}`)).toBe('1\n');
});

test('a Memory table can be changed after it was shared', async () => {
  await db.query("ALTER TABLE kept UPDATE tag = 'new' WHERE id < 10");
  await db.query('ALTER TABLE kept MODIFY COLUMN id String');
  for (let run = 0; run < 2; run++)
    expect(await textOf("SELECT countIf(tag = 'new'), max(id) FROM kept")).toBe('10\t99999\n');
});

test('a bad row after many good ones is told by its line', async () => {
  writeFileSync(join(folder, 'bad.csv'), `${'1234567,some text to fill two chunks\n'.repeat(300_000)}x,y\n`);
  await expect(textOf(`SELECT sum(a) FROM file('${folder}/bad.csv', CSV, 'a UInt32, b String')`)).rejects.toThrow(
    /line 300001/,
  );
});
