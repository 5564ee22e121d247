// Windows, sorts, DISTINCT and the like over enough rows to be partitioned. Each query runs on the caller's thread, on two
// workers, and under a limit on memory that makes it spill and stream, and must give ClickHouse's rows every time.
// `MT_QUERIES=500 MT_SEED=7` makes a longer run.
import { open } from '@mt/engine';
import { openClickHouse } from '@mt/testing';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';

const RUNS = {
  seed: Number(process.env.MT_SEED ?? 1),
  numRuns: Number(process.env.MT_QUERIES ?? 4),
  endOnFailure: true,
};
const SLOW = { timeout: 3_000_000 };
const ROWS = 150_000;
const TIGHT = { max_memory_usage: 16e6, max_bytes_before_external_sort: 1e6 };

const noise = (salt, bound) => `cityHash64(number, ${salt}) % ${bound}`;
const TABLE = `CREATE TABLE t ENGINE = MergeTree ORDER BY (many, id) AS SELECT toUInt32(number) AS id, toUInt8(${noise(1, 3)}) AS few,
  toUInt32(${noise(2, 20000)}) AS many, toUInt16(if(${noise(3, 10)} < 8, 0, ${noise(4, 500)})) AS skewed, toInt32(${noise(5, 2000)}) - 900 AS value,
  toUInt8(nullIf(${noise(6, 7)}, 0)) AS maybe, concat('text ', toString(${noise(7, 40000)})) AS text,
  toLowCardinality(toString(${noise(8, 30)})) AS tag, range(${noise(9, 3)}) AS list, if(number % 50 = 0, nan, ${noise(10, 999)} / 8) AS share
  FROM numbers(${ROWS})`;

const clickHouse = openClickHouse();
const [alone, threaded] = [await open(undefined, { threads: 0 }), await open(undefined, { threads: 2 })];
const textOf = async (db, sql, settings = {}) => (await (await db.query(sql, { settings })).text()).replace(/\n$/, '');
beforeAll(() => Promise.all([clickHouse.text(TABLE), alone.query(TABLE), threaded.query(TABLE)]));
afterAll(() => Promise.all([clickHouse.close(), alone.close(), threaded.close()]));

const digest = (sql) => `SELECT count(), sum(cityHash64(toString(tuple(*)))) FROM (${sql})`;
const orderedDigest = (sql) =>
  `SELECT count(), sum(cityHash64(toString(tuple(*)))) FROM (SELECT *, rowNumberInAllBlocks() FROM (${sql}))`;

async function expectSameRows(sql, { reference = sql, limits = TIGHT } = {}) {
  const expected = await clickHouse.text(
    `${reference} SETTINGS max_threads = 1, query_plan_remove_redundant_sorting = 0`,
  );
  const answers = [await textOf(alone, sql), await textOf(threaded, sql), await textOf(threaded, sql, limits)];
  expect(answers, sql).toEqual([expected, expected, expected]);
}

const oneOf = (...choices) => fc.constantFrom(...choices);
const partitioning = oneOf('', 'few', 'many', 'skewed', 'maybe', 'text', 'tag, few', 'list').map(
  (keys) => keys && `PARTITION BY ${keys}`,
);
const ordering = oneOf(
  'value',
  'few DESC',
  'text DESC, few',
  'maybe NULLS FIRST, tag',
  'share DESC',
  'list, skewed',
  'id',
);
const ROW_FRAMES = [
  'UNBOUNDED PRECEDING',
  '7 PRECEDING',
  'BETWEEN 2 PRECEDING AND 40 FOLLOWING',
  'BETWEEN 3 FOLLOWING AND 5 FOLLOWING',
  'BETWEEN UNBOUNDED PRECEDING AND 2 PRECEDING',
  'BETWEEN UNBOUNDED PRECEDING AND 9 FOLLOWING',
];
const aggregate = oneOf(
  'sum(value)',
  'count()',
  'max(value)',
  'min(maybe)',
  'sumIf(id, few = 1)',
  'groupBitXor(id)',
  'avg(value / 4)',
  'max(text)',
);

/** Calls whose results need only the rows near each row, and counts or states of those before. */
const streamingCall = fc.oneof(
  fc.tuple(oneOf('rank()', 'dense_rank()'), ordering).map(([call, keys]) => [call, `ORDER BY ${keys}`]),
  fc
    .tuple(
      oneOf(
        'row_number()',
        'last_value(text)',
        'lag(text)',
        'lead(value, 3, id::Int32)',
        'lagInFrame(maybe, 200)',
        'first_value(id)',
      ),
      ordering,
    )
    .map(([call, keys]) => [call, `ORDER BY ${keys}, id`]),
  fc
    .tuple(aggregate, ordering, oneOf(...ROW_FRAMES))
    .map(([call, keys, frame]) => [call, `ORDER BY ${keys}, id ROWS ${frame}`]),
  fc.tuple(aggregate, oneOf('value', 'text')).map(([call, keys]) => [call, `ORDER BY ${keys}`]),
  fc
    .tuple(aggregate, oneOf('', 'DESC'))
    .map(([call, way]) => [call, `ORDER BY many ${way} RANGE BETWEEN 3 PRECEDING AND 1 FOLLOWING`]),
  aggregate.map((call) => [call, '']),
);

test('a window gives the same rows when it is partitioned, spilled and streamed', SLOW, () =>
  fc.assert(
    fc.asyncProperty(partitioning, streamingCall, (partition, [call, rest]) =>
      expectSameRows(digest(`SELECT id, ${call} OVER (${partition} ${rest}) AS w FROM t`)),
    ),
    { ...RUNS, numRuns: RUNS.numRuns * 2 },
  ),
);

test('so do several windows at once, and those that hold a whole partition', SLOW, () => {
  const holding = oneOf(
    ['ntile(7)', 'ORDER BY value, id'],
    ['percent_rank()', 'ORDER BY value'],
    ['sum(value)', 'ORDER BY id DESC ROWS BETWEEN 1 PRECEDING AND 2 FOLLOWING'],
    ['nth_value(id, 3)', 'ORDER BY text, id'],
  );
  const calls = fc.array(fc.oneof(streamingCall, holding), { minLength: 2, maxLength: 3 });
  return fc.assert(
    fc.asyncProperty(partitioning, partitioning, calls, (first, other, all) => {
      const columns = all.map(
        ([call, rest], place) => `${call} OVER (${place < 2 ? first : other} ${rest}) AS w${place}`,
      );
      return expectSameRows(digest(`SELECT id, ${columns} FROM t`), { limits: { max_memory_usage: 48e6 } });
    }),
    RUNS,
  );
});

test('a GROUPS frame is a RANGE frame over the dense rank', SLOW, () => {
  const frame = oneOf(
    '2 PRECEDING',
    'BETWEEN 1 FOLLOWING AND 3 FOLLOWING',
    'BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING',
    'CURRENT ROW',
  );
  return fc.assert(
    fc.asyncProperty(
      partitioning,
      oneOf('text DESC', 'maybe, many'),
      aggregate,
      frame,
      (partition, keys, call, edges) => {
        const ranked = `SELECT *, toInt64(dense_rank() OVER (${partition} ORDER BY ${keys})) AS place FROM t`;
        const reference = digest(
          `SELECT id, ${call} OVER (${partition} ORDER BY place RANGE ${edges}) AS w FROM (${ranked})`,
        );
        return expectSameRows(
          digest(`SELECT id, ${call} OVER (${partition} ORDER BY ${keys} GROUPS ${edges}) AS w FROM t`),
          { reference },
        );
      },
    ),
    { ...RUNS, numRuns: RUNS.numRuns / 2 },
  );
});

test('a filter on a rank keeps the first rows of each partition', SLOW, () => {
  const ranking = ordering.chain((keys) =>
    oneOf(`row_number() OVER (# ORDER BY ${keys}, id)`, `rank() OVER (# ORDER BY ${keys})`),
  );
  return fc.assert(
    fc.asyncProperty(
      partitioning,
      ranking,
      oneOf('place = 1', 'place <= 3', '40 > place', 'place = 2 AND few = 1'),
      (partition, call, filter) =>
        expectSameRows(
          digest(`SELECT * FROM (SELECT id, few, ${call.replace('#', partition)} AS place FROM t) WHERE ${filter}`),
        ),
    ),
    RUNS,
  );
});

test('a sort gives its rows in order, also with LIMIT BY and a large LIMIT', SLOW, () => {
  const cut = oneOf(
    '',
    'LIMIT 9 OFFSET 100000',
    'LIMIT 70000',
    'OFFSET 80000',
    'LIMIT 2 BY many',
    'LIMIT 1, 2 BY skewed, maybe',
    'LIMIT 40000 BY few',
  );
  return fc.assert(
    fc.asyncProperty(ordering, cut, (keys, clause) =>
      expectSameRows(orderedDigest(`SELECT id, text, list FROM t ORDER BY ${keys}, id ${clause}`)),
    ),
    RUNS,
  );
});

test.each([
  `SELECT number, number % 3 AS k FROM numbers(${ROWS}) ORDER BY k, number`,
  `SELECT DISTINCT intHash32(number) % 100000 FROM numbers(${ROWS * 2})`,
  `SELECT number FROM numbers(${ROWS * 2}) LIMIT 2 BY intHash32(number) % 50000`,
  `SELECT number FROM numbers(${ROWS}) LIMIT 1, 1 BY intHash32(number) % 50000`,
  'SELECT arrayJoin([1, 2, 1, 1, 2, 3, 1]) EXCEPT SELECT arrayJoin([1, 1, 2, 2, 2])',
  'SELECT DISTINCT text FROM (SELECT text FROM t ORDER BY value, id)',
  'SELECT id + 1 FROM (SELECT id FROM t ORDER BY text, id LIMIT 140000) WHERE id % 7 > 0',
  'SELECT cityHash64(groupArray(id)) FROM (SELECT id FROM t ORDER BY text, id)',
  `SELECT sum(number) OVER (ROWS 2 PRECEDING) FROM numbers(${ROWS * 2})`,
])('the order of %s is kept', (sql) => expectSameRows(orderedDigest(sql)));

test('rows that tie keep the order of an ordered input', async () => {
  const sql = (keys) => orderedDigest(`SELECT number FROM numbers(${ROWS * 2}) ORDER BY ${keys}`);
  await expectSameRows(sql('number % 2'), { reference: sql('number % 2, number') });
});

test.each([
  'SELECT DISTINCT text, maybe FROM t',
  'SELECT many FROM t LIMIT 2 BY many',
  'SELECT text FROM t UNION DISTINCT SELECT toString(id) FROM t UNION DISTINCT SELECT 7::String',
  'SELECT many, count(), sum(s) FROM (SELECT many, value AS s FROM t UNION ALL SELECT id, 1 FROM t UNION ALL SELECT 1, 2) GROUP BY many',
  'SELECT number % 5 AS k, count() FROM (SELECT * FROM numbers(900000) UNION ALL SELECT sum(id) OVER (ORDER BY id) FROM t) GROUP BY k',
  'SELECT text, maybe FROM t INTERSECT DISTINCT SELECT text, maybe FROM t WHERE few = 1',
  'SELECT many, maybe FROM t INTERSECT SELECT many, maybe FROM t WHERE few = 1',
  'SELECT skewed FROM t EXCEPT SELECT skewed FROM t WHERE few = 1 EXCEPT SELECT 0',
  'SELECT text, maybe FROM t EXCEPT DISTINCT SELECT text, maybe FROM t WHERE few = 1',
  'SELECT text, maybe, grouping(text, maybe), count(), uniqExact(few), max(tag) FROM t GROUP BY CUBE(text, maybe)',
  'SELECT id, tag, sum(value) FROM t GROUP BY GROUPING SETS ((id), (tag), ()) SETTINGS group_by_use_nulls = 1',
  'SELECT id, few, sum(sum(value)) OVER (PARTITION BY few) FROM t GROUP BY ROLLUP(few, id)',
  'WITH c AS (SELECT text, id, count() AS n FROM t GROUP BY text, id) SELECT * FROM c UNION ALL SELECT text, id + 1, n FROM c',
])('%s', (sql) => expectSameRows(digest(sql), { limits: { max_memory_usage: 64e6 } }));

test('the totals of many groups count those that HAVING keeps', () =>
  expectSameRows('SELECT id, sum(value) AS s FROM t GROUP BY id WITH TOTALS HAVING s > 0 ORDER BY id LIMIT 2', {
    limits: { max_memory_usage: 40e6 },
  }));

test.each([
  ['SELECT DISTINCT number % 3 FROM system.numbers LIMIT 3', '0\n1\n2'],
  ['SELECT * FROM (SELECT DISTINCT intDiv(number, 2) AS n FROM system.numbers) WHERE n > 1 LIMIT 1', '2'],
  [
    'SELECT number FROM (SELECT * FROM system.numbers UNION ALL SELECT * FROM system.numbers) WHERE number > 1 LIMIT 1',
    '2',
  ],
])('%s ends', async (sql, expected) => expect(await textOf(threaded, sql)).toBe(expected));
