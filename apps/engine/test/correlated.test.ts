// A correlated subquery must give for each outer row what it gives with that row's values written into it.
import { type Database, open } from '@mt/engine';
import { template } from '@mt/testing';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';

const OUTER = [
  [0, 1, 1],
  [1, 2, null],
  [2, 2, 3],
  [3, 0, 0],
  [4, 9, 2],
  [5, 2, 3],
];

let database: Database;
const lines = async (sql) => (await (await database.query(sql)).text()).split('\n').filter(Boolean);

beforeAll(async () => {
  database = await open();
  await database.query('CREATE TABLE o (id UInt8, a Int32, b Nullable(Int32)) ENGINE = MergeTree ORDER BY id');
  await database.query(`INSERT INTO o VALUES ${OUTER.map((row) => `(${row.map(String)})`)}`);
  await database.query('CREATE TABLE i (p Int32, q Nullable(Int32)) ENGINE = MergeTree ORDER BY p');
  await database.query('INSERT INTO i VALUES (0, 0), (1, 1), (1, 3), (2, NULL), (2, 3), (2, 3), (3, 2), (4, NULL)');
});
afterAll(() => database.close());

const oneOf = fc.constantFrom;

const outer = oneOf('o.a', 'o.b', 'o.a + 1');
const inner = oneOf('t.p', 't.q');
const comparison = template`${inner} ${oneOf('=', '=', '=', '<', '!=', 'IS NOT DISTINCT FROM')} ${outer}`;
const condition = fc.oneof(
  { weight: 4, arbitrary: comparison },
  template`(${comparison} ${oneOf('AND', 'OR')} ${comparison})`,
  oneOf('t.p > 0', 'o.a > 1', 'o.b IS NULL'),
);

/** Queries that give the columns `p` and `q`, whose rows do not depend on any order. */
const { rows } = fc.letrec((tie) => {
  const from = template`(${tie('rows')}) AS t`;
  const other = template`(${tie('rows')}) AS u`;
  return {
    rows: fc.oneof(
      { maxDepth: 2 },
      fc.oneof(oneOf('SELECT p, q FROM i'), template`SELECT p, q FROM i AS t WHERE ${condition}`),
      template`SELECT p, q FROM ${from} WHERE ${condition}`,
      template`SELECT t.p + o.a AS p, t.q AS q FROM ${from}`,
      template`SELECT DISTINCT p, q FROM ${from}`,
      template`SELECT p, q FROM ${from} ORDER BY q DESC, p LIMIT ${oneOf('1', '2', '2 OFFSET 1', '1 BY p')}`,
      template`SELECT p, max(t.q) AS q FROM ${from} GROUP BY p ${oneOf('', 'HAVING count() >= o.a')}`,
      template`SELECT toInt32(count()) AS p, ${oneOf('maxOrNull(t.p)', 'sumOrNull(t.p * o.a)')} AS q FROM ${from}`,
      template`SELECT p, sum(t.p) OVER (${oneOf('', 'ORDER BY p', 'PARTITION BY t.q')}) AS q FROM ${from}`,
      template`SELECT p, q FROM ${from} ${oneOf('UNION ALL', 'UNION DISTINCT', 'EXCEPT', 'INTERSECT')} SELECT p, q FROM ${other}`,
      template`SELECT t.p AS p, u.q AS q FROM ${from} ${oneOf('INNER', 'LEFT', 'RIGHT', 'FULL')} JOIN ${other} ON t.p = u.p ${oneOf('', 'AND u.q = o.b', 'AND t.p < o.a')}`,
      template`SELECT p, q FROM ${from} WHERE ${oneOf('', 'NOT')} EXISTS (SELECT 1 FROM ${other} WHERE u.p ${oneOf('=', '>')} t.q)`,
      template`SELECT p, (SELECT toInt32(count()) FROM ${other} WHERE u.p ${oneOf('=', '<')} t.p) AS q FROM ${from}`,
      template`SELECT p, q FROM (WITH c AS (${tie('rows')}) SELECT p, q FROM c AS t WHERE t.p IN (SELECT q FROM c))`,
      template`SELECT arrayJoin([t.p, o.a]) AS p, q FROM ${from}`,
    ),
  };
});

const picked = template`FROM (${rows}) AS t WHERE ${condition}`;
const use = fc.oneof(
  template`${oneOf('', 'NOT ')}EXISTS (${rows})`,
  template`${oneOf('', 'NOT ')}EXISTS (SELECT 1 ${picked})`,
  template`${outer} ${oneOf('IN', 'NOT IN')} (SELECT ${inner} ${picked})`,
  template`(o.a, o.b) ${oneOf('IN', 'NOT IN')} (${rows})`,
  template`(SELECT ${oneOf('count()', 'sumOrNull(t.p) - o.a', 'uniqExact(t.q)')} ${picked} ${oneOf('', 'HAVING count() != 1')})`,
  template`(SELECT ${inner} ${picked} ORDER BY t.p, t.q LIMIT 1)`,
);

const withValues = (sql, [, a, b]) =>
  sql.replaceAll('o.a', `materialize(toInt32(${a}))`).replaceAll('o.b', `materialize(CAST(${b}, 'Nullable(Int32)'))`);

test('as a value and as a filter, a correlated subquery gives what it would for each row alone', async () => {
  await fc.assert(
    fc.asyncProperty(use, async (expression) => {
      const expected = [];
      for (const row of OUTER) expected.push(...(await lines(`SELECT ${withValues(expression, row)}`)));
      expect(await lines(`SELECT ${expression} FROM o ORDER BY id`)).toEqual(expected);
      const ids = expected.flatMap((value, id) => (value === '0' || value === '\\N' ? [] : String(id)));
      expect(await lines(`SELECT id FROM o WHERE ${expression} ORDER BY id`)).toEqual(ids);
    }),
  );
});
