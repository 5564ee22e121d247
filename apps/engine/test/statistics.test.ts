import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { open } from '@mt/engine';
import { scaledRuns, temporaryFolder } from '@mt/testing';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { runAll, textOf, withEngine } from './either-engine.js';

// ClickHouse's library build has no countmin.
const OF_NUMBERS = ['tdigest', 'uniq', 'minmax', 'basic', 'uniq_v2'];
const OF_STRINGS = ['uniq', 'basic', 'uniq_v2'];
const signed = (x) => `toInt64(${x}) - 9`;
const TYPES = [
  ...['UInt8', 'UInt16', 'UInt32', 'UInt128', 'UInt256', 'Date'].map((type) => [type, (x) => `${x} % 200`]),
  ...['Int8', 'Int16', 'Int32', 'Int64', 'Int128', 'Int256', 'Date32'].map((type) => [
    type,
    (x) => signed(`${x} % 100`),
  ]),
  ...['BFloat16', 'Float32', 'Float64', 'Decimal(9, 2)', 'Decimal(18, 2)', 'Decimal(30, 2)', 'Decimal(50, 2)'].map(
    (type) => [type, (x) => `(${signed(x)}) / 4`],
  ),
  ...["DateTime('UTC')", "DateTime64(3, 'UTC')", 'Time', 'Time64(3)'].map((type) => [type, (x) => x]),
  ['UInt64', (x) => `cityHash64(${x})`],
  ['Bool', (x) => `${x} % 2`],
  ["Enum8('a' = -3, 'b' = 5)", (x) => `['a', 'b'][${x} % 2 + 1]`],
  ['IPv4', (x) => `toUInt32(${x})`, OF_NUMBERS.slice(1)],
  ...['String', 'FixedString(5)'].map((type) => [type, (x) => `toString(${x})`, OF_STRINGS]),
];

const anyColumn = fc.constantFrom(...TYPES).chain(([type, sqlOf, kinds = OF_NUMBERS]) =>
  fc.record({
    type: fc.constant(type),
    sqlOf: fc.constant(sqlOf),
    kinds: fc.subarray(kinds, { minLength: 1 }),
    nullEvery: fc.constantFrom(0, 0, 1, 3),
    distinct: fc.constantFrom(2, 30, 5000),
  }),
);
const anyTable = fc.record({
  columns: fc.array(anyColumn, { minLength: 8, maxLength: 8 }),
  settings: fc.constantFrom(
    'min_bytes_for_wide_part = 0',
    "auto_statistics_types = ''",
    "auto_statistics_types = 'minmax, uniq'",
    'min_bytes_for_wide_part = 0, vertical_merge_algorithm_min_rows_to_activate = 1, vertical_merge_algorithm_min_columns_to_activate = 1',
  ),
  rowCount: fc.constantFrom(1, 40, 700),
});

function scriptOf({ columns, settings, rowCount }, name) {
  const typeOf = ({ type, nullEvery }) => (nullEvery ? `Nullable(${type})` : type);
  const definitions = columns.map((column, place) => `c${place} ${typeOf(column)} STATISTICS(${column.kinds})`);
  const values = columns.map((column) => {
    const value = `CAST(${column.sqlOf(`(cityHash64(number) % ${column.distinct} + 1)`)} AS ${typeOf(column)})`;
    return column.nullEvery ? `if(number % ${column.nullEvery} = 0, NULL, ${value})` : value;
  });
  const insert = (first) =>
    `INSERT INTO stored.${name} SELECT number, ${values} FROM numbers(${first}, ${rowCount}) SETTINGS materialize_statistics_on_insert = 1`;
  const isExtreme = (end) =>
    columns.map(
      (_, place) =>
        `(SELECT count() FROM stored.${name} WHERE c${place} = (SELECT ${end}(c${place}) FROM stored.${name}) AND id >= 0)`,
    );
  return {
    fill: [
      `CREATE TABLE stored.${name} (id UInt32, ${definitions}) ENGINE = MergeTree ORDER BY id SETTINGS ${settings}`,
      insert(0),
    ],
    change: [
      insert(rowCount),
      `OPTIMIZE TABLE stored.${name} FINAL`,
      `ALTER TABLE stored.${name} UPDATE c0 = (SELECT max(c0) FROM stored.${name}) WHERE 1 SETTINGS mutations_sync = 1`,
      `ALTER TABLE stored.${name} CLEAR STATISTICS c1 SETTINGS mutations_sync = 1`,
    ],
    questions: [
      `CHECK TABLE stored.${name} SETTINGS check_query_single_value_result = 1`,
      `SELECT name, statistics FROM system.columns WHERE table = '${name}'`,
      `SELECT column, statistics, estimates.min, estimates.max, estimates.cardinality, estimates.null_count
        FROM system.parts_columns WHERE table = '${name}' AND active`,
      // ClickHouse passes over parts by their bounds.
      `SELECT ${[...isExtreme('min'), ...isExtreme('max')].slice(5, 11)}`,
    ],
  };
}

test('each engine reads, checks, merges and mutates the statistics that the other wrote, to the same effect', async () => {
  const scripts = fc.sample(anyTable, scaledRuns(3).numRuns).map((table, place) => scriptOf(table, `t${place}`));
  const all = (part) => scripts.flatMap((script) => script[part]);
  async function answersAfter(run, statements) {
    for (const sql of statements) await run(sql);
    const answers = [];
    for (const sql of all('questions')) answers.push(await run(sql));
    return answers;
  }
  const histories = [];
  for (const [first, second] of [
    ['ours', 'ClickHouse'],
    ['ClickHouse', 'ours'],
  ]) {
    const directory = temporaryFolder();
    const written = await withEngine(first, directory, (run) =>
      answersAfter(run, ['CREATE DATABASE stored ENGINE = Atomic', ...all('fill')]),
    );
    const changed = await withEngine(second, directory, async (run) => {
      expect(await answersAfter(run, [])).toEqual(written);
      return answersAfter(run, all('change'));
    });
    expect(await withEngine(first, directory, (run) => answersAfter(run, []))).toEqual(changed);
    histories.push([written, changed]);
  }
  expect(histories[0]).toEqual(histories[1]);
  expect(histories[0][1][0]).toBe('1');
});

test('a value of any type that each engine has counted is one value when ClickHouse merges the counts', async () => {
  const columns = TYPES.flatMap(([type, sqlOf]) => ['uniq', 'uniq_v2'].map((kind) => ({ type, sqlOf, kind })));
  const definitions = columns.map(({ type, kind }, place) => `c${place} ${type} STATISTICS(${kind})`);
  const insert = `INSERT INTO stored.t SELECT ${columns.map(({ type, sqlOf }) => `CAST(${sqlOf(1)} AS ${type})`)}
    SETTINGS materialize_statistics_on_insert = 1`;
  const directory = temporaryFolder();
  await withEngine('ours', directory, async (run) => {
    await run('CREATE DATABASE stored ENGINE = Atomic');
    await run(
      `CREATE TABLE stored.t (${definitions}) ENGINE = MergeTree ORDER BY () SETTINGS auto_statistics_types = ''`,
    );
    await run(insert);
  });
  const counts = await withEngine('ClickHouse', directory, async (run) => {
    await run(insert);
    await run('OPTIMIZE TABLE stored.t FINAL');
    return run("SELECT DISTINCT estimates.cardinality FROM system.parts_columns WHERE table = 't' AND active");
  });
  expect(counts).toBe('1');
});

describe('statistics', async () => {
  const db = await open(temporaryFolder(), { threads: 0 });
  afterAll(() => db.close());
  const stored = (table) =>
    textOf(
      db,
      `SELECT arrayStringConcat(groupArray(column || ' ' || coalesce(estimates.max, '')), ', ')
      FROM system.parts_columns WHERE table = '${table}' AND active AND statistics != []`,
    );

  test.each([0, 1e9])('follow their columns through ALTERs (wide from %i bytes)', async (bytes) => {
    const name = `altered${bytes}`;
    await runAll(
      db,
      `CREATE TABLE ${name} (id UInt8, a UInt8, b Int16) ORDER BY id SETTINGS min_bytes_for_wide_part = ${bytes};
      INSERT INTO ${name} VALUES (1, 10, 100), (2, 20, 200); OPTIMIZE TABLE ${name} FINAL`,
    );
    for (const [command, expected] of [
      ["ADD STATISTICS a, b TYPE countmin, tdigest, COMMENT COLUMN a 'x'", ''],
      ['MATERIALIZE STATISTICS a', 'a 20'],
      ['MATERIALIZE STATISTICS ALL', 'id 2, a 20, b 200'],
      ['UPDATE a = 77 WHERE id = 1', 'id 2, a 77, b 200'],
      ['RENAME COLUMN a TO c', 'id 2, c 77, b 200'],
      ['MODIFY COLUMN b Decimal(9, 1)', "id 2, c 77, b \\'200\\'"],
      ['CLEAR STATISTICS id', "c 77, b \\'200\\'"],
      ['DROP STATISTICS b', 'c 77'],
      ['DELETE WHERE id = 1', "id 2, c 20, b \\'200\\'"],
      ['DROP COLUMN b, ADD COLUMN b UInt8 STATISTICS(uniq)', 'id 2, c 20'],
      ['CLEAR COLUMN c', 'id 2'],
      ['CLEAR STATISTICS ALL', ''],
    ]) {
      await db.query(`ALTER TABLE ${name} ${command}`);
      expect(await stored(name), command).toBe(expected);
      expect(await textOf(db, `CHECK TABLE ${name} SETTINGS check_query_single_value_result = 1`)).toBe('1');
    }
    expect(await textOf(db, `SHOW CREATE ${name}`)).toContain('STATISTICS(tdigest, countmin)');
  });

  test.each([
    ['', '', ''],
    ['STATISTICS(minmax)', '', 'id 1, a 2'],
    ['STATISTICS(minmax)', 'SETTINGS materialize_statistics_on_merge = 0', ''],
    ['STATISTICS(minmax)', "SETTINGS auto_statistics_types = ''", 'a 2'],
    ['', "SETTINGS auto_statistics_types = 'basic'", 'id 1, a 2'],
  ])('are gathered by the merges of a table that asks: %s %s', async (declared, settings, expected) => {
    await runAll(
      db,
      `CREATE OR REPLACE TABLE asking (id UInt8, a UInt8 ${declared}) ORDER BY id ${settings}; INSERT INTO asking VALUES (1, 2)`,
    );
    expect(await stored('asking')).toBe('');
    await db.query('OPTIMIZE TABLE asking FINAL');
    expect(await stored('asking')).toBe(expected);
  });

  await runAll(
    db,
    `CREATE TABLE events (id UInt32, kind String STATISTICS(countmin), size Float64 STATISTICS(tdigest),
      price Nullable(Decimal(9, 2)) STATISTICS(tdigest, countmin), day Date, flag UInt8 STATISTICS(countmin), tags Array(UInt8)) ORDER BY id;
    INSERT INTO events SELECT number, if(number BETWEEN 5000 AND 5299, 'rare', toString(number % 3)), pow(number / 1000, 4),
      if(number % 4 = 0, NULL, number % 100), toDate('2024-01-01') + intDiv(number, 300), number % 10 > 0, [1] FROM numbers(30000);
    OPTIMIZE TABLE events FINAL`,
  );

  test.each([
    "kind = 'rare'",
    "kind IN ('rare', '1')",
    "kind != '0'",
    'size > 500000',
    'size BETWEEN 10 AND 20',
    'price IS NULL',
    'price = 7',
    'NOT (price < 10.5)',
  ])('estimate the rows with %s', async (condition) => {
    const plan = await textOf(db, `EXPLAIN estimates = 1 SELECT id FROM events WHERE ${condition}`);
    const actual = Number(await textOf(db, `SELECT count() FROM events WHERE ${condition}`));
    expect(Math.abs(Number(/Filter.*about (\d+) rows/.exec(plan)[1]) / actual - 1)).toBeLessThan(0.1);
  });

  test('put first the condition that drops the most, and the smaller side of a join', async () => {
    const firstOf = async (settings) =>
      /Filter \(\w+\((\w+)/.exec(
        await textOf(db, `EXPLAIN SELECT id FROM events WHERE flag = 1 AND size > 500000 SETTINGS ${settings}`),
      )[1];
    expect([
      await firstOf('use_statistics = 1'),
      await firstOf('use_statistics = 0'),
      await firstOf("disabled_plan_rules = 'order-filters'"),
    ]).toEqual(['size', 'flag', 'flag']);
    // The sample has only the first rows, which are all small.
    const built = async (uses) =>
      (
        await textOf(
          db,
          `EXPLAIN SELECT count() FROM (SELECT id FROM events WHERE flag = 0) AS a JOIN (SELECT id FROM events WHERE size > 5000) AS b USING id SETTINGS use_statistics = ${uses}`,
        )
      )
        .match(/flag|size/g)
        .at(-1);
    expect([await built(1), await built(0)]).toEqual(['flag', 'size']);
  });

  test('change no answer', async () => {
    const conditions = fc.shuffledSubarray(
      [
        "kind = 'rare'",
        "kind > '1'",
        'size < nan',
        'size <= 3',
        'price > 50',
        'price IN (1, NULL)',
        'price IS NOT NULL',
        'flag',
        'flag = 300',
        'flag = 0.5',
        'id = -1',
        'id < 1e30',
        "day < '2024-02-01'",
        'has(tags, 1)',
        'flag != 0 AND intDiv(9, flag) > 1',
      ],
      { minLength: 2, maxLength: 4 },
    );
    const property = fc.asyncProperty(conditions, async (some) => {
      const sql = `SELECT count(), sum(id) FROM events WHERE ${some.join(' AND ')} SETTINGS use_statistics =`;
      expect(await textOf(db, `${sql} 1`)).toBe(await textOf(db, `${sql} 0`));
    });
    await fc.assert(property, scaledRuns(40));
  });

  test.each([
    ['CREATE TABLE bad (a String STATISTICS(tdigest)) ORDER BY a', 'ILLEGAL_STATISTICS'],
    ['CREATE TABLE bad (a UInt8 STATISTICS(uniq, uniq)) ORDER BY a', 'INCORRECT_QUERY'],
    ['CREATE TABLE bad (a UInt8 STATISTICS(median)) ORDER BY a', 'INCORRECT_QUERY'],
    ["CREATE TABLE bad (a UInt8) ORDER BY a SETTINGS auto_statistics_types = 'median'", 'INCORRECT_QUERY'],
    ['ALTER TABLE events ADD STATISTICS kind TYPE countmin', 'ILLEGAL_STATISTICS'],
    ['ALTER TABLE events ADD STATISTICS missing TYPE uniq', 'ILLEGAL_STATISTICS'],
    ['ALTER TABLE events MODIFY STATISTICS tags TYPE uniq', 'ILLEGAL_STATISTICS'],
    ['ALTER TABLE events MODIFY COLUMN size String', 'ILLEGAL_STATISTICS'],
    ['ALTER TABLE events DROP STATISTICS day', 'ILLEGAL_STATISTICS'],
    ['ALTER TABLE events MATERIALIZE STATISTICS tags', 'ILLEGAL_STATISTICS'],
    ['ALTER TABLE events DROP STATISTICS kind SETTINGS allow_statistics = 0', 'INCORRECT_QUERY'],
  ])('%s fails with %s', async (sql, name) => {
    await expect(db.query(sql)).rejects.toMatchObject({ name });
  });

  test('that are damaged fail CHECK TABLE and no query, and can be made again', async () => {
    await runAll(
      db,
      'CREATE TABLE damaged (a UInt8 STATISTICS(tdigest)) ORDER BY (); INSERT INTO damaged VALUES (1), (2); OPTIMIZE TABLE damaged FINAL',
    );
    const path = join(
      await textOf(db, "SELECT path FROM system.parts WHERE table = 'damaged' AND active"),
      'statistics.packed',
    );
    writeFileSync(
      path,
      readFileSync(path).map((byte, place) => (place === 90 ? byte ^ 1 : byte)),
    );
    expect(await textOf(db, 'SELECT a FROM damaged WHERE a > 1 AND a < 9')).toBe('2');
    expect(await textOf(db, 'CHECK TABLE damaged')).toContain('statistics.packed');
    await expect(stored('damaged')).rejects.toMatchObject({ name: 'CHECKSUM_DOESNT_MATCH' });
    await db.query('ALTER TABLE damaged MATERIALIZE STATISTICS ALL');
    expect(await stored('damaged')).toBe('a 2');
  });
});
