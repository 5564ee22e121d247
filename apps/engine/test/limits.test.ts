import { readdirSync } from 'node:fs';
import { open } from '@mt/engine';
import { temporaryFolder } from '@mt/testing';
import { afterAll, describe, expect, test } from 'vitest';

describe.each([0, 2])('with %i threads', async (threads) => {
  const temporaryPath = temporaryFolder();
  const database = await open(undefined, { threads, temporaryPath });
  afterAll(() => database.close());
  const text = async (sql, options) => (await (await database.query(sql, options)).text()).trim();

  test.each([
    ['a join of endless sides', 'SELECT count() FROM system.numbers AS a JOIN system.numbers AS b USING number'],
    ['a set of distinct values', 'SELECT uniqExact(number), max(number) FROM system.numbers'],
    ['a set for IN', 'SELECT 1 IN (SELECT number FROM system.numbers)'],
    ['a window', 'SELECT sum(number) OVER () FROM system.numbers'],
    ['DISTINCT', 'SELECT count() FROM (SELECT DISTINCT number FROM system.numbers)'],
  ])('max_memory_usage stops %s, and the database goes on', async (_, sql) => {
    await expect(text(sql, { settings: { max_memory_usage: 3e7 } })).rejects.toThrow(
      'max_memory_usage allows 28.6 MiB',
    );
    expect(await text('SELECT sum(number) FROM numbers(1e6)')).toBe('499999500000');
  });

  test('GROUP BY spills, to stay within a limit that its groups exceed', async () => {
    const groups =
      'SELECT toString(number % 1500000) AS key, sum(number) AS total, min(number) AS least FROM numbers(2e6) GROUP BY key';
    const sql = `SELECT count(), sum(total), countIf(key = toString(least)) FROM (${groups})`;
    expect(await text(sql, { settings: { max_memory_usage: 5e7 } })).toBe('1500000\t1999999000000\t1500000');
    expect(readdirSync(temporaryPath)).toEqual([]);
  });

  test.each([{}, { max_memory_usage: 4e7 }])('ORDER BY merges its runs, under %j', async (settings) => {
    const sql = `SELECT toUInt32(number * 7919 % 2000003) AS key, if(key % 5, toString(key), NULL) AS name, toUInt8(key % 3) AS coarse
      FROM numbers(2000003) ORDER BY coarse DESC, key`;
    let last = -Infinity;
    let rowCount = 0;
    let misplaced = 0;
    const result = await database.query(
      `SELECT key, coarse, toUInt8(ifNull(name, toString(key)) = toString(key)) FROM (${sql})`,
      { settings },
    );
    for await (const { columns, rowCount: length } of result.blocks()) {
      const [keys, coarse, isWhole] = columns.map(({ data }) => data);
      for (let row = 0; row < length; row++, rowCount++) {
        const rank = keys[row] - coarse[row] * 1e7;
        misplaced += Number(rank <= last || !isWhole[row]);
        last = rank;
      }
    }
    expect({ rowCount, misplaced }).toEqual({ rowCount: 2000003, misplaced: 0 });
  });

  test.each([
    'SELECT sum(number) FROM system.numbers',
    'SELECT sum(a.number * b.number) FROM numbers(1e7) AS a, numbers(1e6) AS b',
    'SELECT count() FROM numbers(1e7) AS a JOIN numbers(1e6) AS b ON a.number + b.number < 0',
  ])('a signal and max_execution_time stop %s', async (sql) => {
    await expect(text(sql, { signal: AbortSignal.timeout(150) })).rejects.toMatchObject({
      name: 'QUERY_WAS_CANCELLED',
    });
    await expect(text(sql, { settings: { max_execution_time: 0.15 } })).rejects.toMatchObject({
      name: 'TIMEOUT_EXCEEDED',
    });
  });

  test.each([
    ['tokens', `SELECT 1 IN (${'1,'.repeat(1.1e6)}1)`],
    ['text', `SELECT '${'x'.repeat(2 ** 24)}', 1`],
    ['parentheses', `SELECT ${'('.repeat(1e5)}1${')'.repeat(1e5)}`],
    ['operators', `SELECT 1${' + number'.repeat(1e5)} FROM numbers(1)`],
    ['subqueries', `SELECT * FROM ${'(SELECT * FROM '.repeat(5000)}numbers(1)${')'.repeat(5000)}`],
    ['types', `SELECT CAST([], '${'Array('.repeat(1e5)}UInt8${')'.repeat(1e5)}')`],
    [
      'aliases',
      `WITH number AS a0${Array.from({ length: 60 }, (_, n) => `, a${n} + a${n} AS a${n + 1}`).join('')} SELECT a60 FROM numbers(1)`,
    ],
    [
      'a chain of aliases',
      `WITH number AS a0${Array.from({ length: 2e4 }, (_, n) => `, -a${n} AS a${n + 1}`).join('')} SELECT a20000 FROM numbers(1)`,
    ],
  ])('too much in the way of %s is refused by name', async (_, sql) => {
    await expect(text(sql)).rejects.toMatchObject({ name: expect.stringMatching(/^TOO_(DEEP|BIG)/) });
  });
});

test('a read in key order is charged to max_rows_to_read only until it stops', async () => {
  await using database = await open(undefined, { threads: 8 });
  await database.query('CREATE TABLE t ORDER BY k AS SELECT number AS k, number % 1000 AS v FROM numbers(1000000)');
  const text = async (sql) => (await database.query(sql, { settings: { max_rows_to_read: 60_000 } })).text();
  expect(await text('SELECT k FROM t ORDER BY k LIMIT 2')).toBe('0\n1\n');
  expect(await text('SELECT k FROM t ORDER BY k DESC LIMIT 2')).toBe('999999\n999998\n');
  for (const rest of ['ORDER BY k LIMIT 300000, 1', 'WHERE v = 3000 ORDER BY k LIMIT 2', 'ORDER BY v LIMIT 2'])
    await expect(text(`SELECT k FROM t ${rest}`), rest).rejects.toMatchObject({ name: 'TOO_MANY_ROWS' });
});
