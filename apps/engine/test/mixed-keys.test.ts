// Values of two types match in a join or a set operation just when `=` holds for them.
import { open } from '@mt/engine';
import { afterAll, describe, expect, test } from 'vitest';

const db = await open();
afterAll(() => db.close());

const VALUES = {
  Bool: ['0', '1'],
  UInt8: ['0', '1', '2', '255'],
  Date: ['1970-01-02', '2020-01-01', '2106-02-08', '2149-06-06'],
  Date32: ['1900-01-01', '2020-01-01', '2299-12-31'],
  "DateTime('UTC')": ['1970-01-01 17:31:44', '2020-01-01 00:00:00', '2106-02-07 06:28:15'],
  "DateTime('Asia/Tokyo')": ['1970-01-02 09:00:00', '2020-01-01 00:00:00'],
  'Decimal(9, 0)': ['0', '1', '999999999'],
  'Decimal(9, 8)': ['0.1', '1'],
  'Decimal(38, 0)': ['1', '9'.repeat(38)],
  'Decimal(38, 30)': ['0.1', '1'],
};

const PAIRS = [
  ['Bool', 'UInt8', 2],
  ['Date', "DateTime('UTC')", 1],
  ['Date', "DateTime('Asia/Tokyo')", 1],
  ['Date32', "DateTime('Asia/Tokyo')", 1],
  ['Decimal(9, 0)', 'Decimal(9, 8)', 1],
  ['Decimal(9, 0)', 'Decimal(38, 30)', 1],
  ['Decimal(38, 0)', 'Decimal(38, 30)', 1],
].flatMap(([left, right, count]) => [
  [left, right, count],
  [right, left, count],
]);

const WRAPPERS = ['k', 'toNullable(k)', '[k]', '(k, 1)', '[(toNullable(k), 1)]'];

function rowsOf(type, key = 'k') {
  const texts = VALUES[type].map((value) => `'${value}'`);
  return `(SELECT ${key} AS key, 1 AS one FROM (SELECT CAST(arrayJoin([${texts}]) AS ${type}) AS k))`;
}

const numberOf = async (query) => Number(await (await db.query(query)).text());

describe.each(PAIRS)('%s with %s', (leftType, rightType, count) => {
  test.each(WRAPPERS)('as %s', async (key) => {
    const left = rowsOf(leftType, key);
    const right = rowsOf(rightType, key);
    for (const query of [
      `SELECT countIf(l.key = r.key) FROM ${left} l, ${right} r`,
      `SELECT count() FROM ${left} l, ${right} r WHERE l.key = r.key`,
      `SELECT count() FROM ${left} l JOIN ${right} r ON l.key = r.key`,
      `SELECT count() FROM ${left} l JOIN ${right} r USING key`,
      `SELECT count() FROM ${left} l WHERE EXISTS (SELECT 1 FROM ${right} r WHERE r.key = l.key)`,
      `SELECT count() FROM (${left} INTERSECT ${right})`,
    ])
      expect(await numberOf(query), query).toBe(count);
  });

  test.each(['<', '>='])('in an ASOF join by %s', async (comparison) => {
    const left = rowsOf(leftType);
    const right = rowsOf(rightType);
    const condition = `l.key ${comparison} r.key`;
    expect(await numberOf(`SELECT count() FROM ${left} l ASOF JOIN ${right} r ON l.one = r.one AND ${condition}`)).toBe(
      await numberOf(`SELECT uniqExactIf(l.key, ${condition}) FROM ${left} l, ${right} r`),
    );
  });
});

test('EXCEPT gives the common type', async () => {
  const result = await db.query('SELECT true AS flag EXCEPT SELECT 2');
  expect(await result.rows()).toEqual([{ flag: true }]);
});

test.each([
  ['[0., nan, 1]', '[-0., nan, 2]', 1],
  ['[toFloat32(-0.), nan, NULL]', '[0., nan, NULL]', 1],
  ['[[0.], [1.]]', '[[-0.], [1.], [2.]]', 2],
  ["['a\\0', 'a', 'b']", "[toFixedString('a', 3)]", 2],
])('an equality in WHERE holds as it does anywhere, for %s and %s', async (left, right, count) => {
  const tables = `(SELECT arrayJoin(${left}) AS a) l, (SELECT arrayJoin(${right}) AS b) r`;
  expect(await numberOf(`SELECT countIf(a = b) FROM ${tables}`)).toBe(count);
  expect(await numberOf(`SELECT count() FROM ${tables} WHERE a = b`)).toBe(count);
});
