// Joins of inputs that are ten times the memory limit give what they give without one.
import { readdirSync } from 'node:fs';
import { open } from '@mt/engine';
import { temporaryFolder } from '@mt/testing';
import { afterAll, expect, test } from 'vitest';

const LIMIT_BYTES = 2e7;
const temporaryPath = temporaryFolder();
const database = await open(undefined, { threads: 2, temporaryPath });
afterAll(() => database.close());
const text = async (sql, settings) => (await database.query(sql, { settings })).text();

/** 100 MB, with ids in no order. */
const side = (key, rowCount = 100_000) =>
  `(SELECT number * 7919 % 100003 AS id, ${key} AS k, leftPad(toString(id), 1000) AS s FROM numbers(${rowCount}))`;

test.each([
  [
    'distinct keys among many NULLs',
    `${side('if(id % 3, NULL, id)')} a FULL JOIN ${side('if(id % 5, NULL, id)')} b ON a.k = b.k`,
  ],
  [
    'one key and a condition',
    `${side('id % 2')} a LEFT ANY JOIN ${side('0')} b ON a.k = b.k AND a.id % 9 < b.id % 1000`,
  ],
  ['two keys, as of', `${side('id % 3')} a ASOF LEFT JOIN ${side('id % 2')} b ON a.k = b.k AND a.id < b.id`],
  ['no keys', `${side('id', 2)} a FULL JOIN ${side('id', 200_000)} b ON a.k > b.k`],
])('%s', async (_, joined) => {
  const sql = `SELECT count(), sum(cityHash64(a.s, b.s)) FROM ${joined}`;
  const settings = { max_memory_usage: LIMIT_BYTES, query_plan_join_swap_table: 'false' };
  expect(await text(sql, settings)).toBe(await text(sql));
  expect(readdirSync(temporaryPath)).toEqual([]);
});
