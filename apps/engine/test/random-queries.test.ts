// Draws whole queries at random, and compares names, types, rows and error codes with ClickHouse's.
// `MT_QUERIES=5000 MT_SEED=7` makes a longer run.
import { type Database, open } from '@mt/engine';
import { type ClickHouse, openClickHouse } from '@mt/testing';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { MANY_TABLES } from './random/many-tables.js';
import { ONE_TABLE } from './random/one-table.js';
import { SEED, SETUP } from './random/tables.js';

const QUERY_COUNT = Number(process.env.MT_QUERIES ?? 250);
const BATCH = 250;
/** It has lost a column, or broken an invariant of its own. */
const CLICKHOUSE_FAULTS = ['error 10', 'error 49'];
const FORMAT = 'TabSeparatedWithNamesAndTypes';

const MAX_DEPTH = 4;
const GRAMMAR = {
  ...ONE_TABLE,
  ...MANY_TABLES,
  query: ['<plainQuery>; <plainQuery>; <plainQuery>; <joinQuery>; <joinQuery>; <correlatedQuery>'],
};

function draw(kind, depth, pick) {
  const [leaves, branches] = GRAMMAR[kind];
  const isLeaf = !branches || depth <= 0 || pick([true, false, false]);
  const text = pick((isLeaf ? leaves : branches).split(/;\s+/)).replace(/<([a-zA-Z]+)>/g, (_, inner) =>
    draw(inner, depth - 1, pick),
  );
  return ['int', 'flag', 'on'].includes(kind) && text.includes(' ') ? `(${text})` : text;
}

const queries = fc
  .sample(fc.noBias(fc.infiniteStream(fc.noBias(fc.nat()))), { numRuns: QUERY_COUNT, seed: SEED })
  .map((numbers) => draw('query', MAX_DEPTH, (options) => options[numbers.next().value % options.length]));

/** Only a query's own last ORDER BY promises an order. */
async function outcome(sql, run) {
  try {
    const [names, types, ...rows] = (await run()).split('\n');
    return [names, types, ...(/ORDER BY [^()]*$/.test(sql) ? rows : rows.sort())];
  } catch (error) {
    return [`error ${error.code ?? error.stack}`];
  }
}

let clickHouse: ClickHouse;
let database: Database;

beforeAll(async () => {
  clickHouse = openClickHouse();
  database = await open();
  for (const sql of SETUP) await Promise.all([clickHouse.text(sql), database.query(sql)]);
});

afterAll(async () => {
  clickHouse.close();
  await database.close();
});

const batches = Array.from({ length: Math.ceil(QUERY_COUNT / BATCH) }, (_, batch) => batch);

test.each(batches)('random queries, batch %i', async (batch) => {
  const differences = [];
  let answered = 0;
  for (const sql of queries.slice(batch * BATCH, (batch + 1) * BATCH)) {
    const expected = await outcome(sql, () => clickHouse.text(sql, FORMAT));
    const found = await outcome(sql, async () =>
      (await (await database.query(sql, { format: FORMAT })).text()).replace(/\n$/, ''),
    );
    if (CLICKHOUSE_FAULTS.includes(expected[0])) continue;
    const line = [...expected, undefined].findIndex((text, index) => text !== found[index]);
    if (line >= 0) differences.push(`${sql}\n  line ${line}: ${found[line]}, not ${expected[line]}`);
    if (expected.length > 1) answered++;
  }
  expect(differences.length, differences.join('\n')).toBe(0);
  // A grammar that drew mostly errors would prove little.
  expect(answered).toBeGreaterThan(Math.min(BATCH, QUERY_COUNT - batch * BATCH) * 0.8);
});
