import { open } from '@mt/engine';
import { scaledRuns, temporaryFolder } from '@mt/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const small = fc.nat(11);
const rowsOf = async (database, sql) => (await database.query(sql)).rows();
const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();

/** Each gives the SQL for a step, after doing the same to the model: a plain array of rows, and the name of its third column. */
const STEPS = {
  insert(model, first, second) {
    const rows = Array.from({ length: 1 + first * 2 }, (_, index) => ({
      k: (index * 5 + second) % 24,
      v: index % 7,
      x: second,
    }));
    model.rows.push(...rows);
    return `INSERT INTO t (k, v, ${model.name}) VALUES ${rows.map(({ k, v, x }) => `(${k}, ${v}, ${x})`).join()}`;
  },
  update(model, first, second) {
    for (const row of model.rows) if (row.k > first) Object.assign(row, { v: (row.x + second) % 7, x: row.v });
    return `ALTER TABLE t UPDATE v = (${model.name} + ${second}) % 7, ${model.name} = v WHERE k > ${first}`;
  },
  delete(model, first, second) {
    model.rows = model.rows.filter(({ v }) => v !== first);
    return second % 2 ? `DELETE FROM t WHERE v = ${first}` : `ALTER TABLE t DELETE WHERE v = ${first}`;
  },
  rename(model) {
    const old = model.name;
    model.name = old === 'x' ? 'y' : 'x';
    return `ALTER TABLE t RENAME COLUMN ${old} TO ${model.name}`;
  },
  retype: (model, first) =>
    `ALTER TABLE t MODIFY COLUMN ${first % 2 ? 'v' : model.name} ${['UInt8', 'Int32', 'Float64'][first % 3]}`,
  replace(model, first) {
    for (const row of model.rows) row.x = first;
    return `ALTER TABLE t DROP COLUMN ${model.name}, ADD COLUMN ${model.name} UInt16 DEFAULT ${first}`;
  },
  clear(model, first) {
    for (const row of model.rows) if (row.k % 2 === first % 2) row.v = 0;
    return `ALTER TABLE t CLEAR COLUMN v IN PARTITION ${first % 2}`;
  },
  detach(model, first) {
    const isTaken = ({ k }) => k % 2 === first % 2;
    model.rows = model.rows.filter((row) => !isTaken(row));
    return `ALTER TABLE t ${first < 6 ? 'DROP' : 'DETACH'} PARTITION ${first % 2}`;
  },
  copy(model, first) {
    model.rows.push(...structuredClone(model.rows.filter(({ k }) => k % 2 === first % 2)));
    return `ALTER TABLE t ATTACH PARTITION ${first % 2} FROM t`;
  },
  derive: (_, first) =>
    `ALTER TABLE t ${first % 2 ? 'CLEAR' : 'MATERIALIZE'} ${['INDEX by_v', 'PROJECTION sorted', 'PROJECTION summed'][first % 3]}`,
  merge: (_, first) => `OPTIMIZE TABLE t ${first % 2 ? 'FINAL' : ''}`,
};

async function expectAgreement(database, { rows, name }, probe) {
  const listed = await rowsOf(database, `SELECT k, v, ${name} AS value FROM t`);
  expect(sorted(listed)).toEqual(sorted(rows.map(({ k, v, x }) => ({ k, v, value: x }))));
  const matching = rows.filter(({ v }) => v === probe);
  expect(sorted(await rowsOf(database, `SELECT k FROM t WHERE v = ${probe}`))).toEqual(
    sorted(matching.map(({ k }) => ({ k }))),
  );
  const [{ total }] = await rowsOf(database, `SELECT sum(k) AS total FROM t WHERE v = ${probe}`);
  expect(Number(total)).toBe(matching.reduce((sum, { k }) => sum + k, 0));
}

test('any history of inserts, merges, mutations, ALTERs and reopenings gives the rows of a plain array', async () => {
  const kind = fc.constantFrom('insert', 'insert', 'reopen', ...Object.keys(STEPS));
  const history = fc.array(fc.tuple(kind, small, small), { minLength: 8, maxLength: 20 });
  const property = fc.asyncProperty(history, fc.constantFrom(0, 8, 1000), async (steps, wideRows) => {
    const directory = temporaryFolder();
    const model = { rows: [], name: 'x' };
    let database = await open(directory, { sync: false });
    try {
      await database.query(`CREATE TABLE t (k UInt8, v UInt8, x UInt8, INDEX by_v v TYPE set(3) GRANULARITY 1,
        PROJECTION sorted (SELECT k ORDER BY v), PROJECTION summed (SELECT v, sum(k) GROUP BY v)) PARTITION BY k % 2 ORDER BY k
        SETTINGS index_granularity = 3, min_bytes_for_wide_part = 0, min_rows_for_wide_part = ${wideRows}, lightweight_mutation_projection_mode = 'rebuild',
          vertical_merge_algorithm_min_rows_to_activate = 20, vertical_merge_algorithm_min_columns_to_activate = 1`);
      for (const [name, first, second] of steps) {
        if (name === 'reopen') database = await database.close().then(() => open(directory, { sync: false }));
        else await database.query(STEPS[name](model, first, second));
        await expectAgreement(database, model, second % 7);
      }
      expect(await rowsOf(database, 'CHECK TABLE t SETTINGS check_query_single_value_result = 1')).toEqual([
        { result: 1 },
      ]);
    } finally {
      await database.close();
    }
  });
  await fc.assert(property, scaledRuns(15));
});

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
