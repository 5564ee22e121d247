import { open } from '@mt/engine';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const texts = ["''", "'a'", "'a b'", "'ab'", "'abc d'", "'b'", "'b%'", "'é'"];
const VALUES = {
  i: ['-128', '-3', '-1', '0', '1', '2', '127'],
  u: ['0', '1', '255', '256', '9223372036854775808', '18446744073709551615'],
  f: ['-inf', '-1.5', '-0.', '0', '1', 'inf', 'nan'],
  n: ['NULL', '-1', '0', '7'],
  s: texts,
  at: [
    "'1970-01-01 01:00:00'",
    "'2024-03-31 01:59:59'",
    "'2024-10-27 02:30:00'",
    "'2024-12-31 23:59:59'",
    "'2025-01-01 00:00:00'",
  ],
};
const COLUMNS = "i Int8, u UInt64, f Float64, n Nullable(Int32), s String, at DateTime('Europe/Berlin')";
const KEYS = ['i', 'i DESC', 'u', 'f', 'n', 's', 's DESC', 'at', 'toDate(at)', 'toMonth(at)', 'intDiv(i, 2)', '-i'];
const PARTITIONS = ['tuple()', 'toYYYYMM(at)', 'i % 2', 's', 'f > 0'];
const INDEXES = [
  ...['i', 'f', 'n', 's', 'at', '(i, u)'].flatMap((column) => [`${column} TYPE minmax`, `${column} TYPE set(3)`]),
  ...['i', 'u', 'f', 'n', 's'].map((column) => `${column} TYPE bloom_filter`),
  's TYPE ngrambf_v1(2, 64, 2, 0)',
  's TYPE tokenbf_v1(64, 2, 0)',
];

const pick = (list) => fc.constantFrom(...list);
const words = (...parts) => fc.tuple(...parts).map((list) => list.join(' '));
const comparison = pick(['=', '!=', '<', '<=', '>', '>=']);
const number = pick([...VALUES.i, ...VALUES.u, ...VALUES.f, '2.5', '300', '2024', '12']);
const numeric = pick([
  ...[
    'i',
    'u',
    'f',
    'n',
    '-i',
    'abs(i)',
    'i + 1',
    'i * -2',
    'intDiv(i, 2)',
    'toUInt8(i)',
    'toInt64(u)',
    'toUInt8(u)',
    'u + 1',
  ],
  ...['-f', 'round(f)', 'toFloat32(u)', 'toYear(at)', 'toMonth(at)', 'toHour(at)', 'toDayOfWeek(at)', 'length(s)'],
]);
const list = (item) => fc.array(item, { minLength: 1, maxLength: 3 }).map((items) => `(${items})`);
const atom = fc.oneof(
  words(numeric, comparison, number),
  words(number, comparison, numeric),
  words(numeric, pick(['IN', 'NOT IN']), list(pick([...VALUES.i, '256']))),
  words(pick(['s', 'toString(i)']), comparison, pick(texts)),
  words(pick(['s LIKE', 's NOT LIKE']), pick(["'a%'", "'ab_%'", "'% d'", "'%bc%'", "'a b'", "'b\\\\%'", "'%'"])),
  words(pick(['at', 'toStartOfHour(at)', 'toDateTime(toDate(at))']), comparison, pick(VALUES.at)),
  pick(['n IS NULL', 'n IS NOT NULL', 'i', "startsWith(s, 'ab')", "hasToken(s, 'b')", '(i, u) IN ((1, 1), (0, 255))']),
);
const { condition } = fc.letrec((tie) => ({
  condition: fc.oneof(
    { maxDepth: 2 },
    atom,
    tie('condition').map((inner) => `NOT (${inner})`),
    words(tie('condition'), pick(['AND', 'OR']), tie('condition')).map((inner) => `(${inner})`),
  ),
}));
const table = fc.record({
  keys: fc.uniqueArray(pick(KEYS), { minLength: 1, maxLength: 3, selector: (key) => key.replace(' DESC', '') }),
  partition: pick(PARTITIONS),
  indexes: fc.subarray(INDEXES, { maxLength: 3 }),
  granularity: fc.integer({ min: 1, max: 5 }),
  rows: fc.array(fc.tuple(...Object.values(VALUES).map(pick)), { minLength: 1, maxLength: 40, size: 'max' }),
});

async function create(database, { keys, partition, indexes, granularity, rows }) {
  const declared = indexes.map((index, number) => `, INDEX x${number} ${index} GRANULARITY 1`).join('');
  await database.query(`CREATE OR REPLACE TABLE indexed (id UInt8, ${COLUMNS}${declared})
    PARTITION BY ${partition} ORDER BY (${keys})
    SETTINGS index_granularity = ${granularity}, allow_nullable_key = 1, allow_experimental_reverse_key = 1`);
  await database.query(`CREATE OR REPLACE TABLE plain (id UInt8, ${COLUMNS}) ENGINE = Memory`);
  await database.query(`INSERT INTO plain VALUES ${rows.map((row, id) => `(${id}, ${row})`)}`);
  await database.query('INSERT INTO indexed SELECT * FROM plain');
}

test('the rows with indexes equal the rows without', async () => {
  const database = await open();
  const ids = async (name, where) => (await database.query(`SELECT id FROM ${name} WHERE ${where} ORDER BY id`)).text();
  await fc.assert(
    fc.asyncProperty(
      table,
      fc.array(condition, { minLength: 1, maxLength: 25, size: 'max' }),
      async (shape, conditions) => {
        await create(database, shape);
        for (const where of conditions) expect(await ids('indexed', where), where).toBe(await ids('plain', where));
      },
    ),
  );
  await database.close();
});

test('EXPLAIN indexes = 1 shows what each index removed', async () => {
  const database = await open();
  await database.query(`CREATE TABLE t (p UInt8, k UInt32, v UInt32, INDEX by_value v TYPE minmax GRANULARITY 1)
    PARTITION BY p ORDER BY k SETTINGS index_granularity = 10`);
  await database.query('INSERT INTO t SELECT number % 2, number, number FROM numbers(200)');
  const plan = await database.query('EXPLAIN indexes = 1 SELECT * FROM t WHERE p = 0 AND k < 95 AND v > 65');
  const steps = (await plan.text()).match(/MinMax|PrimaryKey|Name: \w+|(Parts|Granules): \d+\/\d+/g);
  expect(steps.join(', ')).toMatch(
    /MinMax, Parts: 1\/2, Granules: 10\/20.*PrimaryKey, Parts: 1\/1, Granules: 5\/10, Name: by_value, Parts: 1\/1, Granules: 2\/5/,
  );
  await database.close();
});

test.each(['', 'DESC'])('ORDER BY the key %s with a LIMIT reads only one end of a part', async (direction) => {
  await using database = await open();
  await database.query(
    'CREATE TABLE t ORDER BY k SETTINGS index_granularity = 10 AS SELECT number AS k FROM numbers(10000)',
  );
  const result = await database.query(`SELECT k FROM t ORDER BY k ${direction} LIMIT 2`);
  expect(await result.text()).toBe(direction ? '9999\n9998\n' : '0\n1\n');
  expect(result.statistics.rowsRead).toBeLessThan(200);
});
