// When subqueries run, how often, and as what.
import { inlineExecutor } from '@mt/bytes';
import { columnFromValues, columnValues, parseType } from '@mt/columns';
import { blocksRelation, builtInLibrary, collectRows, DEFAULT_QUERY_SETTINGS, planQuery } from '@mt/query';
import { explainPipeline, explainPlan, PlanKeeper } from '@mt/query/internal';
import { parseStatement } from '@mt/sql';
import fc from 'fast-check';
import { expect, test } from 'vitest';

/** `tables` has, by name, each column's type and values. They all claim to have `rowCount` rows. */
function database(tables, { rowCount = 100, settings = {}, parameters = {} } = {}) {
  const scanned = [];
  function relationOf(name) {
    const given = Object.entries(tables[name]);
    const fields = given.map(([column, [type]]) => ({ name: column, type: parseType(type) }));
    const columns = given.map(([, [, values]], place) => columnFromValues(fields[place].type, values));
    const relation = blocksRelation(fields, function* () {
      yield { fields, columns, rowCount: columns[0].length };
      scanned.push(name);
    });
    return { ...relation, statistics: async () => ({ rowCount }) };
  }
  const context = {
    environment: { library: builtInLibrary(), context: { timeZone: 'UTC', startTimeMs: 0, heldTimeMs: 0 } },
    settings: { ...DEFAULT_QUERY_SETTINGS, ...settings },
    executor: inlineExecutor,
    checkCancelled() {},
    withSettings: () => context,
    table: async ({ name }) => ({ kind: 'relation', relation: relationOf(name) }),
    parameter: (name) => parameters[name],
  };
  const plan = (sql) => planQuery(parseStatement(sql).query, context);
  async function run(query) {
    const { columns, fields } = await collectRows(query, context);
    return columns.map((column, place) => columnValues(column, fields[place].type));
  }
  return {
    context,
    scanned,
    plan,
    run,
    columns: async (sql) => run(await plan(sql)),
    explain: async (sql) => (await explainPlan(await plan(sql), {}, context)).join('\n'),
  };
}

const TABLES = { l: { x: ['Int32', [1, 2, 3]] }, r: { y: ['Int32', [2, 3, 3]] } };

test.each([
  'SELECT x FROM l WHERE x IN (SELECT y FROM r)',
  'SELECT x FROM l WHERE x IN r',
  'SELECT x FROM l WHERE EXISTS (SELECT * FROM r)',
  'SELECT x + (SELECT max(y) FROM r) FROM l',
  'SELECT x FROM l WHERE x IN (1, (SELECT max(y) FROM r WHERE y IN (SELECT x FROM l)))',
  'SELECT x FROM l EXCEPT SELECT y FROM r',
  'WITH RECURSIVE c AS (SELECT x FROM l UNION ALL SELECT x + 1 FROM c WHERE x IN (SELECT y FROM r)) SELECT * FROM c',
])('only running it reads anything: %s', async (sql) => {
  const { scanned, plan, explain, columns, context } = database(TABLES);
  await explain(sql);
  await explainPipeline(await plan(sql), context);
  expect(scanned).toEqual([]);
  await columns(sql);
  expect(scanned).not.toEqual([]);
});

test('a subquery runs once, in analysis only if its value decides a type', async () => {
  const { scanned, plan, run } = database(TABLES);
  const query = await plan('WITH (SELECT max(y) FROM r) AS n SELECT n, toDecimal32(x, n) FROM l WHERE x < n');
  expect(query.outputs[1].expression.type.name).toBe('Nullable(Decimal(9, 3))');
  expect(scanned).toEqual(['r']);
  await run(query);
  expect(scanned).toEqual(['r', 'l']);
});

test('EXPLAIN shows the plan of a subquery', async () => {
  expect(await database(TABLES).explain('SELECT x FROM l WHERE x IN (SELECT y FROM r WHERE y > 2)')).toMatch(
    /x IN subquery1.*\nSubquery \(subquery1\)\n {2}Filter \(greater\(y, 2\)\)/s,
  );
});

test.each([
  [1, 'SELECT * FROM c WHERE n = (SELECT max(n) FROM c)'],
  [1, 'SELECT a.y, b.n FROM c AS a JOIN c AS b ON a.y = b.n'],
  [2, 'SELECT n FROM c WHERE y = 2 UNION ALL SELECT n FROM c WHERE y = 3'],
])('a common table is computed %i times for %s', async (count, sql) => {
  const text = `WITH c AS (SELECT y, count() AS n FROM r GROUP BY y) ${sql}`;
  const shared = database(TABLES);
  const apart = database(TABLES, { settings: { disabled_plan_rules: 'share-tables' } });
  expect(await shared.columns(text)).toEqual(await apart.columns(text));
  expect([shared.scanned.length, apart.scanned.length]).toEqual([count, 2]);
});

test.each([
  ['SELECT x FROM l WHERE x IN (SELECT y FROM r)', 'semi left'],
  ['SELECT x FROM l WHERE x NOT IN (SELECT y FROM r)', 'anti left'],
  ['SELECT x IN (SELECT y FROM r) FROM l', 'any left'],
])('%s is a join if the set is large', async (sql, kind) => {
  expect(await database(TABLES, { rowCount: 1e9 }).explain(sql)).toContain(`Join (${kind})`);
  expect(await database(TABLES).explain(sql)).not.toContain('Join');
});

const text = (value) => new TextEncoder().encode(value);
const VALUES = {
  Int8: [-1, 0, 1],
  UInt8: [0, 1, 255],
  'Nullable(Int32)': [null, -1, 0, 255],
  'Nullable(UInt64)': [null, 0n, 1n, 2n ** 64n - 1n],
  Float64: [0, -0, 1, Number.NaN],
  'Nullable(Float64)': [null, 0, -0, Number.NaN],
};
const TEXTS = { String: [text(''), text('a')], 'LowCardinality(Nullable(String))': [null, text(''), text('a')] };

test('IN gives the same as a join and as a set', async () => {
  const columnOf = (choices) =>
    fc
      .constantFrom(...Object.entries(choices))
      .chain(([type, values]) =>
        fc.tuple(fc.constant(type), fc.array(fc.constantFrom(...values), { minLength: 4, maxLength: 4 })),
      );
  const table = fc.record({ id: fc.constant(['UInt8', [0, 1, 2, 3]]), n: columnOf(VALUES), s: columnOf(TEXTS) });
  const sides = fc.constantFrom(['n', 'n'], ['s', 's'], ['(n, s)', 'n, s'], ['(n, s)', '(n, s)']);
  const operator = fc.constantFrom('IN', 'NOT IN');
  const place = fc.constantFrom('SELECT id, ? FROM l', 'SELECT id FROM l WHERE ?', 'SELECT id FROM l WHERE NOT (?)');
  await fc.assert(
    fc.asyncProperty(
      table,
      table,
      sides,
      operator,
      place,
      fc.boolean(),
      async (l, r, [left, right], how, at, nulls) => {
        const sql = `${at.replace('?', `${left} ${how} (SELECT ${right} FROM r)`)} ORDER BY id`;
        const settings = { transform_null_in: nulls };
        const asSet = await database({ l, r }, { settings }).columns(sql);
        expect(await database({ l, r }, { settings, rowCount: 1e9 }).columns(sql)).toEqual(asSet);
      },
    ),
  );
});

test.each([
  [true, 'SELECT sum(x + {p:Int32}) FROM l WHERE x IN (SELECT y FROM r WHERE y != {p:Int32})'],
  [true, 'SELECT x FROM l WHERE x IN ({p:Int32}, 3) AND now() > toDateTime(0) - {p:Int32} * 0 OR x = 2'],
  [false, 'SELECT x FROM l LIMIT {p:Int32}'],
  [false, 'SELECT toDecimal32(x, {p:Int32}) FROM l'],
])('a kept plan serves new values (%s): %s', async (isKept, sql) => {
  const parameters = {};
  const { context, run, columns } = database(TABLES, { parameters });
  const { query } = parseStatement(sql);
  const keeper = new PlanKeeper();
  let analyses = 0;
  const watched = Object.create(query, {
    columns: {
      get() {
        analyses++;
        return query.columns;
      },
    },
  });
  for (const value of [1, 2, 3, 0]) {
    parameters.p = value;
    analyses = 0;
    expect(await run(await keeper.plan(watched, context))).toEqual(await columns(sql));
  }
  expect(analyses === 0).toBe(isKept);
});
