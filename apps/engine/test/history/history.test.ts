// Random histories of a table, against a plain model of its rows. `MT_HISTORIES=2000 MT_SEED=7` makes a longer run.
import { open } from '@mt/engine';
import { memoryDisk } from '@mt/storage';
import { scaledRuns } from '@mt/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { digest, digestSql, Model, quoted, textSql, UNKNOWN } from './model.js';
import { Refused, STEPS } from './steps.js';

const FREQUENT = ['insert', 'addColumn', 'addColumn', 'derive', 'derive', 'redefine', 'mutate'];
const OPENING = ['addColumn', 'insert', 'addColumn', 'derive', 'insert'];
const WITHOUT_DERIVED = { use_skip_indexes: 0, optimize_use_projections: 0 };

function randomFrom(seed) {
  let state = seed + 1;
  const draw = (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor(((((state ^ (state >>> 15)) >>> 0) % 65521) / 65521) * bound);
  };
  return { draw, pick: (items) => items[draw(items.length)] };
}

async function linesOf(database, sql, settings) {
  const text = await (await database.query(sql, { format: 'TabSeparatedRaw', settings })).text();
  return text.split('\n').slice(0, -1);
}

async function expectSameRows(database, model, rows) {
  const lines = await linesOf(database, `SELECT ${['id', 'k', 'p', ...model.columns.map(textSql)]} FROM t ORDER BY id`);
  for (const [place, row] of rows.entries()) {
    const found = lines[place]?.split('\t').slice(3) ?? [];
    for (const [index, column] of model.columns.entries())
      if (row.values.get(column) === UNKNOWN) row.values.set(column, found[index]);
  }
  expect(lines).toEqual(
    rows.map((row) => [row.id, row.k, row.p, ...model.columns.map((each) => model.text(row, each))].join('\t')),
  );
}

function sumsBy(rows, keyOf, amountOf) {
  const sums = new Map();
  for (const row of rows) sums.set(keyOf(row), (sums.get(keyOf(row)) ?? 0) + amountOf(row));
  return [...sums].sort(([left], [right]) => left - right).map((pair) => pair.join('\t'));
}

/** The queries that the kinds of index and projection can serve, each with its answer. */
function questionsAbout(column, model, rows, probe) {
  const digestOf = (row) => digest(model.text(row, column));
  const shown = model.columns.filter((each) => !['ALIAS', 'MATERIALIZED'].includes(each.default?.kind));
  const matching = rows.filter((row) => digestOf(row) === digestOf(probe));
  const text = model.text(probe, column);
  return [
    [
      `SELECT ${['id', ...shown.map(textSql)]} FROM t WHERE ${digestSql(column)} = ${digestOf(probe)} ORDER BY id`,
      matching.map((row) => [row.id, ...shown.map((each) => model.text(row, each))].join('\t')),
    ],
    [
      `SELECT id FROM t WHERE ${quoted(column)} ${text === '~' ? 'IS NULL' : `= '${text}'`} ORDER BY id`,
      rows.filter((row) => model.text(row, column) === text).map(({ id }) => String(id)),
    ],
    [`SELECT k, sum(${digestSql(column)}) FROM t GROUP BY k ORDER BY k`, sumsBy(rows, ({ k }) => k, digestOf)],
    [`SELECT ${digestSql(column)} AS x, count() FROM t GROUP BY x ORDER BY x`, sumsBy(rows, digestOf, () => 1)],
  ];
}

async function expectAgreement(database, model, { pick }) {
  const rows = model.rows.toSorted((left, right) => left.id - right.id);
  await expectSameRows(database, model, rows);
  const probe = pick(rows);
  if (!probe) return;
  const indexed = new Set([...model.derived.values()].map(({ column }) => column));
  const questions = [...indexed].flatMap((column) => questionsAbout(column, model, rows, probe));
  for (const [sql, answer] of questions) expect(await linesOf(database, sql), sql).toEqual(answer);
  const [sql, answer] = pick(questions) ?? [];
  if (sql) expect(await linesOf(database, sql, WITHOUT_DERIVED), sql).toEqual(answer);
  expect(await linesOf(database, `SELECT count() FROM t WHERE k = ${probe.k} AND p = ${probe.p}`)).toEqual([
    String(rows.filter(({ k, p }) => k === probe.k && p === probe.p).length),
  ]);
  if (model.viewed)
    expect(await linesOf(database, `SELECT ${textSql(model.viewed)} FROM shown ORDER BY id`)).toEqual(
      rows.map((row) => model.text(row, model.viewed)),
    );
  expect(await linesOf(database, 'CHECK TABLE t SETTINGS check_query_single_value_result = 1')).toEqual(['1']);
}

async function create(database, wideRows) {
  await database.query(`CREATE TABLE t (id UInt32, k UInt8, p UInt8, at DateTime DEFAULT toDateTime(1000000000))
    PARTITION BY p ORDER BY (k, id)
    SETTINGS index_granularity = 3, min_bytes_for_wide_part = 0, min_rows_for_wide_part = ${wideRows},
      lightweight_mutation_projection_mode = 'rebuild', vertical_merge_algorithm_min_rows_to_activate = 12,
      vertical_merge_algorithm_min_columns_to_activate = 1`);
  await database.query(
    'CREATE MATERIALIZED VIEW counts ENGINE = SummingMergeTree ORDER BY k AS SELECT k, count() AS n FROM t GROUP BY k',
  );
}

async function live(steps, wideRows, log, counts) {
  const disk = memoryDisk();
  const model = new Model();
  const failures = [];
  const options = { sync: false, threads: 0, onBackgroundError: (error) => failures.push(error.message) };
  let database = await open(disk, options);
  try {
    await create(database, wideRows);
    for (const [name, seed] of steps) {
      const random = randomFrom(seed);
      if (name === 'reopen') database = await database.close().then(() => open(disk, options));
      const statements = name === 'reopen' ? [] : STEPS[name](model, random);
      if (!statements) continue;
      counts.set(name, (counts.get(name) ?? 0) + 1);
      log.push(`-- ${name}`);
      for (const statement of [statements].flat()) {
        log.push(`${statement.sql ?? statement};`);
        if (statement instanceof Refused)
          await expect(database.query(statement.sql)).rejects.toMatchObject({ name: 'UNFINISHED' });
        else await database.query(statement);
      }
      await expectAgreement(database, model, random);
    }
    expect(await linesOf(database, 'SELECT k, sum(n) FROM counts GROUP BY k ORDER BY k')).toEqual(
      sumsBy(
        model.insertedByKey,
        ([k]) => k,
        ([, count]) => count,
      ),
    );
  } finally {
    await database.close();
  }
  expect(failures).toEqual([]);
}

test('after each step of any history, the table gives the rows of its model', { timeout: 0 }, async () => {
  const seed = fc.noShrink(fc.noBias(fc.nat(2 ** 30)));
  const step = fc.tuple(fc.noShrink(fc.noBias(fc.constantFrom('reopen', ...FREQUENT, ...Object.keys(STEPS)))), seed);
  const opening = fc.tuple(...OPENING.map((name) => fc.tuple(fc.constant(name), seed)));
  const rest = fc.noBias(fc.array(step, { maxLength: 30, size: 'max' }));
  const counts = new Map();
  const property = fc.asyncProperty(opening, rest, fc.constantFrom(0, 6, 1000), async (first, others, wideRows) => {
    const log = [];
    await live([...first, ...others], wideRows, log, counts).catch((error) => {
      error.message += `\n${log.join('\n')}`;
      throw error;
    });
  });
  await fc.assert(property, process.env.MT_HISTORIES ? { numRuns: Number(process.env.MT_HISTORIES) } : scaledRuns(40));
  expect(Object.keys(STEPS).filter((name) => !counts.has(name))).toEqual([]);
});
