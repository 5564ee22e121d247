// Directories that ClickHouse wrote, old and new. ClickHouse 26.7 gives the expected rows.
import { cpSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { open } from '@mt/engine';
import { openClickHouse, temporaryFolder } from '@mt/testing';
import { expect, test } from 'vitest';

const FORMAT = 'TabSeparatedWithNamesAndTypes';

async function askClickHouse(directory, statements) {
  const clickhouse = openClickHouse(directory);
  const answers = [];
  try {
    for (const sql of statements) answers.push(await clickhouse.text(sql, FORMAT));
  } finally {
    clickhouse.close();
  }
  return answers;
}

async function askUs(directory, statements) {
  const database = await open(directory);
  const answers = [];
  try {
    for (const sql of statements) answers.push(await (await database.query(sql, { format: FORMAT })).text());
  } finally {
    await database.close();
  }
  return answers.map((text) => text.replace(/\n$/, ''));
}

async function expectSameAnswers(directory, queries) {
  const found = await askUs(directory, queries);
  const expected = await askClickHouse(directory, queries);
  for (const [index, sql] of queries.entries()) expect.soft(found[index], sql).toBe(expected[index]);
}

const check = (table) => `CHECK TABLE ${table} SETTINGS check_query_single_value_result = 1`;

test('a directory of ClickHouse 18.16', async () => {
  const directory = temporaryFolder();
  cpSync(new URL('fixtures/18.16', import.meta.url), directory, { recursive: true });
  await expectSameAnswers(directory, [
    'SELECT *, twice, _part FROM shop.old ORDER BY k',
    'SELECT count() FROM shop.old',
    "SELECT k FROM shop.old WHERE day = '2018-02-03' SETTINGS force_primary_key = 1, force_index_by_date = 1",
    'SELECT k, n, uniqMerge(u) FROM shop.sums GROUP BY k, n ORDER BY k',
    'SELECT * FROM shop.orders ORDER BY k',
    'SELECT k, late FROM shop.orders WHERE k > 13 ORDER BY k SETTINGS max_rows_to_read = 8',
    "SELECT table, name, rows FROM system.parts WHERE database = 'shop' ORDER BY table, name",
    ...['shop.old', 'shop.sums', 'shop.orders'].map(check),
  ]);
});

const COLUMNS = `k UInt32, wide Int256, money Decimal(40, 3), code FixedString(3), id UUID, v4 IPv4, v6 IPv6, day Date32,
  at DateTime64(3, 'Asia/Tokyo'), pair Tuple(a Nullable(String), b Array(UInt8)), tags Map(LowCardinality(String), String),
  n Nested(x UInt8, y String), rare Nullable(UInt16), \`odd name/é\` String, most SimpleAggregateFunction(max, UInt32)`;
const ROWS = `SELECT number AS k, toInt256(k) * toInt256('-1000000000000000000000000000'), k / 8, toString(k % 999),
  reinterpretAsUUID(MD5(toString(k))), toIPv4(toUInt32(k * 70001)), toIPv6('::' || toString(k)), toDate32('1931-01-01') + k,
  k * 1000.125, (if(k % 3, toString(k), NULL), range(k % 4)), map('t' || toString(k % 5), toString(k)),
  range(k % 3) AS r, arrayMap(i -> toString(i), r), if(k % 50, NULL, k), if(k % 40, '', 'x'), k FROM numbers(200)`;
const LAYOUTS = [
  'index_granularity_bytes = 10485760',
  'compress_marks = 0, compress_primary_key = 0',
  'write_marks_for_substreams_in_compact_parts = 0',
  "serialization_info_version = 'basic'",
  "nullable_serialization_version = 'allow_sparse'",
  'replace_long_file_name_to_hash = 1, max_file_name_length = 4',
];

test('every type and subcolumn that ClickHouse 26.7 wrote, in each layout', async () => {
  const tables = LAYOUTS.flatMap((layout) => [0, 1e9].map((bytes) => `${layout}, min_bytes_for_wide_part = ${bytes}`));
  const directory = temporaryFolder();
  await askClickHouse(directory, [
    'CREATE DATABASE d',
    ...tables.flatMap((settings, index) => [
      `CREATE TABLE d.t${index} (${COLUMNS}) ORDER BY k SETTINGS index_granularity = 16, ${settings}`,
      `INSERT INTO d.t${index} ${ROWS}`,
    ]),
  ]);
  const subcolumns = "pair.a, pair.a.null, pair.b.size0, tags.keys, tags.values, tags['t1'], n.x.size0, rare.null";
  await expectSameAnswers(
    directory,
    tables.flatMap((_, index) => [
      `SELECT * FROM d.t${index} ORDER BY k`,
      `SELECT ${subcolumns} FROM d.t${index} PREWHERE k BETWEEN 45 AND 101 ORDER BY k`,
      check(`d.t${index}`),
    ]),
  );
});

const AGGREGATES = [
  ['count', '', ''],
  ['countIf', 'UInt8', 'number % 2 = 0'],
  ...['sum', 'avg', 'min', 'max', 'any', 'anyLast', 'uniq', 'uniqExact'].map((name) => [name, 'UInt64', 'number']),
  ['min', 'String', 'toString(number)'],
  ['argMin', 'String, UInt64', 'toString(number), number'],
  ['argMax', 'UInt64, String', 'number, toString(number)'],
  ['groupArray', 'String', 'toString(number)'],
  ['groupUniqArray', 'UInt8', 'toUInt8(number % 2 * 0)'],
  ['quantile', 'UInt64', 'number'],
  ['quantileExact', 'UInt64', 'number'],
  ['sumMap', 'Array(UInt8), Array(UInt64)', '[number % 5], [number]'],
];

test.each([
  ['ClickHouse', askClickHouse],
  ['this engine', askUs],
])('aggregate states that %s stored', async (_, write) => {
  const columns = AGGREGATES.map(
    ([name, types], index) => `c${index} AggregateFunction(${name}${types && ', '}${types})`,
  );
  const states = AGGREGATES.map(([name, , values]) => `${name}State(${values})`);
  const directory = temporaryFolder();
  await write(directory, [
    'CREATE DATABASE d',
    `CREATE TABLE d.t (k UInt8, ${columns}) ORDER BY k`,
    `INSERT INTO d.t SELECT number % 3 AS k, ${states} FROM numbers(90) GROUP BY k`,
  ]);
  const results = AGGREGATES.map(([name], index) => `${name}Merge(c${index})`);
  await expectSameAnswers(directory, [`SELECT k, ${results} FROM d.t GROUP BY k ORDER BY k`, check('d.t')]);
});

test('a Replicated table is read, and never written', async () => {
  const directory = temporaryFolder();
  await askClickHouse(directory, [
    'CREATE DATABASE d',
    'CREATE TABLE d.t (k UInt8, version UInt8) ENGINE = ReplacingMergeTree(version) ORDER BY k',
    'INSERT INTO d.t VALUES (1, 2), (3, 4)',
  ]);
  // ClickHouse makes such a table only with a Keeper, but the files differ in this text alone.
  const path = realpathSync(join(directory, 'metadata/d/t.sql'));
  const replicated = "ReplicatedReplacingMergeTree('/tables/{shard}/t', '{replica}', ";
  writeFileSync(path, readFileSync(path, 'utf8').replace('ReplacingMergeTree(', replicated));
  expect(await askUs(directory, ['SELECT * FROM d.t'])).toEqual(['k\tversion\nUInt8\tUInt8\n1\t2\n3\t4']);
  await expect(askUs(directory, ['INSERT INTO d.t VALUES (5, 6)'])).rejects.toThrow(/ReplicatedReplacingMergeTree/);
});
