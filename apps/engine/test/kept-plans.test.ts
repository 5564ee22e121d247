// A text that is run again gets a kept plan. Nothing that has changed since may make that give another answer.
import { open } from '@mt/engine';
import { temporaryFolder } from '@mt/testing';
import { expect, onTestFinished, test } from 'vitest';

let texts = 0;

async function opened(...args) {
  const database = await open(...args);
  onTestFinished(() => database.close());
  return database;
}

async function answer(session, sql, options) {
  try {
    return await (await session.query(sql, { format: 'TabSeparatedWithNamesAndTypes', ...options })).text();
  } catch (error) {
    if (!error.code) throw error;
    return error.name;
  }
}

/** Runs the text until its plan is kept. Each answer must be that of a text which was never seen. */
async function settled(session, sql, options) {
  const expected = await answer(session, `${sql} -- ${++texts}`, options);
  for (let run = 0; run < 5; run++) expect(await answer(session, sql, options), sql).toBe(expected);
  return expected;
}

const TABLE = 'CREATE TABLE t (k UInt8, v UInt8, p Tuple(a UInt8), w ALIAS v + 1) ENGINE = MergeTree ORDER BY k';
const SETUP = [
  TABLE,
  'INSERT INTO t VALUES (1, 10, (1)), (2, 20, (2))',
  'CREATE VIEW v AS SELECT k FROM t',
  'CREATE FUNCTION f AS x -> x + 1',
  'CREATE DATABASE other',
  'CREATE TABLE other.t (k UInt8, v UInt8, p Tuple(a UInt8), w ALIAS v + 2) ENGINE = Memory',
  "CREATE DICTIONARY d (k UInt64, v UInt8) PRIMARY KEY k SOURCE(CLICKHOUSE(TABLE 't')) LAYOUT(FLAT()) LIFETIME(0)",
];
const MORE = 'INSERT INTO t VALUES (3, 30, (3))';

test.each([
  ['SELECT sum(v) FROM t WHERE k >= {k:UInt8}', [MORE]],
  ['SELECT k FROM t WHERE v = (SELECT max(v) FROM t)', [MORE]],
  ['SELECT toDecimal32(1, (SELECT max(k) FROM t))', [MORE]],
  ['WITH RECURSIVE r AS (SELECT max(k) AS n FROM t UNION ALL SELECT n + 1 FROM r WHERE n < 4) SELECT * FROM r', [MORE]],
  ['SELECT * FROM t ORDER BY k', ['ALTER TABLE t ADD COLUMN z UInt8']],
  ['SELECT v FROM t ORDER BY k', ['ALTER TABLE t MODIFY COLUMN v UInt32']],
  ['SELECT p.a FROM t ORDER BY k', ['ALTER TABLE t MODIFY COLUMN p Tuple(a Int64)']],
  ['SELECT w FROM t ORDER BY k', ['ALTER TABLE t MODIFY COLUMN w UInt16 ALIAS v + 5']],
  ['SELECT count() FROM t', ['DROP DICTIONARY d', 'DROP TABLE t']],
  ['SELECT count() FROM t', ['DROP DICTIONARY d', 'DROP TABLE t', TABLE]],
  ['SELECT count() FROM t', ['USE other']],
  ['SELECT count() FROM t', ['CREATE TEMPORARY TABLE t (k UInt8)']],
  ['SELECT currentDatabase()', ['USE other']],
  ['SELECT sum(k) FROM v', ['CREATE OR REPLACE VIEW v AS SELECT k FROM t WHERE k > 1']],
  ['SELECT sum(k) FROM v', [MORE]],
  ["SELECT sum(k) FROM merge('^t$')", [MORE]],
  ['SELECT f({k:UInt8})', ['CREATE OR REPLACE FUNCTION f AS x -> x + 2']],
  ["SELECT dictGet('d', 'v', 3)", [MORE, 'SYSTEM RELOAD DICTIONARY d']],
  ['SELECT b.v FROM t AS a LEFT JOIN t AS b ON a.k = b.k + 1 ORDER BY a.k', ['SET join_use_nulls = 1']],
  ['SELECT k FROM t ORDER BY k', ['SET limit = 1']],
  ["SELECT toUnixTimestamp(toDateTime('2024-01-01 00:00:00'))", ["SET session_timezone = 'Asia/Tokyo'"]],
])('%s, after %j', async (sql, changes) => {
  const database = await opened();
  for (const statement of SETUP) await database.query(statement);
  const before = await settled(database, sql, { params: { k: 1 } });
  for (const statement of changes) await database.query(statement);
  expect(await settled(database, sql, { params: { k: 1 } })).not.toBe(before);
});

test.each([
  ['SELECT s = {p:String}, s LIKE {p:String}, toTypeName(s < {p:String}) FROM t', ['a', 'b', '%']],
  ['SELECT match(s, {p:String}) FROM t', ['a', '(', 'b']],
  ['SELECT day = {p:String} FROM t', ['2024-01-01', '2024-01-02', 'never']],
  ['SELECT k IN {p:Array(Nullable(UInt16))} FROM t', [[1], [], [null, 257]]],
  ['SELECT k + {p:Nullable(UInt8)}, if({p:Nullable(UInt8)}, k, -1) FROM t', [1, null, 0]],
  ['SELECT intDiv(k, {p:UInt8}), round(1.25, {p:UInt8}) FROM t', [1, 0, 'x', 2]],
  ['SELECT toDateTime(0, {p:String}), isConstant({p:String})', ['UTC', 'Asia/Tokyo']],
  ['SELECT (1, 0.5).1 + tupleElement((1, 0.5), {p:UInt8})', [1, 2]],
  ['SELECT k FROM t LIMIT {p:UInt8}', [1, 0]],
  ['SELECT k + {p:UInt8} FROM t GROUP BY k + 1', [1, 2]],
  ['SELECT (SELECT count() FROM numbers(9) WHERE number < k + {p:UInt8}) FROM t', [1, 2]],
  ['SELECT (SELECT count() FROM t AS u WHERE u.k < t.k + {p:UInt8}) FROM t', [1, 0]],
])('%s, with other values', async (sql, values) => {
  const database = await opened();
  await database.query('CREATE TABLE t (k UInt8, s LowCardinality(String), day Date) ENGINE = MergeTree ORDER BY k');
  await database.query("INSERT INTO t VALUES (1, 'a', '2024-01-01')");
  const answers = new Set();
  for (const p of values) answers.add(await settled(database, sql, { params: { p } }));
  expect(answers.size).toBeGreaterThan(1);
});

test('the time moves on', async () => {
  let nowMs = Date.UTC(2024, 11, 31, 23, 59, 58);
  const database = await opened(undefined, {
    clock: { now: () => nowMs, sleep: async () => {}, setAlarm: () => () => {} },
  });
  const queries = ['SELECT now() - INTERVAL 1 HOUR, today()', "SELECT parseDateTimeBestEffort('Jan 1 00:00:00')"];
  const answers = new Set();
  for (let step = 0; step < 3; step++, nowMs += 1000)
    for (const sql of queries) answers.add(await settled(database, sql));
  expect(answers.size).toBe(5);
});

test('a reader sees what the writer beside it changes', async () => {
  const directory = temporaryFolder();
  const writer = await opened(directory);
  for (const statement of SETUP.slice(0, 4)) await writer.query(statement);
  const reader = await opened(directory, { readonly: true });
  const sql = 'SELECT f(k), * FROM t WHERE k IN (SELECT k FROM v) ORDER BY k';
  const answers = new Set([await settled(reader, sql)]);
  const changes = [
    MORE,
    'ALTER TABLE t ADD COLUMN z UInt8',
    'CREATE OR REPLACE VIEW v AS SELECT k FROM t WHERE k > 1',
    'CREATE OR REPLACE FUNCTION f AS x -> x + 2',
    'DROP TABLE t',
  ];
  for (const statement of changes) {
    await writer.query(statement);
    answers.add(await settled(reader, sql));
  }
  expect(answers.size).toBe(changes.length + 1);
});
