// Aggregates against ClickHouse: the same answers from the same rows, and states that either engine can use.
import { open } from '@mt/engine';
import { openClickHouse, temporaryFolder } from '@mt/testing';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';

const rowsOf = (seed, count) => `(SELECT number, cityHash64(number, ${seed}) AS hash, hash % 1000 AS small,
  toUInt32(pow(hash % 173, 2)) AS millis, toInt16(hash) AS signed, (hash % 100000) / 64 - 300 AS float,
  toString(intDiv(100000, 1 + hash % 100000)) AS word, concat('https://example.com/', toString(hash % 9000)) AS url,
  toUInt8(hash % 5) AS weight, if(hash % 7 = 0, NULL, small) AS maybe, toDateTime(number * 7919 % 100003) AS time,
  toDecimal128(signed, 2) AS price FROM numbers(${count}))`;

// Each call, with a number of rows that takes it past its exact stage.
const CALLS = [
  ['uniqCombined(hash)', 700000],
  ['uniqCombined64(13)(url, small)', 3000],
  ['uniqCombined(12)(toUInt128(hash))', 1000],
  ...['signed', 'toFloat32(float)', 'url', 'hash, small', 'price', 'toInt128(hash)', 'maybe'].map((args) => [
    `uniqHLL12(${args})`,
    3000,
  ]),
  ['uniqUpTo(9)(word)', 100],
  ...['signed', 'hash', 'url', '(weight, word)', '[small]', 'maybe'].map((args) => [`approx_top_k(4)(${args})`, 3000]),
  ['topKWeighted(3)(maybe, weight)', 3000],
  ['approx_top_sum(10, 200)(small, toUInt32(hash))', 9000],
  ['approx_top_k(3, 900)(intDiv(10000000, 1 + hash % 10000000))', 9000],
  ['quantiles(0.9, 0.1, 0.5)(float)', 20000],
  ['quantile(0.3)(price)', 20000],
  ['quantilesDeterministic(0.2, 0.9)(signed, hash)', 20000],
  ['quantilesExactExclusive(0.01, 0.77)(signed)', 300],
  ['quantilesExact(0, 0.3, 1)(price)', 300],
  ['quantilesTDigest(0.01, 0.5, 0.99)(millis)', 30000],
  ['quantileTDigestWeighted(0.9)(float, weight)', 9000],
  ['quantilesTiming(0, 0.5, 0.99, 1)(millis)', 20000],
  ['quantilesTimingWeighted(0.5, 0.99)(millis, weight)', 900],
  ['quantilesGK(100, 0.2, 0.9)(float)', 130000],
  ['quantilesExactWeighted(0.1, 0.9)(millis, weight + 1)', 900],
  ['quantilesBFloat16(0.1, 0.9)(float)', 900],
  ...['', ", 'strict_order'", ", 'strict_order', 'allow_reentry'", ", 'strict_deduplication', 'strict_increase'"].map(
    (modes) => [`windowFunnel(5000${modes})(time, weight = 0, weight = 1, small < 300, weight = 3)`, 100],
  ),
  ...['(?1)(?2)', '(?1).*(?2).(?1)', '(?1)(?t<900)(?2)', '(?1)(?t>=5000)(?2)'].map((pattern) => [
    `sequenceCount('${pattern}')(time, weight = 0, small < 300)`,
    300,
  ]),
  ['windowFunnel(5000)(time, maybe < 500, weight = 1, weight = 3)', 100],
  ['sumMap([weight, 9], [signed, 1], [float, 0])', 100],
  ['minMap([word], [maybe])', 100],
  ['sumMap(map(word, signed))', 100],
  ['groupBitmap(toUInt32(hash % 100000))', 30000],
  ['groupBitmap(number)', 300],
  ['groupArraySorted(3)(url)', 900],
  ['histogram(5)(float)', 300],
  ['boundingRatio(time, float)', 100],
  ['maxIntersectionsPosition(small, toUInt16(small + 50))', 100],
];

const clickhouse = openClickHouse();
const database = await open(undefined, { threads: 0, timeZone: 'UTC' });
await clickhouse.text('SET max_threads = 1, max_query_size = 10000000, optimize_injective_functions_inside_uniq = 0');
await database.query('SET max_query_size = 10000000');
afterAll(async () => {
  clickhouse.close();
  await database.close();
});

const textOf = async (db, sql) => (await (await db.query(sql)).text()).trim();
const ours = (sql) => textOf(database, sql);
const theirs = async (sql) => (await clickhouse.text(sql)).trim();

function partsOf(call) {
  const [, name, parameters = '', args] = /^(\w+)(\((?:'[^']*'|[^()'])*\)(?=\())?(\(.*\))$/.exec(call);
  return { state: `${name}State${parameters}${args}`, merge: `${name}Merge${parameters}` };
}

async function agreeOn(call, rows) {
  const { state, merge } = partsOf(call);
  // ClickHouse takes the rows of a one-byte key out of order.
  const grouped = (what) => `SELECT ${what} AS state FROM ${rows} GROUP BY toUInt64(number % 2) AS key ORDER BY key`;
  const results = await theirs(grouped(call));
  expect(await ours(grouped(call))).toBe(results);
  const listing = `SELECT any(toTypeName(state)), groupArray(hex(state)) FROM (${grouped(state)})`;
  const [own, other] = [await ours(listing), await theirs(listing)].map((line) => {
    const [type, states] = line.split('\t');
    const finished = (what) => `SELECT ${what} FROM (SELECT CAST(unhex(arrayJoin(${states})), '${type}') AS state)`;
    // Two full reservoirs merge at random.
    return [
      finished('finalizeAggregation(state)'),
      ...(/^quantiles?\(/.test(call) ? [] : [finished(`${merge}(state)`)]),
    ];
  });
  for (const [index, sql] of other.entries()) {
    const expected = await theirs(sql);
    expect(await ours(sql)).toBe(expected);
    expect(await theirs(own[index])).toBe(expected);
  }
}

test.each(CALLS)("%s gives ClickHouse's answer, and trades states with it", async (call, largeCount) => {
  const anyCount = fc.integer({ min: 2, max: 90 });
  const agrees = fc.asyncProperty(fc.nat(), anyCount, (seed, count) => agreeOn(call, rowsOf(seed, count)));
  await fc.assert(agrees, { seed: 18, numRuns: 2, examples: [[18, largeCount]], endOnFailure: true });
});

test.each(['And', 'Or', 'Xor'])("groupBitmap%s gives ClickHouse's answer", async (logic) => {
  const call = `groupBitmap${logic}(bitmapBuild(range(toUInt32(small % 9), toUInt32(40 + small))))`;
  const sql = `SELECT ${call}, arraySort(bitmapToArray(${partsOf(call).state})) FROM ${rowsOf(1, 31)} GROUP BY number % 2 AS key ORDER BY key`;
  expect(await ours(sql)).toBe(await theirs(sql));
});

test('states of any size go both ways in RowBinary', async () => {
  const calls = ['uniqCombined(hash)', 'topK(maybe)', 'quantileGK(50)(float)', 'groupBitmap(small)', 'avg(signed)'];
  const states = `SELECT ${calls.map((call, place) => `${partsOf(call).state} AS s${place}`)} FROM ${rowsOf(1, 20000)} GROUP BY toUInt64(log10(number + 1)) AS key ORDER BY key`;
  const read = (bytes) =>
    `SELECT ${calls.map((_, place) => (place === 1 ? 'length(finalizeAggregation(s1))' : `finalizeAggregation(s${place})`))}
      FROM format(RowBinaryWithNamesAndTypes, unhex('${Buffer.from(bytes).toString('hex')}'))`;
  const theirBytes = await clickhouse.bytes(states, 'RowBinaryWithNamesAndTypes');
  const ourBytes = await (await database.query(`${states} FORMAT RowBinaryWithNamesAndTypes`)).bytes();
  const expected = await theirs(read(theirBytes));
  expect([await ours(read(theirBytes)), await theirs(read(ourBytes))]).toEqual([expected, expected]);
});

test('reservoirs that are merged one by one each keep their share', async () => {
  const states =
    'SELECT quantileState(part) AS state FROM (SELECT intDiv(number, 9000) AS part FROM numbers(900000)) GROUP BY part ORDER BY part';
  expect(Math.abs(Number(await ours(`SELECT quantileMerge(0.1)(state) FROM (${states})`)) - 10)).toBeLessThan(4);
});

test('a Nullable topK of one value is not taken for a state with a flag', async () => {
  const state = 'SELECT approx_top_kState(toNullable(toUInt8(1))) AS state FROM numbers(200)';
  const copy = `SELECT finalizeAggregation(CAST(unhex('${await ours(`SELECT hex(state) FROM (${state})`)}'), 'AggregateFunction(approx_top_k, Nullable(UInt8))'))`;
  expect([await ours(copy), await theirs(copy)]).toEqual(['[(1,200,0)]', '[(1,200,0)]']);
});

describe('in an AggregatingMergeTree', () => {
  const calls = [
    'uniqCombined(12)(url)',
    'uniqHLL12(hash)',
    'quantileTiming(millis)',
    'approx_top_k(3)(weight)',
    'groupBitmap(small)',
    'argMax(word, hash)',
  ];
  const states = (seed) =>
    `SELECT toUInt64(log2(number + 1)) AS key, ${calls.map((call, place) => `${partsOf(call).state} AS s${place}`)} FROM ${rowsOf(seed, 20000)} GROUP BY key`;
  const history = [
    `CREATE TABLE t ENGINE = AggregatingMergeTree ORDER BY key AS ${states(1)}`,
    `INSERT INTO t ${states(2)}`,
  ];
  const finished = calls.map((_, place) =>
    place === 3 ? 'arraySum(finalizeAggregation(s3).count)' : `finalizeAggregation(s${place})`,
  );
  const question = `SELECT ${finished} FROM t FINAL ORDER BY key`;

  async function byUs(directory, statements) {
    const db = await open(directory);
    for (const sql of statements) await db.query(sql);
    const answer = await textOf(db, question);
    await db.close();
    return answer;
  }

  async function byThem(directory, statements) {
    const other = openClickHouse(directory);
    for (const sql of statements) await other.text(sql);
    const answer = (await other.text(question)).trim();
    other.close();
    return answer;
  }

  test('each engine reads and merges what the other stored', async () => {
    // A process has one ClickHouse at a time.
    clickhouse.close();
    const [first, second] = [temporaryFolder(), temporaryFolder()];
    const expected = await byThem(first, history);
    expect(await byUs(first, ['OPTIMIZE TABLE t FINAL'])).toBe(expected);
    expect(await byThem(first, [])).toBe(expected);
    expect(await byUs(second, history)).toBe(expected);
    expect(await byThem(second, ['OPTIMIZE TABLE t FINAL'])).toBe(expected);
  });
});

describe('memory', () => {
  const sketches =
    'topK(toString(number)), uniqCombined(number), quantile(number), quantileTDigest(number), groupArraySorted(3)(number)';

  test('does not grow with the rows of a sketch', async () => {
    const sql = `SELECT length(topK(number)), length(groupArray(3)(number)), uniqCombined(number) > 0, quantile(number) > 0
      FROM numbers(4000000) SETTINGS max_memory_usage = 20000000`;
    expect(await ours(sql)).toBe('10\t3\t1\t1');
  });

  test('that kernels take counts against the limit', async () => {
    const sql = 'SELECT topK(1000000)(number) FROM numbers(4000000) SETTINGS max_memory_usage = 20000000';
    await expect(ours(sql)).rejects.toMatchObject({ name: 'MEMORY_LIMIT_EXCEEDED' });
  });

  test('spills with the sketches of many groups', async () => {
    const db = await open(temporaryFolder());
    const sql = `SELECT sum(cityHash64(arraySort(kept.1), kept.2, kept.3, kept.4, kept.5))
      FROM (SELECT (${sketches}) AS kept FROM numbers(300000) GROUP BY number % 150000)`;
    expect(await textOf(db, `${sql} SETTINGS max_bytes_before_external_group_by = 1000000`)).toBe(
      await textOf(db, sql),
    );
    await db.close();
  });
});
