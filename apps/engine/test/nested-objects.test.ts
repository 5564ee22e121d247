// From JavaScript, a nested object goes into a JSON column and comes out as one.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { open } from '@mt/engine';
import { serve } from '@mt/engine/server';
import { afterAll, expect, test } from 'vitest';

const COMMAND = join(import.meta.dirname, '../bin/mergetree.js');

const db = await open();
await db.query('SET allow_suspicious_variant_types = 1');
afterAll(() => db.close());

const rowsOf = async (sql, options) => (await db.query(sql, options)).rows();

async function stored(type, values, shown = 'x', settings = {}) {
  await db.query(`CREATE OR REPLACE TABLE t (n UInt32, x ${type}) ORDER BY n`);
  await db.insert(
    't',
    values.map((x, n) => ({ n, x })),
    { settings },
  );
  return (await rowsOf(`SELECT ${shown} AS shown FROM t ORDER BY n`)).map((row) => row.shown);
}

const nested = (levels, wrap) => Array.from({ length: levels }).reduce(wrap, 1);

test('values keep their kinds', async () => {
  const object = {
    text: { day: '2024-03-14', number: '7', long: 'é'.repeat(100) },
    numbers: { whole: -(2 ** 53 - 1), half: 0.5, big: 2n ** 63n, huge: -(2n ** 100n), beside: [2n ** 60n + 1n, 0.5] },
    at: new Date('1969-07-20T20:17:40.123Z'),
    lists: [[], [1, null], [{ a: [{ b: true }] }, 'x']],
    ...JSON.parse('{"__proto__": {"constructor": 1}}'),
  };
  const [found] = await stored('JSON', [object]);
  expect(found).toEqual(object);
  expect(Object.getPrototypeOf(found)).toBe(Object.prototype);
  expect(Object.hasOwn(found, '__proto__')).toBe(true);
});

test('an object gets the types that its text would', async () => {
  const object = { a: [1, 2.5], b: [[], ['x']], c: [{ d: [] }], e: [[1, 'a']], f: [1, [1]], g: [null], h: [{}, null] };
  const [fromObject, fromText] = await stored('JSON', [object, JSON.stringify(object)], 'JSONAllPathsWithTypes(x)');
  expect(fromObject).toEqual(fromText);
});

test('what JSON has no word for is dropped or spelled out', async () => {
  class Point {
    x = 1;
  }
  const given = {
    none: null,
    gone: undefined,
    empty: {},
    url: new URL('http://a/'),
    set: new Set([1]),
    map: new Map([['k', new Point()]]),
    'a.b': 1n,
  };
  expect(await stored('JSON', [given, null, { a: 1, 'a.b.c': 2 }])).toEqual([
    { url: 'http://a/', set: [1], map: { k: { x: 1 } }, a: { b: 1 } },
    {},
    { a: 1, 'a.b': { c: 2 } },
  ]);
});

test('typed and skipped paths are heeded', async () => {
  const type = "JSON(a.id UInt64, price Decimal(9, 2), tags Map(String, UInt8), SKIP a.secret, SKIP REGEXP '^tmp')";
  const given = { a: { id: '7', secret: { k: 1 } }, price: 19.99, tags: { k: 1 }, tmp1: () => {} };
  expect(await stored(type, [given, {}])).toEqual([
    { a: { id: 7 }, price: '19.99', tags: { k: 1 } },
    { a: { id: 0 }, price: '0', tags: {} },
  ]);
  expect(await stored('JSON(a UInt8)', [{ a: 300 }], 'x', { type_json_skip_invalid_typed_paths: 1 })).toEqual([
    { a: 0 },
  ]);
});

test('the deepest objects are stored', async () => {
  const values = [nested(1023, (a) => ({ a })), { a: nested(64, (a) => [{ a }]) }];
  expect(JSON.stringify(await stored('JSON', values))).toBe(JSON.stringify(values));
  expect(
    await stored(
      'JSON',
      values.map((value) => JSON.stringify(value)),
      'toString(x)',
    ),
  ).toEqual(values.map((value) => JSON.stringify(value)));
});

const cyclic = { a: { list: [] } };
cyclic.a.list.push(cyclic, cyclic);

test.each([
  ['JSON', cyclic, 'holds itself: a.list.0'],
  ['JSON', { a: { b: Number.NaN } }, 'At the path a.b: The JavaScript number NaN'],
  ['JSON', { a: [() => {}] }, 'At the path a: The JavaScript function'],
  ['JSON', { a: Promise.resolve() }, 'At the path a: The JavaScript Promise'],
  ['JSON', { a: new Date(Number.NaN) }, 'At the path a: .*Invalid Date'],
  ['JSON', { a: '\ud800' }, 'surrogate'],
  ['JSON', { a: 2n ** 256n }, '256 bits'],
  ['JSON', { a: { b: 1 }, 'a.b': 2 }, 'path a.b twice'],
  ['JSON', [1], 'Array is no object'],
  ['JSON', '{"a": }', 'not valid JSON'],
  ['JSON', nested(1024, (a) => ({ a })), '1024 levels'],
  ['JSON', { a: nested(65, (item) => [item]) }, '64 deep'],
  ['Array(JSON)', [{}, '[]'], 'no object'],
  ['JSON(a UInt8)', { a: 300 }, 'At the path a: .*does not fit UInt8'],
  ['Dynamic', Symbol('a'), 'symbol'],
  ['Variant(UInt8, Date)', 300, 'fits no type'],
])('%s refuses case %#, and says where', async (type, value, message) => {
  await expect(stored(type, [null, value])).rejects.toThrow(new RegExp(`Row 2, column x: .*${message}`));
});

test('a Dynamic takes the natural type', async () => {
  const values = [1, 0.5, Infinity, '1', true, null, 2n ** 63n, new Date(5), [1], { a: 1 }, new Map([[1, 'a']])];
  expect(await stored('Dynamic', values)).toEqual(values);
  expect((await stored('Dynamic', values, 'dynamicType(x)')).join(' ')).toBe(
    'Int64 Float64 Float64 String Bool None UInt64 DateTime64(3) Array(Int64) JSON Map(Int64, String)',
  );
});

test('a Variant takes the type that holds a value as what it is', async () => {
  const type = 'Variant(UInt8, Float64, String, Bool, DateTime64(3), Array(Int8), Array(String), Tuple(a UInt8), JSON)';
  const values = [1, 300, '1', true, null, new Date(5), [1], ['1'], { a: 1 }, { a: 1, b: 2 }];
  expect(await stored(type, values)).toEqual(values);
  expect(await stored('Variant(UUID, Date)', ['2024-03-14'], 'variantType(x)')).toEqual(['Date']);
});

test('blocks go back in, and other bytes do not', async () => {
  await stored('JSON', [{ a: [1] }]);
  const blocks = [];
  for await (const block of (await db.query('SELECT * FROM t')).blocks()) blocks.push(block);
  await db.insert('t', blocks);
  expect(await rowsOf('SELECT x FROM t')).toEqual([{ x: { a: [1] } }, { x: { a: [1] } }]);
  const [{ columns, ...rest }] = blocks;
  const damaged = { ...columns[1], bytes: columns[1].bytes.map(() => 9) };
  await expect(db.insert('t', { ...rest, columns: [columns[0], damaged] })).rejects.toThrow('no JSON');
});

const WITH_PARAMETERS = 'SELECT {j:JSON} AS j, {d:Dynamic} AS d, {v:Variant(UInt8, String)} AS v';

test('parameters are values, or texts', async () => {
  for (const params of [
    { j: { a: { b: 1 } }, d: [1], v: 1 },
    { j: { c: '2024-03-14' }, d: null, v: '1' },
  ])
    expect(await rowsOf(WITH_PARAMETERS, { params })).toEqual([params]);
  const texts = { param_j: '{"a": 1}', param_d: '\\N', param_v: '7' };
  const sql = `${WITH_PARAMETERS} FORMAT JSONEachRow`;
  const expected = '{"j":{"a":1},"d":null,"v":7}\n';
  const flags = Object.entries(texts).flatMap(([name, text]) => [`--${name}`, text]);
  expect(String(execFileSync(process.execPath, [COMMAND, 'local', '-q', sql, ...flags]))).toBe(expected);
  await using server = await serve(db, { port: 0 });
  const response = await fetch(`${server.url}/?${new URLSearchParams({ query: sql, ...texts })}`);
  expect(await response.text()).toBe(expected);
});
