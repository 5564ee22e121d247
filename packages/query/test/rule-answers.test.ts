// No rule changes an answer, whatever the tables hold and however large the planner takes them to be.
import { RULE_NAMES } from '@mt/query/internal';
import { template } from '@mt/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { catalog, table } from './catalog.js';

const oneOf = fc.constantFrom;

const small = fc.integer({ min: 0, max: 3 });
const tableOf = (name) =>
  fc
    .tuple(
      fc.array(fc.tuple(small, small, fc.option(small)), { maxLength: 6, size: 'max' }),
      oneOf(10, 30_000, 1e6, 1e8),
    )
    .map(([rows, rowCount]) => ({
      name,
      rows: rows.sort((one, other) => one[0] - other[0] || one[1] - other[1]),
      rowCount,
    }));

const conditionOn = (...aliases) => {
  const column = template`${oneOf(...aliases)}.${oneOf('k', 'v')}`;
  const equality = template`${column} = ${column}`;
  const simple = fc.oneof(
    equality,
    template`${column} ${oneOf('=', '<', '!=', '>=')} ${fc.oneof(small, column)}`,
    template`${column} IS ${oneOf('', 'NOT ')}NULL`,
    template`ifNull(${column}, 0) = ${small}`,
    template`${column} ${oneOf('IN', 'NOT IN')} (SELECT ${oneOf('k', 'v')} FROM ${oneOf('a', 'b', 'shared')} WHERE k != ${small})`,
    column.map((name) => `(${name} != 0 AND intDiv(4, ${name}) = 2)`),
  );
  const branches = fc
    .tuple(equality, simple, simple)
    .map(([common, one, other]) => `((${common} AND ${one}) OR (${other} AND ${common}))`);
  return fc.oneof({ weight: 3, arbitrary: simple }, template`(${simple} ${oneOf('AND', 'OR')} ${simple})`, branches);
};

const kind = oneOf('INNER', 'INNER', 'LEFT', 'RIGHT', 'FULL');
const keys = (left, right) => template`${left}.${oneOf('k', 'v')} = ${oneOf(right)}.${oneOf('k', 'v')}`;
const maybe = (text) => fc.oneof(oneOf(''), text);

/** Queries that give `k` and `v`, whose rows do not depend on any order. */
const { rows } = fc.letrec((tie) => {
  const source = fc.oneof(
    { maxDepth: 2, withCrossShrink: true },
    oneOf('a', 'b', 'c', 'shared'),
    template`(${tie('rows')})`,
  );
  const where = (...aliases) => maybe(template`WHERE ${conditionOn(...aliases)}`);
  const firstJoin = template`${kind} JOIN ${source} AS y ON ${keys(oneOf('x'), 'y')} ${maybe(template`AND ${conditionOn('x', 'y')}`)}`;
  const objects = template`(SELECT k, concat('{"a":[{"v":', ifNull(toString(v), 'null'), '}]}')::JSON AS j, v::Dynamic AS d FROM ${source} AS x)`;
  const moreObjects = fc.oneof(
    objects,
    template`(${objects} UNION ALL ${objects})`,
    template`(SELECT DISTINCT * FROM ${objects})`,
  );
  return {
    rows: fc.oneof(
      template`SELECT x.k AS k, y.d.Int32 AS v FROM ${source} AS x ${kind} JOIN ${moreObjects} AS y ON x.k = y.k`,
      template`SELECT k, toInt32(item.v.:Int64) AS v FROM ${moreObjects} AS x ${oneOf('', 'LEFT')} ARRAY JOIN j.a[] AS item`,
      template`SELECT x.k AS k, y.v AS v FROM ${source} AS x ${firstJoin} ${where('x', 'y')}`,
      template`SELECT y.k AS k, z.v AS v FROM ${source} AS x ${firstJoin} ${kind} JOIN ${source} AS z ON ${keys(oneOf('x', 'y'), 'z')} ${where('x', 'y', 'z')}`,
      template`SELECT z.k AS k, x.v AS v FROM ${source} AS x, ${source} AS y, ${source} AS z WHERE ${keys(oneOf('x'), 'z')} AND ${keys(oneOf('x', 'z'), 'y')} AND ${conditionOn('x', 'y', 'z')}`,
      template`SELECT x.k AS k, x.v AS v FROM ${source} AS x LEFT ${oneOf('SEMI', 'ANTI')} JOIN ${source} AS y ON ${keys(oneOf('x'), 'y')} ${where('x')}`,
      template`SELECT k, v FROM ${source} AS x WHERE ${oneOf('', 'NOT')} EXISTS (SELECT 1 FROM ${source} AS y WHERE ${keys(oneOf('x'), 'y')})`,
      template`SELECT k, toInt32(sum(x.v)) AS v FROM ${source} AS x ${where('x')} GROUP BY ${oneOf('k', 'ROLLUP(k)')}`,
      template`SELECT min(x.k) AS k, max(x.k) AS v FROM ${source} AS x ${where('x')}`,
      template`SELECT w AS k, nullIf(w, 1) AS v FROM a AS x WHERE x.k = ${small} ORDER BY w ${oneOf('ASC', 'DESC')} LIMIT 2`,
      template`SELECT DISTINCT k, v FROM ${source} AS x ${where('x')}`,
      template`SELECT k, v FROM ${source} AS x ORDER BY k, v LIMIT ${oneOf('2', '1 BY k', '1, 2')}`,
      template`SELECT k, toInt32(${oneOf('rank', 'row_number')}() OVER (${oneOf('PARTITION BY k ORDER BY x.v', 'ORDER BY k, x.v')})) AS v FROM ${source} AS x`,
      template`SELECT k, v FROM ${source} AS x QUALIFY rank() OVER (PARTITION BY k ORDER BY v) <= ${small}`,
      template`SELECT k, v FROM ${source} AS x ${oneOf('UNION ALL', 'EXCEPT', 'INTERSECT')} SELECT k, v FROM ${source} AS x ${where('x')}`,
    ),
  };
});

const query = template`WITH shared AS (SELECT k, max(c.v) AS v FROM c GROUP BY k) SELECT k, v FROM (${rows}) AS x ${maybe(template`WHERE ${conditionOn('x')}`)}`;

test('all the rules, or all but one, give the answer that none gives', async () => {
  // Hints do not show in a plan. The other two need stored indexes and statistics, and are tested with the engine.
  const changed = new Set(['push-hints', 'nearest-rows', 'order-filters']);
  const property = fc.asyncProperty(
    fc.tuple(tableOf('a'), tableOf('b'), tableOf('c')),
    query,
    oneOf(...RULE_NAMES),
    oneOf(false, true),
    async (given, sql, rule, join_use_nulls) => {
      const tables = given.map(({ name, rows, rowCount }) =>
        table(name, { k: 'Int32', w: 'Int32', v: 'Nullable(Int32)' }, rows, { rowCount }),
      );
      const without = (rules) => catalog(tables, { join_use_nulls, disabled_plan_rules: rules.join() });
      const expected = await without(RULE_NAMES).rows(sql);
      expect(await without([]).rows(sql)).toEqual(expected);
      expect(await without([rule]).rows(sql)).toEqual(expected);
      for (const name of RULE_NAMES.filter((each) => !changed.has(each)))
        if ((await without([name]).pipeline(sql)) !== (await without([]).pipeline(sql))) changed.add(name);
    },
  );
  await fc.assert(property, { numRuns: 2 * fc.readConfigureGlobal().numRuns });
  // A rule that never had anything to do would pass untested.
  expect(RULE_NAMES.filter((name) => !changed.has(name))).toEqual([]);
});
