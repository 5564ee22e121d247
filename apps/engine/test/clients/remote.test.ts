// Real ClickHouse reads and writes through remote(). It holds the same rows, so each answer is compared with its own.
import { type Database, open } from '@mt/engine';
import { type Server, serve } from '@mt/engine/server';
import { type ClickHouse, openClickHouse } from '@mt/testing';
import { afterAll, beforeAll, expect, test } from 'vitest';

const COLUMNS = `(id UInt32, name LowCardinality(String), at DateTime('Asia/Tokyo'), score Nullable(Float64), tags Array(String),
  \`odd name\` Int16, rare UInt64, note Nullable(String), pair Tuple(a String, b UInt8), extra JSON, either Variant(String, UInt8),
  twice UInt64 DEFAULT id * 2, next ALIAS id + 1)`;
const ROWS = `SELECT number, toString(number % 3), 1700000000 + number * 4000, nullIf(number % 7, 0), [toString(number % 5), 'x'],
  -(number % 11), if(number % 97 = 0, number, 0), if(number % 89 = 0, 'rare', NULL), (if(number = 5, 'five', ''), number % 2),
  concat('{"a": ', number, '}'), toUInt8(number % 9), number * 2 FROM numbers(300)`;

const faults = [];
let database: Database;
let server: Server;
let clickHouse: ClickHouse;
let address: string;

const remote = (table, shardCount = 1) =>
  `remote('${Array(shardCount).fill(address)}', default.${table}, 'default', 'secret')`;
const ours = async (sql) => (await (await database.query(sql)).text()).replace(/\n$/, '');

async function inBoth(sql) {
  await database.query(sql);
  await clickHouse.text(sql);
}

beforeAll(async () => {
  database = await open();
  server = await serve(database, { port: 0, tcpPort: 0, password: 'secret', onError: (error) => faults.push(error) });
  address = `127.0.0.1:${server.ports.tcpPort}`;
  clickHouse = openClickHouse();
  await inBoth(
    `CREATE TABLE t ${COLUMNS} ENGINE = MergeTree ORDER BY id SETTINGS ratio_of_defaults_for_sparse_serialization = 0.9`,
  );
  await clickHouse.text(`INSERT INTO t ${ROWS}`);
  await clickHouse.text(`INSERT INTO FUNCTION ${remote('t')} SELECT * FROM t`);
  await clickHouse.text('CREATE TABLE doubled AS t');
  await clickHouse.text('INSERT INTO doubled SELECT * FROM t UNION ALL SELECT * FROM t');
});

afterAll(async () => {
  clickHouse.close();
  await server.close();
  await database.close();
  expect(faults).toEqual([]);
});

test('an insert brings every value, those of sparse columns too', async () => {
  expect(
    await clickHouse.text(
      "SELECT any(serialization_kind) FROM system.parts_columns WHERE table = 't' AND column = 'rare'",
    ),
  ).toBe('Sparse');
  expect(await ours('SELECT * FROM t ORDER BY id')).toBe(await clickHouse.text('SELECT * FROM t ORDER BY id'));
});

test('an insert brings the columns that ARRAY JOIN has replicated', async () => {
  await inBoth(
    'CREATE TABLE joined (text String, tags Array(String), pair Tuple(a String, b UInt8), tag String) ENGINE = Memory',
  );
  const rows = 'SELECT toString(id), tags, pair, tag FROM t ARRAY JOIN tags AS tag';
  await clickHouse.text(`INSERT INTO FUNCTION ${remote('joined')} ${rows}`);
  expect(await ours('SELECT * FROM joined ORDER BY ALL')).toBe(await clickHouse.text(`${rows} ORDER BY ALL`));
});

const QUERIES = [
  'SELECT *, next FROM $ ORDER BY id DESC LIMIT 4',
  'SELECT name, twice + 1 FROM $ WHERE id IN (1, 2, 250) OR id > 290 ORDER BY id * 2 DESC LIMIT 3 OFFSET 2',
  'SELECT count(), sum(id + 1), avg(score), min(at), uniqExact(name), max(`odd name`), sum(pair.b) FROM $',
  'SELECT count(), sum(id), max(score) FROM $ WHERE id > 1000',
  "SELECT name, id % 2 AS odd, sumIf(id, score > 1.5 AND note != 'a''b'), countIf(id > 7), uniq(id), quantileExact(0.5)(id) FROM $ GROUP BY name, odd WITH TOTALS ORDER BY ALL",
  'SELECT toStartOfDay(at) AS day, argMax(name, id), sumMap([1, 2], [id, rare]) FROM $ GROUP BY day HAVING count() > 3 ORDER BY sum(id) DESC LIMIT 2',
  'SELECT name, next % 2 AS odd, count() FROM $ GROUP BY name, odd WITH ROLLUP ORDER BY ALL',
  'SELECT tag, count() FROM $ ARRAY JOIN tags AS tag GROUP BY tag ORDER BY tag',
  'SELECT name, sum(sum(id)) OVER (ORDER BY name) FROM $ GROUP BY name ORDER BY name',
  "SELECT toStartOfInterval(at, INTERVAL 5 DAY) AS days, countIf(at > toDateTime(1700100000, 'UTC') OR at = toDateTime64(5.25, 3)), max(toDate('2020-01-01') + id), countIf((indexOf([toDate(1)], toDate(at)) > 0) = false) FROM $ GROUP BY days ORDER BY days",
  'SELECT DISTINCT name FROM $ ORDER BY name LIMIT 2',
  'SELECT id FROM $ ORDER BY id DESC LIMIT 1 BY name LIMIT 2',
  'SELECT count() FROM (SELECT id FROM $ LIMIT 7)',
  'SELECT count() FROM $ WHERE id GLOBAL IN (SELECT number * 2 FROM numbers(20)) AND has((SELECT groupArray(number) FROM numbers(9)), id)',
  'SELECT id FROM $ WHERE id < 3 ORDER BY id SETTINGS extremes = 1',
  "SELECT sum(cityHash64(toString(extra), either)) FROM (SELECT extra, either FROM $ ORDER BY id LIMIT 9) SETTINGS network_compression_method = 'ZSTD'",
];

test.each([1, 2].flatMap((shardCount) => QUERIES.map((sql) => [shardCount, sql])))(
  'from %i shards: %s',
  async (shardCount, sql) => {
    const expected = await clickHouse.text(sql.replace('$', shardCount === 1 ? 't' : 'doubled'));
    expect(await clickHouse.text(sql.replace('$', remote('t', shardCount)))).toBe(expected);
  },
);

test('each shard knows its number', async () => {
  const sql = `SELECT _shard_num, shardCount(), count() FROM ${remote('t', 2)} GROUP BY ALL ORDER BY ALL`;
  expect(await clickHouse.text(sql)).toBe('1\t2\t300\n2\t2\t300');
});

test('a query that has enough rows cancels its endless shards', async () => {
  const numbers = `remote('${address},${address}', system.numbers, 'default', 'secret')`;
  expect(
    await clickHouse.text(`SELECT number * 0 FROM (SELECT number FROM ${numbers}) WHERE rand() >= 0 LIMIT 1`),
  ).toBe('0');
});

test.each([
  ['SELECT countIf(id IN (1, 2)) FROM $', /stage WithMergeableState: The expression .* is not supported/],
  ['SELECT count() FROM $ GROUP BY GROUPING SETS ((id), (name))', /stage WithMergeableState: GROUPING SETS is not/],
  ['SELECT row_number() OVER (ORDER BY id) FROM $', /stage WithMergeableState: A window function is not/],
  ['SELECT countIf(score > 1) FROM $', /The state AggregateFunction\(countIf, Nullable\(UInt8\)\) is not/],
  ['SELECT throwIf(id = 5) FROM $', /Code: 395/],
])('fails: %s', async (sql, message) => {
  await expect(clickHouse.text(sql.replace('$', remote('t', 2)))).rejects.toThrow(message);
});
