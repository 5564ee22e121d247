import { open } from '@mt/engine';
import { scaledRuns, temporaryFolder } from '@mt/testing';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { runAll, textOf, withEngine } from './either-engine.js';

/** Numbers from -1 to 1 in steps of `1 / steps`, of which the first is never 0. */
const vectorOf = (seed, dimensions, steps = 1000) =>
  `arrayMap(i -> if(i = 0 AND cityHash64(${seed}, i) % ${2 * steps} = ${steps}, 1, cityHash64(${seed}, i) % ${2 * steps} / ${steps} - 1), range(${dimensions}))`;

const anyTable = fc.record({
  distance: fc.constantFrom('L2Distance', 'cosineDistance', 'dotProduct'),
  quantization: fc.constantFrom('bf16', 'f16', 'f32', 'f64', 'i8', 'b1'),
  numberType: fc.constantFrom('BFloat16', 'Float32', 'Float64'),
  dimensions: fc.constantFrom(8, 3, 13, 40),
  // A power of two gives numbers that lie halfway between two 16-bit floats.
  steps: fc.constantFrom(1000, 2 ** 9, 2 ** 13),
  links: fc.constantFrom(32, 8, 0),
  granularity: fc.constantFrom(100000000, 1, 3),
  granuleRows: fc.constantFrom(8192, 7, 64),
  wideBytes: fc.constantFrom(0, 1e9),
  rowCounts: fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1, maxLength: 2 }),
  seed: fc.nat(1000),
});

function scriptOf(given, name) {
  const table = given.quantization === 'b1' ? { ...given, distance: 'cosineDistance', dimensions: 40 } : given;
  const { distance, dimensions, quantization, seed } = table;
  const type = `vector_similarity('hnsw', '${distance}', ${dimensions}, '${quantization}', ${table.links}, 32)`;
  const insert = (first, count) =>
    `INSERT INTO ${name} SELECT number, ${vectorOf(`number + ${seed}`, dimensions, table.steps)} FROM numbers(${first}, ${count})`;
  const search = (settings) => `SELECT id FROM ${name}
    ORDER BY ${distance}(v, ${vectorOf(seed + 5000, dimensions)}) ${distance === 'dotProduct' ? 'DESC' : ''} LIMIT 5 SETTINGS ${settings}`;
  return {
    isRough: ['i8', 'b1'].includes(quantization),
    fill: [
      `CREATE TABLE ${name} (id UInt32, v Array(${table.numberType}), INDEX near v TYPE ${type} GRANULARITY ${table.granularity})
        ENGINE = MergeTree ORDER BY id SETTINGS index_granularity = ${table.granuleRows}, min_bytes_for_wide_part = ${table.wideBytes}`,
      ...table.rowCounts.map((count, place) => insert(place * 1000, count)),
    ],
    merge: [insert(3000, 9), `OPTIMIZE TABLE ${name} FINAL`],
    check: `CHECK TABLE ${name} SETTINGS check_query_single_value_result = 1`,
    exact: search('use_skip_indexes = 0'),
    // ClickHouse's own distances are wrong for dotProduct, so both measure the rows that the index finds.
    indexed: search(`force_data_skipping_indices = 'near', vector_search_with_rescoring = 1,
      vector_search_index_fetch_multiplier = 2, hnsw_candidate_list_size_for_search = 16`),
  };
}

test.each([
  ['ours', 'ClickHouse'],
  ['ClickHouse', 'ours'],
])('what %s writes, %s reads, searches, checks and merges', async (first, second) => {
  const tables = fc.sample(anyTable, scaledRuns(6).numRuns);
  const scripts = tables.map((table, place) => ({ table, ...scriptOf(table, `vectors.t${place}`) }));
  const directory = temporaryFolder();
  const tallies = { fine: { hits: 0, wanted: 0 }, rough: { hits: 0, wanted: 0 } };
  async function examine(run, { table, check, exact, indexed, isRough }) {
    expect(await run(check), JSON.stringify(table)).toBe('1');
    const [wanted, found] = [await run(exact), await run(indexed)].map((text) => text.split('\n'));
    expect(found.length, JSON.stringify(table)).toBe(wanted.length);
    const tally = tallies[isRough ? 'rough' : 'fine'];
    tally.hits += found.filter((id) => wanted.includes(id)).length;
    tally.wanted += wanted.length;
  }
  await withEngine(first, directory, async (run) => {
    await run('CREATE DATABASE vectors ENGINE = Atomic');
    for (const sql of scripts.flatMap(({ fill }) => fill)) await run(sql);
  });
  await withEngine(second, directory, async (run) => {
    for (const script of scripts) {
      await examine(run, script);
      for (const sql of script.merge) await run(sql);
    }
  });
  await withEngine(first, directory, async (run) => {
    for (const script of scripts) await examine(run, script);
  });
  expect(tallies.fine.hits).toBeGreaterThanOrEqual(0.95 * tallies.fine.wanted);
  expect(tallies.rough.hits).toBeGreaterThanOrEqual(0.5 * tallies.rough.wanted);
});

describe('a search', async () => {
  const db = await open(temporaryFolder(), { threads: 0 });
  afterAll(() => db.close());
  const DISTANCE = 'L2Distance(v, [0.1, -0.2, 0.3])';
  const INDEX = "near v TYPE vector_similarity('hnsw', 'L2Distance', 3, 'f64', 8, 32)";
  const rowsFrom = (first, count, seed = 0) =>
    `SELECT number, number % 50, ${vectorOf(`number + ${seed}`, 3)} FROM numbers(${first}, ${count})`;
  const create = (name, index = `, INDEX ${INDEX}`) =>
    runAll(
      db,
      `CREATE TABLE ${name} (id UInt32, tag UInt8, v Array(Float32) ${index})
      ENGINE = ReplacingMergeTree ORDER BY id SETTINGS index_granularity = 16; SYSTEM STOP MERGES ${name};
      INSERT INTO ${name} ${rowsFrom(0, 900)}; INSERT INTO ${name} ${rowsFrom(900, 300)}`,
    );
  /** Gives the count of granules read. With so few rows, the index misses none. */
  async function expectExact(sql, settings = 'max_threads = 1') {
    const result = await db.query(`${sql} SETTINGS ${settings}`);
    expect(await result.text()).toBe(`${await textOf(db, `${sql} SETTINGS ${settings}, use_skip_indexes = 0`)}\n`);
    return result.statistics.granulesRead;
  }
  await create('t');
  await create('entries', `, INDEX ${INDEX} GRANULARITY 5`);

  test.each([
    '',
    'WHERE tag < 25',
    'WHERE tag = 7',
    'WHERE tag = 7 AND id > 1000',
    'WHERE id BETWEEN 100 AND 130 OR id > 1190',
    'WHERE tag > 0 AND intDiv(100, tag) > 60',
    'WHERE tag IN (SELECT number FROM numbers(2))',
    `WHERE ${DISTANCE} < 0.2`,
    `WHERE ${DISTANCE} > 1.5`,
    'WHERE v[1] > 0.9',
  ])('gives all the rows that are asked for, from few granules: %s', async (where) => {
    for (const table of ['t', 'entries']) {
      const sql = `SELECT id, round(${DISTANCE}, 4) FROM ${table} ${where} ORDER BY ${DISTANCE} LIMIT 5 OFFSET 1`;
      expect(await expectExact(sql, 'hnsw_candidate_list_size_for_search = 32')).toBeLessThanOrEqual(6);
    }
  });

  test.each([
    'SELECT id FROM t ORDER BY L2Distance((SELECT v FROM t WHERE id = 5), v) LIMIT 3',
    `SELECT sum(id) FROM (SELECT id, ${DISTANCE} AS d FROM (SELECT * FROM t) ORDER BY d LIMIT 3)`,
    `WITH best AS (SELECT id, tag FROM t ORDER BY ${DISTANCE} LIMIT 3) SELECT a.id, b.id FROM best a JOIN best b ON a.tag = b.tag ORDER BY 1, 2`,
    'SELECT id, v FROM t ORDER BY distanceL2(v, [0.5, 0, 0]) LIMIT 3',
  ])('uses the index in %s', async (sql) => {
    expect(await expectExact(sql)).toBeLessThanOrEqual(8);
  });

  test.each([
    [`ORDER BY ${DISTANCE} DESC LIMIT 3`],
    [`ORDER BY ${DISTANCE}, id LIMIT 3`],
    [`ORDER BY ${DISTANCE} LIMIT 1 BY tag LIMIT 3`],
    [`ORDER BY ${DISTANCE} LIMIT 3 WITH TIES`],
    [`WHERE rand() >= 0 ORDER BY ${DISTANCE} LIMIT 3`],
    ['ORDER BY cosineDistance(v, [0.5, 0, 0]) LIMIT 3'],
    [`ORDER BY ${DISTANCE} LIMIT 3`, 'max_limit_for_vector_search_queries = 2'],
    [`ORDER BY ${DISTANCE} LIMIT 3`, 'query_plan_try_use_vector_search = 0'],
    [`ORDER BY ${DISTANCE} LIMIT 3`, "ignore_data_skipping_indices = 'near'"],
    [`WHERE tag > 0 ORDER BY ${DISTANCE} LIMIT 3`, "vector_search_filter_strategy = 'prefilter'"],
  ])('reads every row for %s %s', async (rest, settings) => {
    expect(await expectExact(`SELECT id FROM t ${rest}`, settings)).toBe(75);
  });

  test('takes its vector from a parameter, also once its plan is kept', async () => {
    for (const id of [3, 950, 40, 7, 1100]) {
      const [{ v }] = await (await db.query(`SELECT v FROM t WHERE id = ${id}`)).rows();
      const result = await db.query('SELECT id FROM t ORDER BY L2Distance(v, {v:Array(Float32)}) LIMIT 1', {
        params: { v },
      });
      expect([await result.rows(), result.statistics.granulesRead]).toEqual([[{ id }], 1]);
    }
  });

  test('is right after deletes, under FINAL, with pending mutations, and for parts without the index', async () => {
    const nearest = `SELECT id FROM changed ORDER BY ${DISTANCE} LIMIT 5`;
    await create('changed', '');
    await runAll(db, `ALTER TABLE changed ADD INDEX ${INDEX}; INSERT INTO changed ${rowsFrom(0, 600, 7000)}`);
    await expectExact(nearest);
    await expectExact(nearest.replace('changed', 'changed FINAL'));
    await expectExact(nearest, 'final = 1');
    await runAll(
      db,
      `SYSTEM START MERGES changed; ALTER TABLE changed MATERIALIZE INDEX near; DELETE FROM changed WHERE ${DISTANCE} < 0.7`,
    );
    expect(await expectExact(nearest)).toBeLessThanOrEqual(5);
    await runAll(
      db,
      'SYSTEM STOP MERGES changed; ALTER TABLE changed UPDATE v = [0.1, -0.2, id / 1e4] WHERE id > 1150 SETTINGS mutations_sync = 0',
    );
    await expectExact(nearest, 'apply_mutations_on_fly = 1');
    await runAll(db, 'SYSTEM START MERGES changed; ALTER TABLE changed UPDATE tag = 1 WHERE id = 0');
    expect(await expectExact(nearest)).toBeLessThanOrEqual(5);
    expect(await textOf(db, 'CHECK TABLE changed SETTINGS check_query_single_value_result = 1')).toBe('1');
  });

  test("shows the index's distance unless it reads the vectors, or the index has only a rough one", async () => {
    await runAll(
      db,
      `CREATE TABLE shown (v Array(Float64), INDEX fine v TYPE vector_similarity('hnsw', 'L2Distance', 1),
      INDEX rough v TYPE vector_similarity('hnsw', 'dotProduct', 1, 'i8', 2, 2)) ORDER BY (); INSERT INTO shown VALUES ([1.1])`,
    );
    const distances = [];
    for (const rest of [
      'FROM shown ORDER BY 1 LIMIT 1',
      ', v FROM shown ORDER BY 1 LIMIT 1',
      'FROM shown ORDER BY 1 LIMIT 1 SETTINGS vector_search_with_rescoring = 1',
    ])
      distances.push(await textOf(db, `SELECT L2Distance(v, [0.]) ${rest}`));
    distances.push(await textOf(db, 'SELECT dotProduct(v, [2.]) FROM shown ORDER BY 1 DESC LIMIT 1'));
    expect(distances).toEqual(['1.1015625', '1.1\t[1.1]', '1.1', '2.2']);
  });

  test.each([
    ['INSERT INTO t VALUES (1, 1, [1, 2])', 'INCORRECT_DATA'],
    ['INSERT INTO t VALUES (1, 1, [1, 2, nan])', 'INCORRECT_DATA'],
    ['SELECT id FROM t ORDER BY L2Distance(v, [1., 2]) LIMIT 1', 'INCORRECT_QUERY'],
    ['SELECT id FROM t ORDER BY L2Distance(v, [1., 2, inf]) LIMIT 1', 'INCORRECT_QUERY'],
    [
      `SELECT id FROM t ORDER BY ${DISTANCE} LIMIT 1 SETTINGS hnsw_candidate_list_size_for_search = 0`,
      'INVALID_SETTING_VALUE',
    ],
    [
      `SELECT id FROM t ORDER BY ${DISTANCE} LIMIT 1 SETTINGS vector_search_index_fetch_multiplier = 0.5`,
      'INVALID_SETTING_VALUE',
    ],
    [
      `CREATE TABLE bad (v Array(Float32), INDEX ${INDEX}) ORDER BY () SETTINGS index_granularity_bytes = 0`,
      'INVALID_SETTING_VALUE',
    ],
    [`CREATE TABLE bad (v Array(UInt8), INDEX ${INDEX}) ORDER BY ()`, 'ILLEGAL_COLUMN'],
    ["ALTER TABLE t ADD INDEX bad v TYPE vector_similarity('hnsw', 'L2Distance')", 'INCORRECT_QUERY'],
    ["ALTER TABLE t ADD INDEX bad v TYPE vector_similarity('hnsw', 'L1Distance', 3)", 'INCORRECT_DATA'],
    ["ALTER TABLE t ADD INDEX bad v TYPE vector_similarity('hnsw', 'L2Distance', 8, 'b1', 2, 2)", 'INCORRECT_DATA'],
  ])('%s fails with %s', async (sql, name) => {
    await expect(textOf(db, sql)).rejects.toMatchObject({ name });
  });
});

test('building is given up when its statement is, and refused if it cannot fit', async () => {
  const db = await open(temporaryFolder(), { threads: 1 });
  // This index would take minutes.
  const slow = "near v TYPE vector_similarity('hnsw', 'L2Distance', 16, 'f32', 200, 100000)";
  const rows = `SELECT ${vectorOf('number', 16)} FROM numbers(40000)`;
  await runAll(
    db,
    `CREATE TABLE indexed (v Array(Float32), INDEX ${slow}) ORDER BY ();
    CREATE TABLE later (v Array(Float32)) ORDER BY (); INSERT INTO later ${rows}; ALTER TABLE later ADD INDEX ${slow}`,
  );
  for (const sql of [
    `INSERT INTO indexed ${rows}`,
    'OPTIMIZE TABLE later FINAL',
    'ALTER TABLE later MATERIALIZE INDEX near',
  ])
    await expect(db.query(sql, { signal: AbortSignal.timeout(300) })).rejects.toMatchObject({
      name: 'QUERY_WAS_CANCELLED',
    });
  for (const sql of ['OPTIMIZE TABLE later FINAL', 'ALTER TABLE later MATERIALIZE INDEX near'])
    await expect(db.query(`${sql} SETTINGS max_memory_usage = 50000000`)).rejects.toMatchObject({
      name: 'MEMORY_LIMIT_EXCEEDED',
    });
  expect(await textOf(db, 'SELECT table, name FROM system.parts')).toBe('later\tall_1_1_0');
  await db.close();
});
