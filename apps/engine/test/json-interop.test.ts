// Each engine writes random documents into tables of random layouts. The other must then read, search, check, change and
// merge them, and the writer must read what that leaves.
import { open } from '@mt/engine';
import { openClickHouse, removeTemporaryFolders, scaledRuns, temporaryFolder } from '@mt/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const TABLES_PER_RUN = 4;

const anyKey = fc.constantFrom('a', 'b', 'c', 'k', 'long name', 'é', 'x/y', '0');
const anyWhole = fc.integer({ min: -3, max: 300 });
const anyWord = fc.constantFrom('', 'x', 'it\'s "so"', '数据', 'a\nb', 'y'.repeat(200));
const anyScalar = fc.oneof(
  anyWhole,
  anyWord,
  fc.constantFrom(0.5, -2.25, 1e300, true, false, null, '2026-03-01', '2026-03-01 10:20:30'),
);
const objectOf = (value) => fc.dictionary(anyKey, value, { maxKeys: 4, noNullPrototype: true });
const anyList = fc.oneof(
  fc.array(fc.option(anyWhole), { maxLength: 3 }),
  fc.array(anyWord, { maxLength: 3 }),
  fc.array(fc.array(anyWhole, { maxLength: 2 }), { maxLength: 2 }),
  fc.constant([1, 'x', [2]]),
);
const anyLeaf = fc.oneof(anyScalar, anyScalar, anyList);
const anyItems = fc.array(objectOf(fc.oneof(anyLeaf, fc.array(objectOf(anyScalar), { maxLength: 2 }))), {
  minLength: 1,
  maxLength: 3,
});
const anyDocument = fc
  .tuple(objectOf(fc.oneof(anyLeaf, anyItems, objectOf(fc.oneof(anyLeaf, objectOf(anyScalar))))), fc.option(anyWhole))
  .map(([document, number]) => JSON.stringify(number === null ? document : { ...document, t: { n: number } }));

const some = (...choices) => fc.constantFrom('', ...choices);
const SHARED_FORMS = ['map', 'map_with_buckets', 'advanced'];

const anyTable = fc.record({
  parameters: fc.tuple(
    some('max_dynamic_paths = 0', 'max_dynamic_paths = 3'),
    some('max_dynamic_types = 0', 'max_dynamic_types = 2'),
    some('t.n Int32', 't.n Nullable(Int64), t.s LowCardinality(String)'),
    some('SKIP k', "SKIP REGEXP '^b\\\\.'"),
  ),
  dynamic: fc.constantFrom('Dynamic', 'Dynamic(max_types = 1)', 'Dynamic(max_types = 0)'),
  settings: fc.tuple(
    some('min_bytes_for_wide_part = 0'),
    some('index_granularity = 3', 'index_granularity = 50'),
    some('write_marks_for_substreams_in_compact_parts = 0'),
    some('vertical_merge_algorithm_min_rows_to_activate = 1, vertical_merge_algorithm_min_columns_to_activate = 1'),
    some("object_serialization_version = 'v2', dynamic_serialization_version = 'v2'"),
    some(...SHARED_FORMS.map((form) => `object_shared_data_serialization_version = '${form}'`)),
    some(...SHARED_FORMS.map((form) => `object_shared_data_serialization_version_for_zero_level_parts = '${form}'`)),
    some('object_shared_data_buckets_for_wide_part = 3, object_shared_data_buckets_for_compact_part = 1'),
    some('escape_variant_subcolumn_filenames = 0'),
  ),
  engine: fc.constantFrom('MergeTree', 'ReplacingMergeTree'),
  // Rare paths make the shared data number more than a byte can.
  rarePathCount: fc.constantFrom(0, 0, 0, 250, 255, 256, 257),
  inserts: fc.array(fc.array(anyDocument, { minLength: 1, maxLength: 25 }), { minLength: 2, maxLength: 3 }),
});

const listed = (items) => items.filter(Boolean).join(', ');
const literal = (text) => `'${text.replace(/['\\]/g, '\\$&')}'`;

function statementsOf({ parameters, dynamic, settings, engine, rarePathCount, inserts }, name) {
  const type =
    rarePathCount > 0
      ? `JSON(${listed(['max_dynamic_paths = 2', ...parameters.slice(1)])})`
      : `JSON(${listed(parameters)})`;
  const rare = JSON.stringify(Object.fromEntries(Array.from({ length: rarePathCount }, (_, n) => [`p${n}`, n])));
  return [
    `CREATE TABLE ${name} (id UInt32, j ${type}, d ${dynamic}, v Variant(Array(UInt32), String, UInt32),
       INDEX bounds ifNull(j.a.:Int64, 0) TYPE minmax) ENGINE = ${engine} ORDER BY id
     SETTINGS ${listed(['max_bytes_to_merge_at_max_space_in_pool = 1', ...settings])}`,
    ...inserts.map(
      (documents, place) =>
        `INSERT INTO ${name} SELECT toUInt32(number * 4 + ${place}) AS id, [${[...documents, rare].map(literal)}][number + 1]::${type} AS j,
           j.c, multiIf(id % 5 = 0, NULL, id % 5 = 1, [id], id % 5 = 2, 'n' || toString(id), id) FROM numbers(${documents.length + 1})`,
    ),
  ];
}

const SELECTIONS = [
  'j, d, v',
  'JSONAllPathsWithTypes(j), dynamicType(d), variantType(v)',
  'j.a, j.b.c, j.`long name`, j.t.n, j.p254, j.absent',
  'j.a.:Int64, j.c.:String, j.b.:`Array(Nullable(Int64))`, d.Int64, d.String, v.UInt32, v.`Array(UInt32)`.size0',
  'j.^a, j.^t',
  'j.a[].b, j.c[].a.:Int64, j.b[].a[].c',
];

async function answers(run, name) {
  const questions = [
    `CHECK TABLE ${name} SETTINGS check_query_single_value_result = 1`,
    ...SELECTIONS.map((selection) => `SELECT id, ${selection} FROM ${name} ORDER BY id`),
    `SELECT id, j FROM ${name} WHERE ifNull(j.a.:Int64, 0) > 5 ORDER BY id`,
    `SELECT id, j.c, d FROM ${name} WHERE id BETWEEN 20 AND 40 ORDER BY id`,
    `SELECT id, item.a, item.b.:String FROM ${name} ARRAY JOIN j.c[] AS item ORDER BY id, toString(item)`,
  ];
  const all = {};
  for (const sql of questions) all[sql] = await run(sql);
  expect(all[questions[0]]).toBe('1');
  return all;
}

async function change(run, name) {
  await run(`ALTER TABLE ${name} UPDATE d = j.a WHERE id % 3 = 0 SETTINGS mutations_sync = 1`);
  await run(`ALTER TABLE ${name} DELETE WHERE id % 8 = 5 SETTINGS mutations_sync = 1`);
  await run(`OPTIMIZE TABLE ${name} FINAL`);
}

async function inClickHouse(directory, work) {
  const clickhouse = openClickHouse(directory);
  try {
    return await work((sql) => clickhouse.text(sql));
  } finally {
    clickhouse.close();
  }
}

async function inOurs(directory, work) {
  await using db = await open(directory, { timeZone: 'UTC' });
  return await work(async (sql) => (await (await db.query(sql, { format: 'TabSeparated' })).text()).trimEnd());
}

async function exchange(tables, writer, other) {
  const directory = temporaryFolder();
  const eachTable = (work) => async (run) => {
    await run('CREATE DATABASE IF NOT EXISTS test');
    const results = [];
    for (const [place, table] of tables.entries()) results.push(await work(run, `test.t${place}`, table, place));
    return results;
  };
  const written = await writer(
    directory,
    eachTable(async (run, name, table) => {
      for (const statement of statementsOf(table, name)) await run(statement);
      return answers(run, name);
    }),
  );
  const merged = await other(
    directory,
    eachTable(async (run, name, table, place) => {
      expect(await answers(run, name), statementsOf(table, name)[0]).toEqual(written[place]);
      await change(run, name);
      const after = await answers(run, name);
      const kept = (all) =>
        Object.values(all)[3]
          .split('\n')
          .filter((line) => Number.parseInt(line, 10) % 8 !== 5);
      expect(kept(after)).toEqual(kept(written[place]));
      return after;
    }),
  );
  expect(await writer(directory, eachTable(answers))).toEqual(merged);
  removeTemporaryFolders();
}

test.each([
  ['ClickHouse', inClickHouse, inOurs],
  ['this engine', inOurs, inClickHouse],
])('documents that %s wrote are read, searched, checked and merged by the other', async (_, writer, other) => {
  const anyTables = fc.array(anyTable, { minLength: TABLES_PER_RUN, maxLength: TABLES_PER_RUN });
  const property = fc.asyncProperty(anyTables, (tables) => exchange(tables, writer, other));
  await fc.assert(property, { ...scaledRuns(1), endOnFailure: true });
});
