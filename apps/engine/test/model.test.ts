import { open } from '@mt/engine';
import { scaledRuns } from '@mt/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const small = fc.nat(11);
const rowsOf = async (database, sql) => (await database.query(sql)).rows();
const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();

/** For each engine, what FINAL must give for the rows of one key, which come in the order of their inserts. */
const FINAL_ROWS = {
  ReplacingMergeTree: (rows) => [rows.at(-1)],
  'ReplacingMergeTree(ver, gone)': (rows) =>
    [rows.reduce((best, row) => (row.ver >= best.ver ? row : best))].filter(({ gone }) => !gone),
  'SummingMergeTree(v)': (rows) => [{ ...rows[0], v: rows.reduce((sum, { v }) => sum + v, 0) }],
  CoalescingMergeTree: (rows) => [rows.at(-1)],
};

test('FINAL gives the same rows before and after any merge, with any filter', async () => {
  const row = fc.record({ a: small, b: fc.nat(2), ver: fc.nat(2), gone: fc.nat(1), v: fc.integer({ min: 1, max: 5 }) });
  const insert = fc.tuple(
    fc.array(row, { minLength: 1, maxLength: 40, size: 'max' }),
    small,
    fc.boolean(),
    fc.boolean(),
  );
  const key = fc.constantFrom('ORDER BY (a, b)', 'PRIMARY KEY a ORDER BY (a, b)', 'PARTITION BY b ORDER BY (a + 1, b)');
  const engines = fc.constantFrom(...Object.keys(FINAL_ROWS));
  const property = fc.asyncProperty(
    engines,
    key,
    fc.array(insert, { minLength: 1, maxLength: 5 }),
    async (engine, keys, inserts) => {
      await using database = await open();
      await database.query(`CREATE TABLE t (a UInt8, b UInt8, ver UInt8, gone UInt8, v UInt32, INDEX by_v v TYPE minmax GRANULARITY 1)
      ENGINE = ${engine} ${keys} SETTINGS index_granularity = 2`);
      const byKey = new Map();
      for (const [drawn, shift, folds, merges] of inserts) {
        const rows = drawn.map((each) => ({ ...each, a: each.a + shift * 2 }));
        await database.query(`SET optimize_on_insert = ${Number(folds)}`);
        await database.insert('t', rows);
        if (merges) await database.query('OPTIMIZE TABLE t');
        for (const each of rows) byKey.set(`${each.a} ${each.b}`, [...(byKey.get(`${each.a} ${each.b}`) ?? []), each]);
        const expected = [...byKey.values()].flatMap(FINAL_ROWS[engine]);
        for (const [filter, holds] of [
          ['1', () => true],
          ['v = 5', ({ v }) => v === 5],
          [`a > ${shift} AND b = 1`, ({ a, b }) => a > shift && b === 1],
        ])
          expect(sorted(await rowsOf(database, `SELECT * FROM t FINAL WHERE ${filter}`))).toEqual(
            sorted(expected.filter(holds)),
          );
      }
    },
  );
  await fc.assert(property, scaledRuns(40));
});
